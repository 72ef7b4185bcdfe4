// What an issuer has encrypted for a service: a whole assertion, or the proof key in one.
import type { KeyObject } from 'node:crypto';
import { createTextReader, readElement, type XmlElement } from '../../../xml/index.js';
import { onlyChild } from '../header.js';
import { DSIG, invalidSecurity, SAML2, TRUST_VERSIONS, WSSE, XENC } from '../names.js';
import { nameIn } from '../tokens/references.js';
import type { Token } from '../tokens/token.js';
import { secretIn } from '../trust.js';
import { CIPHERS, type AlgorithmSuite, type Cipher } from '../xml/algorithms.js';
import { decryptData, encryptionMethodOf, unwrapKey } from '../xml/encryption.js';
import { nodeCrypto } from '../xml/keys.js';
import { base64In } from '../xml/signature.js';
import { wrapperOf } from './standalone.js';

/** A stranger can encrypt anything for the host, and it becomes a tree. */
const LIMITS = { maxDepth: 32, maxMessageBytes: 1024 * 1024 };

/** Whether an element is a token that its issuer has encrypted, rather than a part that the message's sender has. */
export function isEncryptedToken(element: XmlElement): boolean {
  const { localName, namespace } = element;
  if (localName === 'EncryptedAssertion') return namespace === SAML2;
  return localName === 'EncryptedData' && namespace === XENC && !!encryptedKeyIn(element.element('KeyInfo', DSIG));
}

/** Opens both with a host's certificate, which `own` gives when it is first needed. */
export class TokenSecrets {
  readonly #own: () => Token;
  readonly #suite: AlgorithmSuite;

  constructor(own: () => Token, suite: AlgorithmSuite) {
    this.#own = own;
    this.#suite = suite;
  }

  /** The element in an encrypted token. Anybody could have made it. */
  decrypt(token: XmlElement): XmlElement {
    const data = token.namespace === XENC ? token : onlyChild(token, 'EncryptedData', XENC);
    const key = encryptedKeyIn(onlyChild(data, 'KeyInfo', DSIG)) ?? onlyChild(token, 'EncryptedKey', XENC);
    if (!data || !key) throw invalidSecurity('An encrypted token needs an EncryptedData and an EncryptedKey.');
    // An issuer does not know the binding, so it may use any AES.
    const isUsed = ({ name, uri }: Cipher) => name.startsWith('aes') && uri === encryptionMethodOf(data);
    const cipher = Object.values(CIPHERS).find(isUsed) ?? this.#suite.cipher;
    const plain = decryptData(data, this.#unwrap(key, cipher), { ...this.#suite, cipher });
    const bytes = Buffer.concat([Buffer.from(wrapperOf(data.parent)), plain, Buffer.from('</x>')]);
    const reader = createTextReader(bytes, LIMITS);
    const [element, ...others] = readElement(reader).elements();
    reader.readToEnd();
    if (element === undefined || others.length > 0) throw invalidSecurity('An encrypted token is not one element.');
    return element;
  }

  /** The shared key in a subject's KeyInfo. One in the clear proves nothing, unless the token has hidden it. */
  secretIn(keyInfo: XmlElement | undefined, isHidden: boolean): Uint8Array | undefined {
    const encrypted = encryptedKeyIn(keyInfo);
    if (encrypted) return this.#unwrap(encrypted, this.#suite.cipher);
    const secrets = isHidden ? Object.values(TRUST_VERSIONS).map((version) => secretIn(version, keyInfo)) : [];
    return secrets.find((each) => each !== undefined);
  }

  #unwrap(key: XmlElement, cipher: Cipher): Uint8Array {
    const { names, privateKey } = this.#own();
    const keyInfo = onlyChild(key, 'KeyInfo', DSIG);
    if (keyInfo?.element('SecurityTokenReference', WSSE) && !names!.includes(nameIn(keyInfo))) {
      throw invalidSecurity("The token is encrypted for another certificate than the host's.");
    }
    const keyWrap = encryptionMethodOf(key) === `${XENC}rsa-1_5` ? this.#suite.keyWrap : 'oaep';
    return unwrapKey(key, privateKey!, { name: this.#suite.name, cipher, keyWrap });
  }
}

/** The RSA key in a subject's KeyInfo, as a value or as a certificate. */
export function publicKeyIn(keyInfo: XmlElement | undefined): KeyObject | undefined {
  const { createPublicKey, X509Certificate } = nodeCrypto();
  const certificate = onlyChild(keyInfo, 'X509Data', DSIG)?.element('X509Certificate', DSIG);
  if (certificate) return new X509Certificate(base64In(certificate)).publicKey;
  const value = onlyChild(onlyChild(keyInfo, 'KeyValue', DSIG), 'RSAKeyValue', DSIG);
  const number = (name: string) => base64In(onlyChild(value, name, DSIG)).toString('base64url');
  return value && createPublicKey({ format: 'jwk', key: { kty: 'RSA', n: number('Modulus'), e: number('Exponent') } });
}

function encryptedKeyIn(keyInfo: XmlElement | undefined): XmlElement | undefined {
  return onlyChild(onlyChild(keyInfo, 'SecurityTokenReference', WSSE) ?? keyInfo, 'EncryptedKey', XENC);
}
