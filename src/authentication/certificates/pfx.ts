// PKCS#12, including the RC2 in older exports from Windows, which Node's OpenSSL refuses.
import type { KeyObject, X509Certificate } from 'node:crypto';
import type { asn1, pkcs12 } from 'node-forge';
import { messageOf } from '../../errors.js';
import { misconfigured } from '../errors.js';
import { loadForge } from './forge.js';

/** What a file holds, in its order. */
export interface KeysAndCertificates {
  readonly keys: readonly KeyObject[];
  readonly certificates: readonly X509Certificate[];
}

/** Opens a PFX. `subject` names it in errors. */
export function readPfx(bytes: Buffer, passphrase: string | undefined, subject: string): KeysAndCertificates {
  const { createPrivateKey, X509Certificate } = process.getBuiltinModule('node:crypto');
  const { asn1, pki } = loadForge();
  const derOf = (value: asn1.Asn1) => Buffer.from(asn1.toDer(value).getBytes(), 'latin1');
  try {
    const bags = open(bytes, passphrase).safeContents.flatMap(({ safeBags }) => safeBags);
    const isCertificate = ({ type }: pkcs12.Bag) => type === pki.oids.certBag;
    // A bag has `asn1` where forge does not know the algorithm.
    return {
      keys: bags
        .filter((bag) => !isCertificate(bag))
        .map(({ key, asn1 }) => (key ? pki.wrapRsaPrivateKey(pki.privateKeyToAsn1(key)) : asn1))
        .map((key) => createPrivateKey({ key: derOf(key), format: 'der', type: 'pkcs8' })),
      certificates: bags
        .filter(isCertificate)
        .map(({ cert, asn1 }) => new X509Certificate(derOf(cert ? pki.certificateToAsn1(cert) : asn1))),
    };
  } catch (error) {
    if (!/password|decrypt/i.test(messageOf(error))) {
      throw misconfigured(`${subject} is not a PFX (PKCS#12) file that can be read: ${messageOf(error)}`);
    }
    throw misconfigured(`${subject} ${passphrase ? 'does not open with this' : 'needs its'} "passphrase".`);
  }
}

function open(bytes: Buffer, passphrase = ''): pkcs12.Pkcs12Pfx {
  const { asn1, pkcs12 } = loadForge();
  const pfx = asn1.fromDer(bytes.toString('latin1'));
  try {
    return pkcs12.pkcs12FromAsn1(pfx, passphrase);
  } catch (error) {
    // Windows tells an empty passphrase from none.
    if (passphrase === '') return pkcs12.pkcs12FromAsn1(pfx);
    const utf8 = Buffer.from(passphrase).toString('latin1');
    if (utf8 === passphrase || /MAC/.test(messageOf(error))) throw error;
    // The MAC, which has passed, takes the passphrase as UTF-16. AES takes it as UTF-8, which forge leaves to us.
    return pkcs12.pkcs12FromAsn1({ ...pfx, value: pfx.value.slice(0, 2) }, utf8);
  }
}
