import type { X509Certificate } from 'node:crypto';
import type { DetailedPeerCertificate, TlsOptions, TLSSocket } from 'node:tls';
import { misconfigured, securityFailed } from './errors.js';
import { withPem } from './pem.js';

const PEM = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;
const MOST_LINKS = 10;

/**
 * For sockets that a server with other authorities has verified, dates and purposes included. The result throws unless
 * the signatures of the caller's chain also lead to one of these.
 */
export function issuerCheck(ca: NonNullable<TlsOptions['ca']>, address: string): (socket: TLSSocket) => void {
  const { X509Certificate } = process.getBuiltinModule('node:crypto');
  const texts = [withPem({ ca }, address).ca].flat().flatMap((item) => Buffer.from(item).toString().match(PEM) ?? []);
  if (texts.length === 0) throw misconfigured(`"tls.ca" for ${address} must be the PEM text of certificates.`);
  const authorities = texts.map((text) => new X509Certificate(text));

  function leadsToAuthority(leaf: DetailedPeerCertificate): boolean {
    let certificate = new X509Certificate(leaf.raw);
    let next: DetailedPeerCertificate | undefined = leaf.issuerCertificate;
    for (let links = 0; links < MOST_LINKS; links++) {
      if (authorities.some((it) => it.raw.equals(certificate.raw) || hasIssued(it, certificate))) return true;
      // Node links what the caller sent by names alone.
      const issuer = next && new X509Certificate(next.raw);
      if (!issuer || !hasIssued(issuer, certificate)) return false;
      certificate = issuer;
      next = next?.issuerCertificate;
    }
    return false;
  }

  const passed = new WeakSet<TLSSocket>();
  return (socket) => {
    if (passed.has(socket)) return;
    if (!leadsToAuthority(socket.getPeerCertificate(true))) {
      throw securityFailed(
        `The server that the host is mounted in trusts the caller's certificate, but "tls.ca" does not.`,
      );
    }
    passed.add(socket);
  };
}

function hasIssued(issuer: X509Certificate, certificate: X509Certificate): boolean {
  return issuer.ca && certificate.checkIssued(issuer) && certificate.verify(issuer.publicKey);
}
