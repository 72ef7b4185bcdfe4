// Decides whether to trust a certificate that came in a message, or in a handshake that Node has not judged.
import type { X509Certificate } from 'node:crypto';
import type { SecureContextOptions } from 'node:tls';
import type { CertificateData, EndpointIdentity } from '../../channel/security-settings.js';
import { hostOf } from '../channel-security.js';
import { securityFailed } from '../errors.js';
import { authoritiesIn, isCurrent, pathToAuthority } from '../issuers.js';
import { revocationCheck } from '../revocation.js';
import { blocksIn, certificatesIn } from './files.js';
import { readCertificate } from './own-certificate.js';
import { flawAt, type Role } from './path-rules.js';

/** A stranger chooses them, and each may cost a signature check against every other. */
const MAX_INTERMEDIATES = 10;

type Certificates = readonly X509Certificate[];

/** Whom a side trusts. Both checks throw `SECURITY_FAILED`. `intermediates` are those that the peer has shown too. */
export interface CertificateTrust {
  /** The certificates that are trusted as they are, so that a message need only name them. */
  readonly pinned: Certificates;
  checkCaller(certificate: X509Certificate, intermediates?: Certificates): void;
  /** It must be the one in `identity`, or in `tls.ca`, or else be vouched for and have the expected name. */
  checkService(
    certificate: X509Certificate | undefined,
    identity: EndpointIdentity | undefined,
    intermediates?: Certificates,
  ): void;
}

let nodeRoots: Certificates | undefined;

function publicAuthorities(): Certificates {
  const tls = process.getBuiltinModule('node:tls');
  // Newer versions also tell of NODE_EXTRA_CA_CERTS and the system's store.
  const roots = (tls as { getCACertificates?: () => string[] }).getCACertificates?.() ?? tls.rootCertificates;
  return (nodeRoots ??= authoritiesIn([...roots], 'Node'));
}

/**
 * The trust that `tls.ca` and `tls.crl` describe. Without `ca`, Node's roots vouch for a service. Anybody can buy a
 * certificate from those, so they vouch for a caller only if the host `choosesCallers`, by `authenticateCertificate`.
 */
export function certificateTrust(
  tls: SecureContextOptions | undefined,
  address: string,
  { choosesCallers = false } = {},
): CertificateTrust {
  const pinned = tls?.ca === undefined ? [] : certificatesIn(tls.ca, `"tls.ca" for ${address}`);
  const isRevoked = tls?.crl && revocationCheck(revocationListsIn(tls.crl, address), address);
  const isPinned = ({ raw }: X509Certificate) => pinned.some((each) => each.raw.equals(raw));
  /** The paths that have passed. Only their dates can change the verdict. */
  const passed = {
    caller: new WeakMap<X509Certificate, Certificates>(),
    service: new WeakMap<X509Certificate, Certificates>(),
  };

  /** The certificate in `identity`, which every reply is held against. */
  let expected: { readonly data: CertificateData; readonly raw: Buffer } | undefined;

  function pathOf(certificate: X509Certificate, intermediates: Certificates, role: Role): Certificates {
    if (isPinned(certificate)) return [certificate];
    const authorities = pinned.length > 0 || (role === 'caller' && !choosesCallers) ? pinned : publicAuthorities();
    const chain = [certificate, ...intermediates.slice(0, MAX_INTERMEDIATES)] as const;
    // The second search only finds the authority that has expired, to name it.
    const path = pathToAuthority(chain, authorities) ?? pathToAuthority(chain, authorities, () => true);
    if (path === undefined) {
      throw refusal(
        certificate,
        `is not trusted by "tls.ca", which has neither it nor its issuer, ${nameOf(certificate.issuer)}`,
      );
    }
    // An authority in `ca` may stand below another one there, whose limits and revocations hold for it too.
    for (let above; (above = issuerAmong(pinned, path));) path.push(above);
    path.forEach((each, index) => {
      const flaw = readably(each, () => flawAt(path, index, role));
      if (flaw) throw refusal(each, flaw);
    });
    return path;
  }

  function check(certificate: X509Certificate, intermediates: Certificates, role: Role): void {
    if (passed[role].get(certificate)?.every(isCurrent)) return;
    const path = pathOf(certificate, intermediates, role);
    for (const each of path) {
      if (!isCurrent(each))
        throw refusal(each, `has expired or is not yet valid: it is good from ${each.validFrom} to ${each.validTo}`);
      if (isRevoked && readably(each, () => isRevoked(each))) throw refusal(each, 'is revoked in "tls.crl"');
    }
    passed[role].set(certificate, path);
  }

  return {
    pinned,
    checkCaller: (certificate, intermediates = []) => check(certificate, intermediates, 'caller'),
    checkService(certificate, identity, intermediates = []) {
      if (certificate === undefined) throw securityFailed('The service has shown no certificate.');
      if (identity?.certificate !== undefined) {
        if (expected?.data !== identity.certificate)
          expected = { data: identity.certificate, raw: readCertificate(identity.certificate, address).raw };
        if (expected.raw.equals(certificate.raw)) return;
        throw refusal(certificate, 'is not the one in "identity"');
      }
      check(certificate, intermediates, 'service');
      const name = identity?.dns ?? (isPinned(certificate) ? undefined : hostOf(address));
      if (name !== undefined && !hasName(certificate, name))
        throw refusal(
          certificate,
          `is not for the name ${name}. If it is the service's, give its name in "identity: { dns }"`,
        );
    },
  };
}

/** The next certificate of a path, if one of the authorities has issued its last. */
function issuerAmong(authorities: Certificates, path: Certificates): X509Certificate | undefined {
  const others = authorities.filter((each) => !path.includes(each));
  const last = path.at(-1)!;
  return last.subject === last.issuer ? undefined : pathToAuthority([last], others)?.[1];
}

function hasName(certificate: X509Certificate, name: string): boolean {
  if (process.getBuiltinModule('node:net').isIP(name) && certificate.checkIP(name)) return true;
  return certificate.checkHost(name, { partialWildcards: false }) !== undefined;
}

/** As PEM, although authorities publish them as DER. */
function revocationListsIn(crl: unknown, address: string): string[] {
  return blocksIn(crl, `"tls.crl" for ${address}`).map(
    ({ label = 'X509 CRL', der }) => `-----BEGIN ${label}-----\n${der.toString('base64')}\n-----END ${label}-----`,
  );
}

function readably<T>(certificate: X509Certificate, read: () => T): T {
  try {
    return read();
  } catch {
    throw refusal(certificate, 'is malformed');
  }
}

function nameOf(name = ''): string {
  return `"${name.split('\n').reverse().join(', ').slice(0, 200)}"`;
}

function refusal({ subject }: X509Certificate, problem: string): Error {
  return securityFailed(`The certificate ${nameOf(subject)} ${problem}.`);
}
