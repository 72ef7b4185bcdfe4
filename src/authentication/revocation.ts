// Reads `tls.crl`, for the connections on which Node does not.
import type { X509Certificate } from 'node:crypto';
import type { SecureContextOptions } from 'node:tls';
import { misconfigured } from './errors.js';
import { readDerSequence, Tag, type DerElement } from './windows/der.js';

const PEM_BODY = /(?<=-----BEGIN X509 CRL-----)[^-]+/g;

/** Tells whether one of the lists names a certificate. They are the host's own and can only refuse, so are not verified. */
export function revocationCheck(
  crl: NonNullable<SecureContextOptions['crl']>,
  address: string,
): (certificate: X509Certificate) => boolean {
  const serialsByIssuer = new Map<string, Set<string>>();
  try {
    for (const item of [crl].flat()) {
      const lists = Buffer.from(item).toString().match(PEM_BODY);
      if (lists === null) throw new Error('It has no "BEGIN X509 CRL".');
      for (const list of lists) {
        // After RFC 5280: the algorithm, the issuer and, unless there are none, the entries.
        const [, issuer, entries] = signedFieldsOf(Buffer.from(list, 'base64')).filter(isSequence);
        const serials = serialsByIssuer.get(hexOf(issuer)) ?? new Set();
        serialsByIssuer.set(hexOf(issuer), serials);
        for (const { bytes } of entries ? readDerSequence(entries.bytes) : [])
          serials.add(hexOf(readDerSequence(bytes)[0]));
      }
    }
  } catch {
    throw misconfigured(`"tls.crl" for ${address} must be the PEM text of revocation lists.`);
  }
  return ({ raw }) => {
    const fields = signedFieldsOf(raw);
    // The serial number stands before the algorithm, and the issuer after it.
    const algorithmAt = fields.findIndex(isSequence);
    return serialsByIssuer.get(hexOf(fields[algorithmAt + 1]))?.has(hexOf(fields[algorithmAt - 1])) ?? false;
  };
}

function signedFieldsOf(signed: Uint8Array): DerElement[] {
  return readDerSequence(readDerSequence(signed)[0]!.bytes);
}

function isSequence({ tag }: DerElement): boolean {
  return tag === Tag.sequence;
}

function hexOf(element: DerElement | undefined): string {
  return Buffer.from(element!.content).toString('hex');
}
