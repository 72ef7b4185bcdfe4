// Settings that we cannot honour, and what each means for an endpoint that is used.
import type { BindingSecurity } from '../../src/channel/security-settings.js';
import type { ChannelFactoryOptions } from '../../src/client/options.js';
import { ServiceModelError } from '../../src/errors.js';
import type { ServiceHostOptions } from '../../src/assembly/service-host.js';
import { logLine } from '../reports.js';
import { sameName, type Place } from './element.js';

/**
 * `ignored`: the endpoint works without it. `security`: using the endpoint is an error, unless code makes up for the
 * setting. `unsupported`: we cannot speak to, or as, that endpoint.
 */
export type Severity = 'ignored' | 'security' | 'unsupported';

/** A setting that we cannot honour. */
export interface ConfigNotice extends Place {
  readonly severity: Severity;
  /** It begins with the file and the line. */
  readonly message: string;
}

/** An endpoint at the moment that it is used. */
export interface Use {
  readonly security: BindingSecurity;
  readonly address: string;
  readonly options: Omit<ChannelFactoryOptions & ServiceHostOptions, 'tls'> & {
    readonly tls?: NonNullable<ChannelFactoryOptions['tls']> | NonNullable<ServiceHostOptions['tls']>;
  };
}

/** Whether the options leave it to the public authorities to say which service to trust. */
export function lacksOwnTrust({ options }: Use): boolean {
  const tls: Record<string, unknown> = { ...options.tls };
  return [tls.ca, tls.checkServerIdentity, tls.rejectUnauthorized, tls.secureContext].every((it) => it === undefined);
}

/** Whether the service proves itself in the message, with a certificate. */
export function usesServiceCertificate({ security }: Use): boolean {
  return security.mode === 'message' && security.clientCredential !== 'windows';
}

/** A notice, with what decides whether it matters. */
export interface Finding extends ConfigNotice {
  /** False where the setting has no effect, or where an option stands in for it. */
  readonly matters?: (use: Use) => boolean;
  /** The behavior that it belongs to. Code can take that over. */
  readonly behavior?: string;
}

/** A finding at a place. */
export function findingAt({ source, line }: Place, severity: Severity, text: string): Finding {
  return { source, line, severity, message: logLine(`${source}:${line}: ${text}`) };
}

/** Throws if a finding forbids this use, and gives those that remain to be reported. */
export function judge(subject: string, findings: readonly Finding[], use: Use, replaced: readonly string[]): Finding[] {
  const open = findings.filter(
    ({ matters, behavior }) => !replaced.some((name) => sameName(name, behavior ?? '')) && (matters?.(use) ?? true),
  );
  const blocking = open.filter(({ severity }) => severity !== 'ignored');
  if (blocking.length > 0) throw refusal(subject, blocking);
  return open;
}

/** The error for an endpoint that cannot be used. */
export function refusal(subject: string, findings: readonly Finding[]): ServiceModelError {
  const lines = findings.map(({ message, matters, behavior }) =>
    behavior && !matters ? `${message} If your code does its work, pass replacedBehaviors: ['${behavior}'].` : message,
  );
  return new ServiceModelError('NOT_SUPPORTED', `${subject} cannot be used.\n${lines.join('\n')}`);
}
