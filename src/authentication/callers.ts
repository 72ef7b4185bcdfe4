// Asks the host's hooks who a caller is. Every path that is not a clear yes is a refusal.
import type { X509Certificate } from 'node:crypto';
import type {
  AuthenticationContext,
  HostSecurityOptions,
  Identity,
  IssuedIdentity,
} from '../channel/security-settings.js';
import { messageOf, ServiceModelError } from '../errors.js';
import { attempt } from '../maybe-promise.js';
import { printWarning } from '../reporting/console.js';
import { callHook } from '../reporting/hooks.js';
import { securityFailed } from './errors.js';
import { HookContext } from './hook-context.js';

/** The default of `openTimeoutMs`. */
const DEFAULT_TIMEOUT_MS = 60_000;

/** A refusal that is the host's own fault, so its author must hear of it. */
export class HookFailure extends ServiceModelError {
  constructor(hookName: string, problem: string, options?: ErrorOptions) {
    super('SECURITY_FAILED', `A caller was refused because the host's "${hookName}" ${problem}.`, options);
  }
}

/** Asks one of the host's hooks about a caller, who is refused if it throws or takes more than `timeoutMs`. */
export async function askHook<T>(name: string, ask: () => T | Promise<T>, timeoutMs = DEFAULT_TIMEOUT_MS): Promise<T> {
  try {
    return await callHook(name, ask, { timeoutMs, option: 'openTimeoutMs' });
  } catch (error) {
    const isLate = error instanceof ServiceModelError && error.code === 'TIMEOUT' && error.message.startsWith(name);
    throw new HookFailure(name, isLate ? 'did not answer within openTimeoutMs' : 'threw', { cause: error });
  }
}

/** `instanceof` misses the errors of another realm, and under Jest those are all of Node's own. */
function isError(value: unknown): boolean {
  for (let link = value; typeof link === 'object' && link !== null; link = Object.getPrototypeOf(link)) {
    if (link.constructor?.name === 'Error') return true;
  }
  return false;
}

async function identify(
  hookName: string,
  ask: () => unknown,
  proof: Pick<Identity, 'authenticationType' | 'certificate'>,
  timeoutMs: number | undefined,
): Promise<Identity> {
  const verdict = await askHook(hookName, ask, timeoutMs);
  if (!verdict) throw securityFailed(`The host's "${hookName}" refused the caller.`);
  // An error has a name too.
  if (isError(verdict)) throw new HookFailure(hookName, 'returned an error', { cause: verdict });
  if (typeof verdict !== 'object' || typeof (verdict as Identity).name !== 'string') {
    throw new HookFailure(hookName, 'must return an identity such as { name }, or nothing');
  }
  // A copy, since the hook may hand out one object to callers who came by different routes.
  const identity = { ...verdict, name: (verdict as Identity).name, ...proof };
  return Object.setPrototypeOf(identity, Object.getPrototypeOf(verdict) as object | null) as Identity;
}

/** The identity of a caller who gave a password. Rejects with `SECURITY_FAILED`. */
export function authenticatePassword(
  options: HostSecurityOptions,
  caller: { userName: string; password: string },
  authenticationType: 'basic' | 'userName',
  timeoutMs?: number,
  context: AuthenticationContext = new HookContext(),
): Promise<Identity> {
  return identify('authenticate', () => options.authenticate?.(caller, context), { authenticationType }, timeoutMs);
}

/** The identity of a caller who gave a bearer token. Rejects with `SECURITY_FAILED`. */
export function authenticateToken(
  options: HostSecurityOptions,
  token: string,
  timeoutMs?: number,
  context: AuthenticationContext = new HookContext(),
): Promise<Identity> {
  return identify(
    'authenticateToken',
    () => options.authenticateToken?.({ token }, context),
    { authenticationType: 'bearer' },
    timeoutMs,
  );
}

/** The identity in a client certificate that has passed its `certificateCheck`. Rejects with `SECURITY_FAILED`. */
export function authenticateCertificate(
  options: HostSecurityOptions,
  certificate: X509Certificate,
  timeoutMs?: number,
  context: AuthenticationContext = new HookContext(),
): Promise<Identity> {
  // The most specific part first, as .NET writes a subject.
  const bySubject = () => ({ name: (certificate.subject ?? '').split('\n').reverse().join(', ') });
  const ask = options.authenticateCertificate ?? bySubject;
  const proof = { authenticationType: 'certificate', certificate } as const;
  return identify('authenticateCertificate', () => ask({ certificate }, context), proof, timeoutMs);
}

/** The identity in an issued token that has passed its checks. Rejects with `SECURITY_FAILED`. */
export function authenticateIssuedToken(
  options: HostSecurityOptions,
  caller: { identity: IssuedIdentity; assertionXml: string },
  timeoutMs: number,
  context: AuthenticationContext,
): Promise<Identity> {
  const ask = options.authenticateIssuedToken ?? (({ identity }) => identity);
  return identify(
    'authenticateIssuedToken',
    () => ask(caller, context),
    { authenticationType: 'issuedToken' },
    timeoutMs,
  );
}

const warned = new Set<string>();

/** Tells the host why a caller was refused. With nobody to tell, only a broken hook is worth a warning, once. */
export function reportRefusal({ onAuthenticationFailure }: HostSecurityOptions, cause: unknown): void {
  const isRefusal = cause instanceof ServiceModelError && cause.code === 'SECURITY_FAILED';
  const error = isRefusal ? cause : securityFailed(`A caller was refused. ${messageOf(cause)}`, cause);
  if (onAuthenticationFailure !== undefined) {
    // Not `notify`, which prints what the listener throws: that may be the error, with a password in its cause.
    void attempt(
      () => callHook('onAuthenticationFailure', () => onAuthenticationFailure(error)),
      () => {},
      () => warnOnce(new HookFailure('onAuthenticationFailure', 'threw')),
    );
  } else if (error instanceof HookFailure) {
    warnOnce(error);
  }
}

// What the hook threw may quote the password that it was given, so that is not printed.
function warnOnce({ message }: HookFailure): void {
  if (warned.has(message)) return;
  warned.add(message);
  printWarning(`${message} The option "onAuthenticationFailure" gets the details.`);
}

/** Compares two secrets in a time that tells nothing of where, or by how much, they differ. For use in hooks. */
export function secretsEqual(first: string | Uint8Array, second: string | Uint8Array): boolean {
  const { createHash, timingSafeEqual } = process.getBuiltinModule('node:crypto');
  return timingSafeEqual(createHash('sha256').update(first).digest(), createHash('sha256').update(second).digest());
}
