// What the HTTP and WebSocket bindings have in common.
import type { SecurityRules } from '../../src/bindings/standard-binding.js';
import { refuseUnknownOptions, ServiceModelError } from '../../src/errors.js';
import { messageSecurityRules } from '../../src/protocols/ws-security/options.js';

/** The options that HTTP and WebSocket transports and bindings share. */
export interface CookieOptions {
  /** Whether a factory keeps the host's cookies and sends them back. Default false. */
  readonly allowCookies?: boolean;
}

/** The options of a factory or an endpoint that both transports honour in Node. */
export const OPTION_NAMES: readonly string[] = [
  'httpHeaders',
  'proxy',
  'allowInsecureProxy',
  'dispatcher',
  'maxSockets',
  'mount',
  'allowedOrigins',
];

/** The security of BasicHttpBinding, which NetHttpBinding shares. */
export const BASIC_HTTP_SECURITY: SecurityRules = {
  required: false,
  credentials: {
    transport: ['none', 'basic', 'digest', 'bearer', 'ntlm', 'windows', 'certificate'],
    message: ['certificate'],
    transportWithMessageCredential: ['userName', 'certificate'],
    transportCredentialOnly: ['windows', 'basic', 'digest', 'bearer', 'ntlm'],
  },
  messages: messageSecurityRules('never'),
};

/** Throws unless `options` holds only these switches. */
export function checkSwitches(owner: string, options: object, names: readonly string[]): void {
  refuseUnknownOptions(owner, options, names);
  for (const [name, value] of Object.entries(options)) {
    if (value !== undefined && typeof value !== 'boolean') {
      throw new ServiceModelError('INVALID_CONFIGURATION', `${name} must be true or false, not ${String(value)}.`);
    }
  }
}
