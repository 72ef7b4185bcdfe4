import type { ConnectionOptions, TlsOptions } from 'node:tls';
import type { ConnectorSettings, ListenerSettings } from '../channel/transport.js';
import { messageOf } from '../errors.js';
import { hostOf, usesTls } from './channel-security.js';
import { misconfigured } from './errors.js';
import { withPem } from './pem.js';
import { withSafeClientHooks, withSafeHostHooks } from './tls-hooks.js';

/** What the client side of security needs of a transport's settings. */
export type ClientSettings = Pick<ConnectorSettings, 'address' | 'security' | 'options'>;

/** What the host side of security needs of a transport's settings. */
export type HostSettings = Pick<ListenerSettings, 'address' | 'security' | 'options'> &
  Partial<Pick<ListenerSettings, 'openTimeoutMs'>>;

/**
 * The options for `tls.connect`, less where to connect. It reads the keys and certificates, and throws if they cannot
 * be used, so call it once for a connector.
 */
export function clientTlsOptions({ address, options }: ClientSettings): ConnectionOptions {
  const tls = process.getBuiltinModule('node:tls');
  const given = withSafeClientHooks(withPem(options.tls ?? {}, address), address);
  const result = { ...given, secureContext: given.secureContext ?? secureContextOf(given, address) };
  const expectedName = options.identity?.dns;
  const serverName = given.servername ?? expectedName ?? hostOf(address);
  if (!process.getBuiltinModule('node:net').isIP(serverName)) result.servername = serverName;
  if (expectedName !== undefined) {
    const check = given.checkServerIdentity ?? tls.checkServerIdentity;
    result.checkServerIdentity = (_host, certificate) => check(expectedName, certificate);
  }
  return result;
}

/**
 * The options for `tls.createServer` or `https.createServer`. It throws if the host has no usable certificate.
 * The handshake lets any client certificate through: `certificateCheck` judges it, for its own endpoint alone.
 */
export function hostTlsOptions({ address, security, options }: HostSettings): TlsOptions {
  const given = withSafeHostHooks(withPem(options.tls ?? {}, address), options);
  if (!(given.pfx ?? (given.cert && given.key) ?? given.SNICallback)) {
    throw misconfigured(`${address} needs a certificate. Give the host "tls: { cert, key }" or "tls: { pfx }".`);
  }
  secureContextOf(given, address);
  if (security.clientCredential !== 'certificate') return given;
  return { rejectUnauthorized: given.requestCert === true, ...given, requestCert: true };
}

/** Whether Node would take a service on other word than `ca`'s: it trusts every certificate in a PFX. */
export function clientTrustsMoreThanCa({ options: { tls } }: ClientSettings): boolean {
  return Boolean(tls?.ca && (tls.pfx || tls.secureContext));
}

/** The same for a caller. An SNI context and somebody else's server have authorities of their own. */
export function hostTrustsMoreThanCa({ options: { tls, mount } }: HostSettings): boolean {
  return Boolean(tls?.ca && (tls.pfx || tls.SNICallback || mount));
}

/** Whether the host's own TLS admits only callers with a trusted certificate, whatever the binding asks for. */
export function demandsCertificate({ address, security, options: { tls, mount } }: HostSettings): boolean {
  const isDemanded = tls?.requestCert === true && tls.rejectUnauthorized !== false;
  return isDemanded && mount === undefined && usesTls(security, address);
}

/** The DER of the certificate in the host's `tls`, if it has one. */
export function hostCertificateOf({ address, options }: HostSettings): Uint8Array | undefined {
  const { cert, pfx, passphrase } = withPem(options.tls ?? {}, address);
  if (!cert && !pfx) return undefined;
  // Node shows what is in a PFX only through a socket.
  const secureContext = secureContextOf({ cert, pfx, passphrase }, address);
  const unconnected = new (process.getBuiltinModule('node:net').Socket)();
  const socket = new (process.getBuiltinModule('node:tls').TLSSocket)(unconnected, { secureContext });
  const certificate = socket.getCertificate() as { raw?: Uint8Array } | null;
  socket.destroy();
  return certificate?.raw;
}

function secureContextOf(options: ConnectionOptions | TlsOptions, address: string) {
  try {
    return process.getBuiltinModule('node:tls').createSecureContext(options);
  } catch (error) {
    // Node's complaints about the type of an argument quote its value, which may be the passphrase.
    if (String(codeOf(error)).startsWith('ERR_INVALID_ARG')) {
      throw misconfigured(
        `The option "tls" for ${address} cannot be used: ${messageOf(error).split(/\.? Received/)[0]}.`,
      );
    }
    const hint = 'Check the key, certificate and passphrase.';
    throw misconfigured(`The option "tls" for ${address} cannot be used: ${messageOf(error)}. ${hint}`, error);
  }
}

function codeOf(error: unknown): unknown {
  return (error as { code?: unknown } | null | undefined)?.code;
}
