// Certificates outside a TLS handshake: reading them, naming them, and deciding whether to trust them.
import type { KeyObject, X509Certificate } from 'node:crypto';
import type { SecureContextOptions } from 'node:tls';
import type { CertificateData, CertificateWithKey, EndpointIdentity } from '../../channel/security-settings.js';
import { hostOf } from '../channel-security.js';
import { misconfigured, securityFailed } from '../errors.js';
import { authoritiesIn, isCurrent, pathToAuthority } from '../issuers.js';
import { withPem } from '../pem.js';

/** A certificate whose private key this side has. */
export interface OwnCertificate {
  readonly certificate: X509Certificate;
  readonly privateKey: KeyObject;
}

/** Reads this side's certificate and its RSA key, from `tls` or from an option of the same shape. */
export function ownCertificateOf(
  source: CertificateWithKey | SecureContextOptions | undefined,
  address: string,
): OwnCertificate {
  const { cert, key, passphrase } = withPem((source ?? {}) as SecureContextOptions, address);
  if (!cert || !key)
    throw misconfigured(`${address} needs a certificate with its key. Give "tls: { cert, key }" or "tls: { pfx }".`);
  const privateKey = process.getBuiltinModule('node:crypto').createPrivateKey({ key: key as string, passphrase });
  return { certificate: readCertificate(cert as string, address), privateKey };
}

/** Reads a peer's certificate. */
export function readCertificate(data: CertificateData, address: string): X509Certificate {
  const { X509Certificate } = process.getBuiltinModule('node:crypto');
  return data instanceof X509Certificate ? data : new X509Certificate(withPem({ cert: data as string }, address).cert);
}

/** The identifier in its extension of that name, if it has one. */
export function subjectKeyIdentifierOf({ raw }: X509Certificate): Buffer | undefined {
  const at = raw.indexOf(Buffer.from('0603551d0e04160414', 'hex'));
  return at < 0 ? undefined : raw.subarray(at + 9, at + 29);
}

/** Its issuer, as .NET spells a distinguished name. */
export function issuerNameOf({ issuer }: X509Certificate): string {
  return issuer.split('\n').reverse().join(', ');
}

/** Whom a side trusts. Both checks throw `SECURITY_FAILED`. */
export interface CertificateTrust {
  /** The certificates that are trusted as they are, so that a message need only name them. */
  readonly pinned: readonly X509Certificate[];
  checkCaller(certificate: X509Certificate): void;
  /** It must be the one in `identity`, or else be trusted and have the expected name. */
  checkService(certificate: X509Certificate | undefined, identity: EndpointIdentity | undefined): void;
}

/** The trust that `tls.ca` and `tls.crl` describe. */
export function certificateTrust(tls: SecureContextOptions | undefined, address: string): CertificateTrust {
  const pinned = authoritiesIn(tls?.ca, address);
  const checkCaller = (certificate: X509Certificate): void => {
    if (!isCurrent(certificate) || !pathToAuthority([certificate], pinned))
      throw securityFailed('The certificate is not trusted by "tls.ca".');
  };
  return {
    pinned,
    checkCaller,
    checkService(certificate, identity) {
      if (certificate === undefined) throw securityFailed('The service has shown no certificate.');
      if (identity?.certificate !== undefined) {
        if (readCertificate(identity.certificate, address).raw.equals(certificate.raw)) return;
        throw securityFailed('The certificate is not the one in "identity".');
      }
      checkCaller(certificate);
      if (!certificate.checkHost(identity?.dns ?? hostOf(address)))
        throw securityFailed('The certificate has another name.');
    },
  };
}
