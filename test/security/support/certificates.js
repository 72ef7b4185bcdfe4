// X.509 certificates and PKCS #12 files from Node alone, made anew for each run.
import { createHash, createHmac, generateKeyPairSync, randomBytes, sign, X509Certificate } from 'node:crypto';
import { writeDer } from '../../../src/authentication/windows/der.js';

const sequence = (...parts) => writeDer(0x30, ...parts);
const octets = (bytes) => writeDer(0x04, bytes);
const integer = (...bytes) => writeDer(0x02, Buffer.from(bytes));
const oid = (hex) => writeDer(0x06, Buffer.from(hex, 'hex'));
const explicit = (number, ...parts) => writeDer(0xa0 + number, ...parts);
const nameOf = (commonName) =>
  sequence(writeDer(0x31, sequence(oid('550403'), writeDer(0x0c, Buffer.from(commonName)))));
const utcTime = (ms) => writeDer(0x17, Buffer.from(new Date(ms).toISOString().replace(/^\d\d|[-:T]|\.\d+/g, '')));
const extension = (id, value) => sequence(oid(id), octets(value));

const ECDSA_WITH = { sha256: '2a8648ce3d040302', sha384: '2a8648ce3d040303' };
const DAY_MS = 86_400_000;

function certify(
  commonName,
  issuer,
  { hosts = [], isAuthority = false, expired = false, lifeMs = DAY_MS, hash = 'sha256' } = {},
) {
  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const signer = issuer ?? { commonName, privateKey };
  const algorithm = sequence(oid(ECDSA_WITH[hash]));
  const names = hosts.map((host) =>
    /^[\d.]+$/.test(host) ? writeDer(0x87, Buffer.from(host.split('.'))) : writeDer(0x82, Buffer.from(host)),
  );
  const content = sequence(
    explicit(0, integer(2)),
    integer(1, ...randomBytes(8)),
    algorithm,
    nameOf(signer.commonName),
    sequence(utcTime(Date.now() - 2 * DAY_MS), utcTime(Date.now() + (expired ? -DAY_MS : lifeMs))),
    nameOf(commonName),
    publicKey.export({ type: 'spki', format: 'der' }),
    explicit(
      3,
      sequence(
        extension('551d13', isAuthority ? sequence(writeDer(0x01, Buffer.of(0xff))) : sequence()),
        ...(names.length > 0 ? [extension('551d11', sequence(...names))] : []),
      ),
    ),
  );
  const der = sequence(content, algorithm, writeDer(0x03, Buffer.of(0), sign(hash, content, signer.privateKey)));
  return { commonName, privateKey, der, cert: new X509Certificate(der).toString() };
}

function revocationListOf({ commonName, privateKey }, certificates) {
  const algorithm = sequence(oid(ECDSA_WITH.sha256));
  const [from, until] = [utcTime(Date.now() - DAY_MS), utcTime(Date.now() + DAY_MS)];
  const entries = certificates.map((pem) =>
    sequence(integer(...Buffer.from(new X509Certificate(pem).serialNumber, 'hex')), from),
  );
  const content = sequence(
    integer(1),
    algorithm,
    nameOf(commonName),
    from,
    until,
    ...(entries.length > 0 ? [sequence(...entries)] : []),
  );
  const der = sequence(content, algorithm, writeDer(0x03, Buffer.of(0), sign('sha256', content, privateKey)));
  return `-----BEGIN X509 CRL-----\n${Buffer.from(der)
    .toString('base64')
    .replace(/.{1,64}/g, '$&\n')}-----END X509 CRL-----\n`;
}

/** RFC 7292, with the key under PBES2 and one round of its key derivation for the MAC. */
function pfxOf({ der, privateKey }, passphrase, authority) {
  const data = (bytes) => sequence(oid('2a864886f70d010701'), explicit(0, octets(bytes)));
  const key = privateKey.export({ type: 'pkcs8', format: 'der', cipher: 'aes-256-cbc', passphrase });
  const bagOf = (certificate) =>
    sequence(
      oid('2a864886f70d010c0a0103'),
      explicit(0, sequence(oid('2a864886f70d01091601'), explicit(0, octets(certificate)))),
    );
  const bags = sequence(bagOf(der), bagOf(authority.der), sequence(oid('2a864886f70d010c0a0102'), explicit(0, key)));
  const safe = sequence(data(bags));
  const salt = randomBytes(8);
  const blocks = [Buffer.of(3), salt, Buffer.from(`${passphrase}\0`, 'utf16le').swap16()].map((it) =>
    Buffer.alloc(64, it),
  );
  const mac = createHmac('sha256', createHash('sha256').update(Buffer.concat(blocks)).digest())
    .update(safe)
    .digest();
  return sequence(
    integer(3),
    data(safe),
    sequence(sequence(sequence(oid('608648016503040201')), octets(mac)), octets(salt)),
  );
}

/** A certificate authority: `ca` is its PEM. What it issues is Node's `tls` option, as PEM or as a PFX with its chain. */
export function createAuthority(name = 'Test authority', issuer = undefined, options = {}) {
  const authority = certify(name, issuer, { ...options, isAuthority: true });
  return {
    ca: authority.cert,
    /** An authority below this one. What it issues comes with its chain. */
    subordinate: (name, options) => createAuthority(name, authority, options),
    issue(commonName, options) {
      const { cert, privateKey } = certify(commonName, authority, options);
      return { cert: issuer ? cert + authority.cert : cert, key: privateKey.export({ type: 'pkcs8', format: 'pem' }) };
    },
    /** Its revocation list, which names these PEM certificates. */
    revoke: (...certificates) => revocationListOf(authority, certificates),
    issuePfx: (commonName, passphrase, options) => ({
      pfx: pfxOf(certify(commonName, authority, options), passphrase, authority),
      passphrase,
    }),
  };
}

/** Node's `tls` option for a certificate that nobody has issued. */
export function selfSigned(commonName, options) {
  const { cert, privateKey } = certify(commonName, undefined, options);
  return { cert, key: privateKey.export({ type: 'pkcs8', format: 'pem' }) };
}
