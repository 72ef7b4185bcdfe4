// The certificates that a program gives in its options: this side's own, with its key, and a peer's.
import type { KeyObject, X509Certificate } from 'node:crypto';
import type { SecureContextOptions } from 'node:tls';
import type { CertificateData, CertificateWithKey } from '../../channel/security-settings.js';
import { misconfigured } from '../errors.js';
import { blocksIn, certificatesIn, privateKeysIn } from './files.js';
import { readPfx, type KeysAndCertificates } from './pfx.js';

/** A certificate whose private key this side has. */
export interface OwnCertificate {
  readonly certificate: X509Certificate;
  readonly privateKey: KeyObject;
  /** The other certificates that came with it, which lead to its authority. */
  readonly chain: readonly X509Certificate[];
}

type Source = CertificateWithKey | SecureContextOptions;

/** Opening a PFX is slow on purpose. The values are kept too, since a program may put new ones in the same object. */
const opened = new WeakMap<Source, { readonly values: readonly unknown[]; readonly own: OwnCertificate }>();

/** Reads this side's certificate and its RSA key, from `tls` or from an option of the same shape. */
export function ownCertificateOf(source: Source | undefined, address: string): OwnCertificate {
  const own = anyOwnCertificateOf(source, address);
  requireRsa(own.certificate, `The certificate for ${address}`);
  return own;
}

/** The same with a key of any kind, which TLS can use. */
export function anyOwnCertificateOf(source: Source | undefined, address: string): OwnCertificate {
  if (!source?.pfx && !(source?.cert && source.key)) {
    throw misconfigured(`${address} needs a certificate with its key. Give "tls: { cert, key }" or "tls: { pfx }".`);
  }
  const values = [source.cert, source.key, source.pfx, source.passphrase];
  const known = opened.get(source);
  if (known?.values.every((value, index) => value === values[index])) return known.own;
  const own = pairOf(contentsOf(source, address), address);
  opened.set(source, { values, own });
  return own;
}

/** The options `cert` and `key` of node:tls for a certificate. */
export function pemOf({ certificate, chain, privateKey }: OwnCertificate): { cert: string; key: string } {
  const key = privateKey.export({ type: 'pkcs8', format: 'pem' }) as string;
  return { cert: [certificate, ...chain].join(''), key };
}

/** Reads a peer's certificate, which must have an RSA key. Of a chain it takes the first. */
export function readCertificate(data: CertificateData, address: string): X509Certificate {
  const subject = `The peer's certificate for ${address}`;
  const isRead = data instanceof process.getBuiltinModule('node:crypto').X509Certificate;
  return requireRsa(isRead ? data : certificatesIn(data, subject)[0]!, subject);
}

function contentsOf({ cert, key, pfx, passphrase }: Source, address: string): KeysAndCertificates {
  const subject = (name: string) => `The certificate's "${name}" for ${address}`;
  if (passphrase !== undefined && typeof passphrase !== 'string')
    throw misconfigured(`${subject('passphrase')} must be a string.`);
  // Node's `tls` takes lists, in which each file may have a passphrase of its own.
  const filesIn = (value: unknown) =>
    [value].flat().map((item) => {
      const file = (item ?? {}) as { pem?: unknown; buf?: unknown; passphrase?: string };
      return { data: file.pem ?? file.buf ?? item, secret: file.passphrase ?? passphrase };
    });
  if (cert && key) {
    const keys = filesIn(key).flatMap(({ data, secret }) => privateKeysIn(data, secret, subject('key')));
    return { keys, certificates: certificatesIn(cert, subject('cert')) };
  }
  const files = filesIn(pfx).map(({ data, secret }) => {
    const { label = 'PKCS12', der } = blocksIn(data, subject('pfx'))[0]!;
    if (label !== 'PKCS12') throw misconfigured(`${subject('pfx')} is PEM, which goes in "cert" and "key".`);
    return readPfx(der, secret, subject('pfx'));
  });
  return { keys: files.flatMap((file) => file.keys), certificates: files.flatMap((file) => file.certificates) };
}

/** Files have their certificates in any order, so the key decides. */
function pairOf({ keys, certificates }: KeysAndCertificates, address: string): OwnCertificate {
  const isRsa = (key: KeyObject) => key.asymmetricKeyType === 'rsa';
  for (const privateKey of [...keys.filter(isRsa), ...keys]) {
    const certificate = certificates.find((each) => each.checkPrivateKey(privateKey));
    if (certificate) return { certificate, privateKey, chain: certificates.filter((each) => each !== certificate) };
  }
  throw misconfigured(
    keys.length === 0
      ? `The certificate's "pfx" for ${address} holds no private key. Export it again, with its key.`
      : `The private key for ${address} does not belong to the certificate that came with it.`,
  );
}

function requireRsa(certificate: X509Certificate, subject: string): X509Certificate {
  const type = certificate.publicKey.asymmetricKeyType;
  if (type === 'rsa') return certificate;
  throw misconfigured(`${subject} has a key of the type ${type?.toUpperCase()}, and WS-Security needs RSA.`);
}
