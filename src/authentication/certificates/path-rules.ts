// What RFC 5280 asks of a path of certificates, beyond its signatures and dates.
import type { X509Certificate } from 'node:crypto';
import { extensionOf, fieldsOf, type Extension } from './fields.js';

/** What the first certificate of a path is used as. */
export type Role = 'caller' | 'service';

const ANY_PURPOSE = '2.5.29.37.0';
const MIN_RSA_BITS = 1024;

const ROLES = {
  caller: {
    purpose: { name: 'client authentication', oid: '1.3.6.1.5.5.7.3.2' },
    mayUseKey: (usage: Extension) => usage.digitalSignature || usage.nonRepudiation,
  },
  service: {
    purpose: { name: 'server authentication', oid: '1.3.6.1.5.5.7.3.1' },
    mayUseKey: (usage: Extension) => usage.digitalSignature || usage.keyEncipherment || usage.dataEncipherment,
  },
};

/** The extensions that may be critical. No policy is asked for, so any will do. */
const UNDERSTOOD = ['basicConstraints', 'keyUsage', 'extKeyUsage', 'subjectAltName', 'certificatePolicies'];

/** What is wrong with the certificate at this place in a path, as the end of a sentence about it. */
export function flawAt(path: readonly X509Certificate[], index: number, role: Role): string | undefined {
  const certificate = path[index]!;
  const { extensions, signatureAlgorithm } = fieldsOf(certificate);
  // Name constraints narrow what an authority may vouch for, so they cannot be passed over even if they are not critical.
  const unknown = extensions.find(
    ({ name = '', critical }) => name === 'nameConstraints' || (critical && !UNDERSTOOD.includes(name)),
  );
  if (unknown) return `has the extension ${unknown.name ?? unknown.id}, which is not supported`;
  // Nothing rests on the signature of the last one.
  if (index < path.length - 1 && /^md\d/i.test(signatureAlgorithm)) return `is signed with ${signatureAlgorithm}`;
  if ((certificate.publicKey.asymmetricKeyDetails?.modulusLength ?? Infinity) < MIN_RSA_BITS)
    return `has a key of fewer than ${MIN_RSA_BITS} bits`;

  const { purpose, mayUseKey } = ROLES[role];
  // Node's `keyUsage` is the extended one.
  const purposes: readonly string[] | undefined = certificate.keyUsage;
  if (purposes && !purposes.includes(purpose.oid) && !purposes.includes(ANY_PURPOSE))
    return `has an extended key usage without ${purpose.name}`;
  if (index === 0) {
    const usage = extensionOf(certificate, 'keyUsage');
    return !usage || mayUseKey(usage) ? undefined : `has a key usage that does not allow ${purpose.name}`;
  }
  if (!certificate.ca) return 'is not that of an authority';
  const authoritiesBelow = path.slice(1, index).filter(({ subject, issuer }) => subject !== issuer).length;
  const pathLength = extensionOf(certificate, 'basicConstraints')?.pathLenConstraint ?? Infinity;
  return authoritiesBelow > pathLength ? 'has more authorities below it than its path length allows' : undefined;
}
