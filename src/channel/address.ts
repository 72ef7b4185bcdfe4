import { ServiceModelError } from '../errors.js';
import { withoutTrailing } from '../text.js';
import type { Binding } from './binding.js';

const BINDING_OF_SCHEME = new Map([
  ['http', 'basicHttpBinding or wsHttpBinding'],
  ['https', 'basicHttpBinding or wsHttpBinding'],
  ['net.tcp', 'netTcpBinding'],
  ['ws', 'webSocketBinding'],
  ['wss', 'webSocketBinding'],
  ['memory', 'memoryBinding'],
]);

/** Checks that a binding can use an address, and gives it as text. */
export function checkAddress(binding: Binding, address: string | URL): string {
  const invalid = (message: string): Error => new ServiceModelError('INVALID_CONFIGURATION', message);
  if (typeof binding?.transport?.createConnector !== 'function') {
    throw invalid('Expected a binding, such as basicHttpBinding() or netTcpBinding({ security: "none" }).');
  }
  const { schemes } = binding.transport;
  const text = String(address);
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.username || url?.password) {
    throw invalid(`An address for ${url.host} holds a user name or password. Pass them as the credentials option.`);
  }
  if (!url?.host) {
    // What does not parse may still hold a password.
    const shown = text.replace(/^(\w[\w.+-]*:\/\/)?.*@/s, '$1').replace(/\?.+/s, '?***');
    throw invalid(`"${shown}" is not an address. ${binding.name} takes ${schemes[0]}://host/path.`);
  }
  const scheme = url.protocol.slice(0, -1);
  if (!schemes.includes(scheme)) {
    const advice = BINDING_OF_SCHEME.has(scheme) ? ` Use ${BINDING_OF_SCHEME.get(scheme)}.` : '';
    throw invalid(`${binding.name} takes ${schemes.join(' or ')} addresses, not ${text}.${advice}`);
  }
  return url.href;
}

/** An address's path as WCF compares it: unescaped, in any case, with or without a closing slash. */
export function comparablePath(address: string): string | undefined {
  if (!URL.canParse(address)) return undefined;
  const path = withoutTrailing('/', new URL(address).pathname);
  try {
    return decodeURI(path).toLowerCase();
  } catch {
    return path.toLowerCase();
  }
}
