import { readDer, readDerSequence, readOid } from './der.js';

const rsaPss = '2a864886f70d01010a';

/** By the OID of a signature algorithm (RSA, then ECDSA), or of the hash that RSA-PSS names. */
const strongerHashes = new Map([
  ['2a864886f70d01010c', 'sha384'],
  ['2a864886f70d01010d', 'sha512'],
  ['2a8648ce3d040303', 'sha384'],
  ['2a8648ce3d040304', 'sha512'],
  ['608648016503040202', 'sha384'],
  ['608648016503040203', 'sha512'],
]);

/** The `tls-server-end-point` binding of RFC 5929, which ties a logon to the server certificate that the client saw. */
export function channelBindingOf(certificate: Uint8Array): Uint8Array {
  const hash = process.getBuiltinModule('node:crypto').createHash(hashOf(certificate)).update(certificate).digest();
  return Buffer.concat([Buffer.from('tls-server-end-point:'), hash]);
}

/** The hash that the certificate is signed with, but at least SHA-256. */
function hashOf(certificate: Uint8Array): string {
  const [algorithm, parameters] = readDerSequence(readDerSequence(certificate)[1]!.bytes);
  let oid = readOid(algorithm!.bytes);
  if (oid === rsaPss && parameters !== undefined) {
    const hash = readDerSequence(parameters.bytes).find(({ tag }) => tag === 0xa0);
    if (hash !== undefined) oid = readOid(readDer(hash.content).content);
  }
  return strongerHashes.get(oid) ?? 'sha256';
}
