// Holds a caller's certificate to the host's `tls`, where Node's verdict falls short. Load it by dynamic import.
import type { X509Certificate } from 'node:crypto';
import type { Duplex } from 'node:stream';
import type { TLSSocket } from 'node:tls';
import { misconfigured, securityFailed } from './errors.js';
import { authoritiesIn, chainOf, isCurrent, pathToAuthority, type Chain } from './issuers.js';
import { revocationCheck } from './revocation.js';
import { hostTrustsMoreThanCa, type HostSettings } from './tls.js';

/** Gives the client certificate of a TLS server's socket, or throws `SECURITY_FAILED` if it is not to be trusted. */
export type CertificateCheck = (socket: Duplex) => X509Certificate;

const MAX_INTERMEDIATES = 256;

/** By fingerprint, those that have led to an authority, since a resumed session does not bring them again. */
const intermediates = new Map<string, X509Certificate>();

function pathOf(chain: Chain, authorities: readonly X509Certificate[]): X509Certificate[] | undefined {
  const path = pathToAuthority([...chain, ...intermediates.values()], authorities);
  for (const link of path?.slice(1, -1) ?? []) {
    intermediates.delete(link.fingerprint256);
    intermediates.set(link.fingerprint256, link);
    if (intermediates.size > MAX_INTERMEDIATES) intermediates.delete(intermediates.keys().next().value!);
  }
  return path;
}

function hasLapsedPath(chain: Chain, authorities: readonly X509Certificate[]): boolean {
  return pathToAuthority([...chain, ...intermediates.values()], authorities, () => true) !== undefined;
}

/** A listener for a port's handshakes. A session may begin at an endpoint that asks for nothing, and resume at another. */
export function intermediateCollector({ address, options }: HostSettings): (socket: TLSSocket) => void {
  const authorities = authoritiesIn(options.tls?.ca, address);
  return (socket) => {
    const peer = socket.authorized && !socket.isSessionReused() ? socket.getPeerCertificate(true) : undefined;
    if (peer?.raw) pathOf(chainOf(peer), authorities);
  };
}

/** The check of one endpoint. Throws if the host's options cannot work. */
export function certificateCheck(settings: HostSettings): CertificateCheck {
  const { address, options } = settings;
  const authorities = authoritiesIn(options.tls?.ca, address);
  const needsPath = hostTrustsMoreThanCa(settings);
  if (needsPath && authorities.length === 0) {
    throw misconfigured(`"tls.ca" for ${address} must be the PEM text of certificates.`);
  }
  // Node does not look at it in somebody else's server, under an SNI context or on resuming a session.
  const isRevoked = options.tls?.crl ? revocationCheck(options.tls.crl, address) : undefined;
  const advice = options.tls?.SNICallback ? ' The contexts of "tls.SNICallback" need that "ca" too.' : '';

  function check(socket: TLSSocket): X509Certificate {
    const peer = socket.getPeerCertificate?.(true);
    if (peer?.raw === undefined) throw securityFailed('The caller showed no client certificate.');
    // `authorized` stays true when a renegotiation brings a certificate that is not trusted.
    if (socket.authorized !== true || socket.authorizationError) {
      throw securityFailed(
        `The caller's certificate is not trusted by "tls.ca": ${String(socket.authorizationError)}.${advice}`,
      );
    }
    const chain = chainOf(peer);
    const path = pathOf(chain, authorities);
    // A resumed session carries the verdict of its first handshake, however long ago that was.
    if (socket.isSessionReused() && (!isCurrent(chain[0]) || (!path && hasLapsedPath(chain, authorities)))) {
      throw securityFailed("The caller's certificate, or an authority above it, has expired.");
    }
    if (needsPath && !path) {
      throw securityFailed(`The TLS server trusts the caller's certificate, but "tls.ca" does not.`);
    }
    if (isRevoked && [...chain, ...(path ?? [])].some(isRevoked)) {
      throw securityFailed(`The caller's certificate, or an authority above it, is revoked in "tls.crl".`);
    }
    return chain[0];
  }

  const passed = new WeakMap<Duplex, X509Certificate>();
  return (socket) => {
    if (!passed.has(socket)) passed.set(socket, check(socket as TLSSocket));
    return passed.get(socket)!;
  };
}
