// Asks the host's hooks who a caller is. Every path that is not a clear yes is a refusal.
import type { Duplex } from 'node:stream';
import type { TLSSocket } from 'node:tls';
import type { HostSecurityOptions, Identity } from '../channel/security-settings.js';
import { ServiceModelError } from '../errors.js';
import { securityFailed } from './errors.js';

/** Runs one of the host's hooks. What it throws is kept as the cause, and refuses the caller. */
export async function askHook<T>(name: string, ask: () => T | Promise<T>): Promise<T> {
  try {
    return await ask();
  } catch (error) {
    throw securityFailed(`The host's "${name}" threw, so the caller was refused.`, error);
  }
}

async function identify(
  hookName: string,
  ask: () => unknown,
  proof: Pick<Identity, 'authenticationType' | 'certificate'>,
): Promise<Identity> {
  const verdict = await askHook(hookName, ask);
  if (!verdict) throw securityFailed(`The host's "${hookName}" refused the caller.`);
  if (typeof verdict !== 'object' || typeof (verdict as Identity).name !== 'string') {
    throw securityFailed(`The host's "${hookName}" must return an identity such as { name }, or nothing to refuse.`);
  }
  // A copy, since the hook may hand out one object to callers who came by different routes.
  return Object.assign(Object.create(Object.getPrototypeOf(verdict) as object | null) as Identity, verdict, proof);
}

/** The identity of a caller who gave a password. Rejects with `SECURITY_FAILED`. */
export function authenticatePassword(
  options: HostSecurityOptions,
  caller: { userName: string; password: string },
  authenticationType: 'basic' | 'userName',
): Promise<Identity> {
  return identify('authenticate', () => options.authenticate?.(caller), { authenticationType });
}

/** The identity of a caller who gave a bearer token. Rejects with `SECURITY_FAILED`. */
export function authenticateToken(options: HostSecurityOptions, token: string): Promise<Identity> {
  return identify('authenticateToken', () => options.authenticateToken?.({ token }), { authenticationType: 'bearer' });
}

/** The identity in the client certificate of a TLS server's socket. Rejects with `SECURITY_FAILED`. */
export async function authenticateCertificate(options: HostSecurityOptions, socket: Duplex): Promise<Identity> {
  const secured = socket as Partial<TLSSocket>;
  const raw = secured.getPeerCertificate?.()?.raw;
  if (raw === undefined) throw securityFailed('The caller showed no client certificate.');
  if (secured.authorized !== true) {
    throw securityFailed(`The caller's certificate is not trusted by "tls.ca": ${String(secured.authorizationError)}.`);
  }
  const certificate = new (process.getBuiltinModule('node:crypto').X509Certificate)(raw);
  // The most specific part first, as .NET writes a subject.
  const bySubject = () => ({ name: (certificate.subject ?? '').split('\n').reverse().join(', ') });
  const ask = options.authenticateCertificate ?? bySubject;
  return identify('authenticateCertificate', () => ask({ certificate }), {
    authenticationType: 'certificate',
    certificate,
  });
}

/** Any failure of a handshake as an error of ours. */
export function asRefusal(error: unknown): ServiceModelError {
  return error instanceof ServiceModelError ? error : securityFailed('The caller could not be authenticated.', error);
}

/** Compares two secrets in a time that tells nothing of where, or by how much, they differ. For use in hooks. */
export function secretsEqual(first: string | Uint8Array, second: string | Uint8Array): boolean {
  const { createHash, timingSafeEqual } = process.getBuiltinModule('node:crypto');
  return timingSafeEqual(createHash('sha256').update(first).digest(), createHash('sha256').update(second).digest());
}
