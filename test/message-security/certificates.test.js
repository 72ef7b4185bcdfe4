// Reading certificates and keys, and trusting them. OpenSSL 3 made the files in pfx/ from the client's certificate.
import { createPrivateKey, generateKeyPairSync, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { basicHttpBinding } from 'channel-factory/http';
import forge from 'node-forge';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import {
  certificateTrust,
  issuerNameOf,
  ownCertificateOf,
  readCertificate,
} from '../../src/authentication/certificates/index.js';
import { createAuthority, selfSigned } from '../security/support/certificates.js';
import { factoryOf, hostOf, keys, Pow } from './support.js';

const ADDRESS = 'http://localhost/service';
const DAY_MS = 86_400_000;
const pfx = (name) => readFileSync(new URL(`pfx/${name}.pfx`, import.meta.url));
const { cert, key } = keys.client;
const client = new X509Certificate(cert);
const exported = (options) => createPrivateKey(key).export({ format: 'der', type: 'pkcs8', ...options });
const locked = { cipher: 'aes-128-cbc', passphrase: 'secret' };
const both = (change) => ({ cert: change(cert), key: change(key) });

describe('an own certificate', () => {
  test.each([
    ['PEM with a byte order mark and CRLF', both((text) => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`))],
    ['PEM in UTF-16', both((text) => Buffer.from(`\uFEFF${text}`, 'utf16le'))],
    ['PEM in big-endian UTF-16', both((text) => Buffer.from(text, 'utf16le').swap16())],
    ['PEM on one line', both((text) => text.replaceAll('\n', ' '))],
    ['PEM with escaped line breaks', both((text) => text.replaceAll('\n', '\\n'))],
    ['bare base64', both((text) => text.replace(/-----[A-Z ]+-----/g, ''))],
    ['one file for all, the authority first', both(() => `Bag Attributes\n${keys.ca}${key}${cert}`)],
    ['DER', { cert: new Uint8Array(client.raw), key: exported() }],
    ['DER with a PKCS#1 key', { cert: client.raw, key: exported({ type: 'pkcs1' }) }],
    ['an encrypted DER key', { cert, key: exported(locked), passphrase: 'secret' }],
    [
      'an old encrypted key',
      { cert, key: exported({ ...locked, type: 'pkcs1', format: 'pem' }), passphrase: 'secret' },
    ],
    ['a PFX with RC2', { pfx: pfx('rc2'), passphrase: 'secret' }],
    ['a PFX with 3DES', { pfx: pfx('3des'), passphrase: 'pässwörd€' }],
    ['a PFX with AES', { pfx: pfx('aes'), passphrase: 'pässwörd€' }],
    ['a PFX without a passphrase', { pfx: pfx('open') }],
    ["a PFX in Node's list", { pfx: [{ buf: pfx('rc2'), passphrase: 'secret' }] }],
  ])('is read from %s, once', (_, source) => {
    const own = ownCertificateOf(source, ADDRESS);
    expect(own.certificate.raw).toEqual(client.raw);
    expect(own.privateKey.equals(createPrivateKey(key))).toBe(true);
    expect(ownCertificateOf(source, ADDRESS)).toBe(own);
  });

  test.each([
    ['no key', { cert }, /needs a certificate with its key/],
    ['the name of a file', { cert: 'client.pem', key }, /"cert".*not the name of a file/],
    ['half a file', { cert: cert.slice(0, 300), key }, /cut short/],
    ['a key for a certificate', { cert: key, key }, /no certificate, but "(RSA )?PRIVATE KEY"/],
    ['a certificate for a key', { cert, key: client.raw }, /not a private key/],
    ['a PFX for a certificate', { cert: pfx('rc2'), key }, /goes in "pfx"/],
    ['PEM for a PFX', { pfx: Buffer.from(cert) }, /goes in "cert" and "key"/],
    ['DER for a PFX', { pfx: client.raw }, /is not a PFX/],
    ["another certificate's key", { cert, key: keys.service.key }, /does not belong/],
    ['an elliptic key', selfSigned('alice'), /type EC.*needs RSA/],
    ['an elliptic key in a PFX', createAuthority().issuePfx('alice', 'secret'), /type EC.*needs RSA/],
    ['a locked key', { cert, key: exported(locked) }, /needs its "passphrase"/],
    ['a wrong passphrase', { cert, key: exported(locked), passphrase: 'hunter2' }, /not open with this "passphrase"/],
    ['a locked PFX', { pfx: pfx('rc2') }, /needs its "passphrase"/],
    ["a PFX's wrong passphrase", { pfx: pfx('aes'), passphrase: 'hunter2é' }, /not open with this "passphrase"/],
    ['a PFX without a key', { pfx: pfx('no-key'), passphrase: 'secret' }, /holds no private key/],
  ])('is refused for %s', (_, source, message) => {
    const read = () => ownCertificateOf(source, ADDRESS);
    expect(read).toThrow(message);
    expect(read).toThrow(expect.objectContaining({ code: 'INVALID_CONFIGURATION' }));
    expect(read).not.toThrow(/hunter2|MII/);
  });

  test.each([
    ['an old PFX', { pfx: pfx('rc2'), passphrase: 'secret' }],
    ['a DER key', { cert: client.raw, key: exported() }],
  ])('in %s serves TLS too', async (_, own) => {
    const binding = basicHttpBinding({ security: { mode: 'transport', clientCredential: 'certificate' } });
    const service = { POW: (x, y, { identity }) => (identity.certificate.raw.equals(client.raw) ? x ** y : 0) };
    const { address } = await hostOf(Pow, service, binding, {}, 'https');
    const options = { tls: { ...own, ca: keys.ca }, identity: { dns: 'localhost' } };
    expect(await factoryOf(Pow, binding, address, options).createChannel().POW(2, 3)).toBe(8);
  });
});

test("a peer's certificate needs an RSA key", () => {
  expect(() => readCertificate(selfSigned('service').cert, ADDRESS)).toThrow(/needs RSA/);
});

/** Only names tell these certificates apart, since making RSA keys is slow. A forger has another key. */
function certify(name, issuer, { extensions = [], days = [-1, 1], hash = 'sha256', signingKey = key, publicKey } = {}) {
  const made = forge.pki.createCertificate();
  made.publicKey = forge.pki.publicKeyFromPem((publicKey ?? client.publicKey).export({ type: 'spki', format: 'pem' }));
  made.serialNumber = `01${Buffer.from(name).toString('hex')}`;
  [made.validity.notBefore, made.validity.notAfter] = days.map((day) => new Date(Date.now() + day * DAY_MS));
  made.setSubject([{ shortName: 'CN', value: name }]);
  made.setIssuer(Array.isArray(issuer) ? issuer : [{ shortName: 'CN', value: issuer }]);
  made.setExtensions(extensions);
  made.sign(forge.pki.privateKeyFromPem(signingKey), forge.md[hash].create());
  return new X509Certificate(forge.pki.certificateToPem(made));
}
const authority = (name, issuer, { extensions = [], pathLenConstraint, ...options } = {}) =>
  certify(name, issuer, {
    ...options,
    extensions: [
      { name: 'basicConstraints', cA: true, ...(pathLenConstraint >= 0 && { pathLenConstraint }) },
      ...extensions,
    ],
  });
const trustIn = (...ca) => certificateTrust({ ca: ca.map(String) }, ADDRESS);

describe('a chain', () => {
  const root = authority('Root', 'Root');
  const middle = authority('Middle', 'Root');
  const leaf = certify('localhost', 'Middle');
  const having = (extension) => ({ extensions: [extension] });
  const only = (purpose) => having({ name: 'extKeyUsage', [purpose]: true });
  const smallKey = generateKeyPairSync('rsa', { modulusLength: 512 }).publicKey;

  test('leads through intermediates that the peer shows, or that are in "ca"', () => {
    expect(() => trustIn(root).checkCaller(leaf)).toThrow(/not trusted by "tls.ca".*"CN=Middle"/);
    expect(() => trustIn(root).checkCaller(leaf, [middle])).not.toThrow();
    expect(() => trustIn(root, middle).checkService(leaf, undefined)).not.toThrow();
  });

  test.each([
    ['a forged signature', { leaf: certify('a', 'Middle', { signingKey: keys.sts.key }) }, /not trusted/],
    ['an expired certificate', { leaf: certify('a', 'Middle', { days: [-2, -1] }) }, /"CN=a" has expired/],
    ['a future certificate', { leaf: certify('a', 'Middle', { days: [1, 2] }) }, /not yet valid/],
    ['an expired authority', { middle: authority('Middle', 'Root', { days: [-2, -1] }) }, /"CN=Middle" has expired/],
    ['an issuer that is no authority', { middle: certify('Middle', 'Root') }, /not trusted/],
    ['a root that is no authority', { root: certify('Root', 'Root') }, /not that of an authority/],
    [
      'an issuer that may not sign certificates',
      { middle: authority('Middle', 'Root', having({ name: 'keyUsage', cRLSign: true })) },
      /not trusted/,
    ],
    ['too long a path', { root: authority('Root', 'Root', { pathLenConstraint: 0 }) }, /path length/],
    ['another purpose', { leaf: certify('a', 'Middle', only('serverAuth')) }, /without client authentication/],
    [
      'an authority for another purpose',
      { middle: authority('Middle', 'Root', only('codeSigning')) },
      /extended key usage/,
    ],
    [
      'a key that may not sign',
      { leaf: certify('a', 'Middle', having({ name: 'keyUsage', keyEncipherment: true })) },
      /key usage/,
    ],
    [
      'an unknown critical extension',
      { leaf: certify('a', 'Middle', having({ id: '1.2.3.4', critical: true, value: '\x05\x00' })) },
      /1\.2\.3\.4/,
    ],
    [
      'name constraints',
      { middle: authority('Middle', 'Root', having({ id: '2.5.29.30', value: '\x30\x00' })) },
      /nameConstraints/,
    ],
    ['MD5', { leaf: certify('a', 'Middle', { hash: 'md5' }) }, /signed with md5/],
    ['a small key', { leaf: certify('a', 'Middle', { publicKey: smallKey }) }, /fewer than 1024 bits/],
  ])('is refused for %s', (_, changed, message) => {
    const chain = { root, middle, leaf, ...changed };
    const check = () => trustIn(chain.root).checkCaller(chain.leaf, [chain.middle]);
    expect(check).toThrow(message);
    expect(check).toThrow(expect.objectContaining({ code: 'SECURITY_FAILED' }));
  });

  test('keeps to the limits of a root above an intermediate in "ca"', () => {
    const narrow = authority('Root', 'Root', { pathLenConstraint: 0 });
    expect(() => trustIn(middle, narrow).checkCaller(leaf)).toThrow(/path length/);
  });

  test('that has passed is refused once it expires, and says nothing of another role', () => {
    const [trust, caller] = [trustIn(root), certify('localhost', 'Root', only('clientAuth'))];
    trust.checkCaller(caller);
    expect(() => trust.checkService(caller, undefined)).toThrow(/without server authentication/);
    vi.useFakeTimers({ toFake: ['Date'] }).setSystemTime(Date.now() + 2 * DAY_MS);
    onTestFinished(() => vi.useRealTimers());
    expect(() => trust.checkCaller(caller)).toThrow(/expired/);
  });

  test.each(['PEM', 'DER'])('is refused if a list in %s revokes a link', (form) => {
    const top = createAuthority();
    const below = top.subordinate('Below');
    const [good, bad] = [top.issue('good').cert, below.issue('bad').cert].map((pem) => new X509Certificate(pem));
    const pem = top.revoke(below.ca);
    const crl = form === 'PEM' ? pem : Buffer.from(pem.replace(/-----[A-Z\d ]+-----/g, ''), 'base64');
    const trust = certificateTrust({ ca: [below.ca, top.ca], crl }, ADDRESS);
    trust.checkCaller(good);
    expect(() => trust.checkCaller(bad)).toThrow(/"CN=Below" is revoked/);
  });

  test('must end in the name of the service', () => {
    const other = certify('other', 'Root');
    expect(() => trustIn(root).checkService(other, undefined)).toThrow(/not for the name localhost/);
    expect(() => trustIn(root).checkService(other, { dns: 'OTHER' })).not.toThrow();
  });

  test('is not needed for a pin, which vouches for nothing else', () => {
    const pinned = certify('other', 'Nobody', only('codeSigning'));
    trustIn(pinned).checkCaller(pinned);
    trustIn(pinned).checkService(pinned, undefined);
    trustIn(root).checkService(pinned, { certificate: pinned.raw });
    expect(() => trustIn(root, middle).checkService(leaf, { certificate: pinned })).toThrow(
      /not the one in "identity"/,
    );
    expect(() => trustIn(pinned).checkCaller(certify('minted', 'other'))).toThrow(/extended key usage|authority/);
  });

  test("to Node's roots lets a caller in only where a hook chooses", () => {
    const isCurrentAuthority = (each) => each.ca && Date.parse(each.validTo) > Date.now() && !each.keyUsage;
    const publicRoot = process
      .getBuiltinModule('node:tls')
      .rootCertificates.map((pem) => new X509Certificate(pem))
      .find(isCurrentAuthority);
    const verdict = (options) => () => certificateTrust(undefined, ADDRESS, options).checkCaller(publicRoot);
    expect(verdict()).toThrow(/not trusted/);
    expect(verdict({ choosesCallers: true })).not.toThrow(/not trusted/);
  });
});

test('an issuer is spelt as X500DistinguishedName does', () => {
  const parts = { C: 'US', ST: 'Texas', O: 'Contoso, Inc.', CN: 'Root' };
  const issuer = Object.entries(parts).map(([shortName, value]) => ({ shortName, value }));
  expect(issuerNameOf(certify('a', issuer))).toBe('CN=Root, O="Contoso, Inc.", S=Texas, C=US');
});
