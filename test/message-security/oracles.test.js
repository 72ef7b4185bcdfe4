// Our canonical form, signatures and encryption against xml-crypto and xml-encryption, in both directions.
import { createPrivateKey, createPublicKey, randomBytes } from 'node:crypto';
import { promisify } from 'node:util';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { SignedXml } from 'xml-crypto';
import xmlEncryption from 'xml-encryption';
import { parseSecurityXml } from '../../src/protocols/ws-security/header.js';
import { HASHES, suiteOf } from '../../src/protocols/ws-security/xml/algorithms.js';
import { canonicalXml, readCanonicalXml } from '../../src/protocols/ws-security/xml/canonical-xml.js';
import * as encryption from '../../src/protocols/ws-security/xml/encryption.js';
import { digestOf } from '../../src/protocols/ws-security/xml/keys.js';
import { checkReference, checkSignature, writeSignature } from '../../src/protocols/ws-security/xml/signature.js';
import { createTextReader } from '../../src/xml/index.js';
import { documentsWith } from './documents.js';
import { canonical, childrenOf, parse } from './replay/oracle.js';
import { keys } from './support.js';

const EXCLUSIVE = 'http://www.w3.org/2001/10/xml-exc-c14n#';
const [privateKey, publicKey] = [createPrivateKey(keys.service.key), createPublicKey(keys.service.cert)];
const PART = '<p:part xmlns:q="urn:unused" z="1" Id="part" a="&#9;&quot;">é &amp; &#13;<empty/></p:part>';
const around = (signature = '') => `<root xmlns="urn:root" xmlns:p="urn:p" xmlns:i="urn:i">${PART}${signature}</root>`;

test("the canonical form of an inner element is xml-crypto's, from a tree and from a reader", () => {
  // xml-crypto misorders prefixes with capitals, and namespaces of which one begins another. xmllint gets those.
  const scope = { a: 'urn:z', b: 'urn:a', c: 'urn:m', ab: 'http://z/' };
  const property = fc.property(
    documentsWith(scope),
    fc.subarray([...Object.keys(scope), '']),
    (xml, inclusivePrefixes) => {
      const listed = inclusivePrefixes.map((prefix) => prefix || '#default');
      const expected = canonical(childrenOf(parse(xml))[0], listed);
      expect(canonicalXml(parseSecurityXml(xml).element(), { inclusivePrefixes })).toBe(expected);

      const reader = createTextReader(xml);
      let text = '';
      reader.readStartElement();
      readCanonicalXml(reader, (piece) => (text += piece), { inclusivePrefixes });
      expect(text).toBe(expected);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 500 });
});

describe.each(['sha1', 'sha256', 'sha512'])('a signature with RSA and %s', (hash) => {
  const suite = suiteOf({ digestHash: hash, signatureHash: hash });

  test('of ours passes xml-crypto', () => {
    const digest = digestOf(hash, canonicalXml(parseSecurityXml(around()).element()));
    const { xml } = writeSignature([{ id: 'part', digest }], privateKey, '', suite);
    const verifier = new SignedXml({ publicCert: keys.service.cert });
    verifier.loadSignature(xml);
    expect(verifier.checkSignature(around(xml))).toBe(true);
  });

  test.each([[[]], [['i', 'q']]])(
    "of xml-crypto's passes ours, with the inclusive prefixes %j",
    (inclusiveNamespacesPrefixList) => {
      const signer = new SignedXml({
        privateKey: keys.service.key,
        canonicalizationAlgorithm: EXCLUSIVE,
        signatureAlgorithm: HASHES[hash].rsa,
      });
      signer.addReference({
        xpath: '/*/*',
        transforms: [EXCLUSIVE],
        digestAlgorithm: HASHES[hash].digest,
        inclusiveNamespacesPrefixList,
      });
      signer.computeSignature(around());
      const check = (xml) => {
        const [part, signature] = parseSecurityXml(xml).elements();
        checkReference(part, checkSignature(signature, publicKey, suite).references.get('part'));
      };
      check(signer.getSignedXml());
      expect(() => check(signer.getSignedXml().replace('z="1"', 'z="2"'))).toThrow('The signature of part is wrong.');
    },
  );
});

// xml-encryption has no AES-192.
describe.each(['basic256', 'basic128', 'tripleDes'])('encryption with %s', (algorithmSuite) => {
  const suite = suiteOf({ algorithmSuite });
  const allowingCbc = {
    disallowEncryptionWithInsecureAlgorithm: false,
    disallowDecryptionWithInsecureAlgorithm: false,
    warnInsecureAlgorithm: false,
  };
  // One of each length of padding.
  const texts = Array.from({ length: 16 }, (_, length) => `<a>é${'x'.repeat(length)}</a>`);

  test('of ours is read by xml-encryption', async () => {
    const key = randomBytes(suite.cipher.keyBytes);
    const keyXml = encryption.encryptedKeyXml(encryption.wrapKey(key, publicKey, suite), suite);
    for (const text of texts) {
      const xml = encryption.encryptedDataXml(text, { id: 'data', type: 'Element' }, key, keyXml, suite);
      expect(await promisify(xmlEncryption.decrypt)(xml, { key: keys.service.key, ...allowingCbc })).toBe(text);
    }
  });

  test("of xml-encryption's is read by ours", async () => {
    for (const text of texts) {
      const xml = await promisify(xmlEncryption.encrypt)(text, {
        rsa_pub: publicKey.export({ type: 'spki', format: 'pem' }),
        pem: keys.service.cert,
        encryptionAlgorithm: suite.cipher.uri,
        keyEncryptionAlgorithm: 'http://www.w3.org/2001/04/xmlenc#rsa-oaep-mgf1p',
        ...allowingCbc,
      });
      const data = parseSecurityXml(xml);
      const key = encryption.unwrapKey(data.element('KeyInfo').element('EncryptedKey'), privateKey, suite);
      expect(Buffer.from(encryption.decryptData(data, key, suite)).toString()).toBe(text);
    }
  });
});
