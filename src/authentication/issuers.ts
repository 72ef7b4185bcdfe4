// Follows a certificate's signatures to the authorities of `tls.ca`. Load it by dynamic import.
//
// It adds to Node's verification, which has checked purposes and constraints, but perhaps against more authorities.
import type { X509Certificate } from 'node:crypto';
import type { DetailedPeerCertificate, SecureContextOptions } from 'node:tls';
import { withPem } from './pem.js';

/** A peer's own certificate, and then those that may have issued it. */
export type Chain = readonly [X509Certificate, ...X509Certificate[]];

const PEM = /-----BEGIN (?:TRUSTED |X509 )?CERTIFICATE-----[^-]+-----END [A-Z\d ]+-----/g;
const BASIC_CONSTRAINTS_OID = Buffer.from('0603551d13', 'hex');
const MAX_LINKS = 10;

function parse(certificate: string | Uint8Array): X509Certificate {
  return new (process.getBuiltinModule('node:crypto').X509Certificate)(certificate);
}

/** The certificates in `tls.ca`. Like Node, it passes over what it cannot read. */
export function authoritiesIn(ca: SecureContextOptions['ca'], address: string): X509Certificate[] {
  const items = [withPem({ ca }, address).ca || []].flat();
  return items
    .flatMap((item) => Buffer.from(item).toString().match(PEM) ?? [])
    .flatMap((text) => {
      try {
        return parse(text);
      } catch {
        return [];
      }
    });
}

/** What a peer has shown. Node links it by names alone, so the order proves nothing. */
export function chainOf(peer: DetailedPeerCertificate): Chain {
  const links = new Set([peer]);
  for (const { issuerCertificate } of links) {
    if (issuerCertificate && links.size <= MAX_LINKS) links.add(issuerCertificate);
  }
  return [parse(peer.raw), ...[...links].slice(1).map(({ raw }) => parse(raw))];
}

/** Whether now is within a certificate's dates. */
export function isCurrent({ validFrom, validTo }: X509Certificate): boolean {
  const now = Date.now();
  return !(now < Date.parse(validFrom) || now > Date.parse(validTo));
}

/** The certificates from the first of a chain up to an authority, each signed by the next, if there is such a path. */
export function pathToAuthority(
  [leaf, ...links]: Chain,
  authorities: readonly X509Certificate[],
  isUsable = isCurrent,
): X509Certificate[] | undefined {
  const untried = new Set(links);
  function pathFrom(certificate: X509Certificate): X509Certificate[] | undefined {
    if (authorities.some(({ raw }) => raw.equals(certificate.raw))) return [certificate];
    const authority = authorities.find((it) => hasSigned(it, certificate) && mayBeRoot(it) && isUsable(it));
    if (authority) return [certificate, authority];
    for (const link of untried) {
      if (!link.ca || !hasSigned(link, certificate) || !isUsable(link)) continue;
      untried.delete(link);
      const rest = pathFrom(link);
      if (rest) return [certificate, ...rest];
    }
    return undefined;
  }
  return pathFrom(leaf);
}

function hasSigned(issuer: X509Certificate, certificate: X509Certificate): boolean {
  try {
    return certificate.checkIssued(issuer) && certificate.verify(issuer.publicKey);
  } catch {
    // A peer may send a key that cannot be read, and this runs in listeners that must not throw.
    return false;
  }
}

/** Old roots do not say whether they are authorities, and OpenSSL takes them. */
function mayBeRoot({ ca, raw }: X509Certificate): boolean {
  return ca || !raw.includes(BASIC_CONSTRAINTS_OID);
}
