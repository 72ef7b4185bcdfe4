// Decrypts and verifies an envelope with none of our security code: xmldom, xml-crypto's canonical form and node:crypto.
import { isUtf8 } from 'node:buffer';
import * as crypto from 'node:crypto';
import { DOMParser, XMLSerializer } from '@xmldom/xmldom';
import { ExclusiveCanonicalization } from 'xml-crypto';
import { createTextReader } from '../../../src/xml/index.js';
import { infosetOf } from '../../captures/support/infoset.js';
import { keys } from '../support.js';

const CIPHERS = { aes128: 'aes-128-cbc', aes192: 'aes-192-cbc', aes256: 'aes-256-cbc', tripledes: 'des-ede3-cbc' };
const OWNERS = ['service', 'client', 'sts'].map((name) => ({ name, key: crypto.createPrivateKey(keys[name].key) }));

export const parse = (xml) => new DOMParser().parseFromString(xml, 'text/xml').documentElement;
export const serialize = (node) => new XMLSerializer().serializeToString(node);
export const all = (node, name) => (node ? [...node.getElementsByTagNameNS('*', name)] : []);
export const first = (node, name) => all(node, name)[0];
export const bytesIn = (element) => element && Buffer.from(element.textContent, 'base64');
export const childrenOf = (node) => [...(node?.childNodes ?? [])].filter(({ nodeType }) => nodeType === 1);
export const child = (node, name) => childrenOf(node).find(({ localName }) => localName === name);

const algorithmOf = (node, name) => child(node, name).getAttribute('Algorithm').split('#')[1];
const idOf = (element) =>
  [...element.attributes].find(({ localName }) => /^(Id|(Assertion)?ID)$/.test(localName))?.value;
const byId = (node, uri) => all(node.ownerDocument, '*').find((element) => `#${idOf(element)}` === uri);

/** P_SHA1 of RFC 2246. */
export function pSha1(secret, seed, length) {
  const hmac = (...parts) => crypto.createHmac('sha1', secret).update(Buffer.concat(parts)).digest();
  let bytes = Buffer.alloc(0);
  for (let a = hmac(seed); bytes.length < length; a = hmac(a)) bytes = Buffer.concat([bytes, hmac(a, seed)]);
  return bytes.subarray(0, length);
}

/** The secret in an EncryptedKey, and whose certificate it was made for. Nothing, unless RSA has encrypted it. */
export function unwrap(encryptedKey) {
  const wrapped = bytesIn(child(encryptedKey, 'CipherData'));
  const method = algorithmOf(encryptedKey, 'EncryptionMethod');
  for (const { name: owner, key } of method.startsWith('rsa') ? OWNERS : []) {
    try {
      if (method !== 'rsa-1_5') return { owner, method, wrapped, secret: crypto.privateDecrypt(key, wrapped) };
      const block = crypto.privateDecrypt({ key, padding: crypto.constants.RSA_NO_PADDING }, wrapped);
      if (block.readUInt16BE() === 2)
        return { owner, method, wrapped, secret: block.subarray(block.indexOf(0, 2) + 1) };
    } catch {
      // It is for another owner.
    }
  }
}

function scopeOf(element) {
  const scope = new Map();
  for (let node = element; node?.attributes; node = node.parentNode) {
    for (const { name, value } of node.attributes)
      if (/^xmlns\b/.test(name) && !scope.has(name)) scope.set(name, value);
  }
  return [...scope];
}

const prefixesIn = (method) => first(method, 'InclusiveNamespaces')?.getAttribute('PrefixList').match(/\S+/g);

/** The exclusive canonical form. */
export function canonical(element, inclusiveNamespacesPrefixList) {
  return new ExclusiveCanonicalization().process(element.cloneNode(true), {
    inclusiveNamespacesPrefixList,
    ancestorNamespaces: scopeOf(element).map(([name, namespaceURI]) => ({ prefix: name.slice(6), namespaceURI })),
  });
}

/** The element of the same message that the KeyInfo, or the reference, in this element points at. */
function tokenOf(element) {
  const reference = child(child(child(element, 'KeyInfo') ?? element, 'SecurityTokenReference'), 'Reference');
  return reference && byId(element, reference.getAttribute('URI'));
}

/** How an element names its key, in words that hold no id. */
function keyPathOf(element) {
  const token = tokenOf(element);
  if (token?.localName === 'DerivedKeyToken') return `derived from ${keyPathOf(token)}`;
  if (token?.localName === 'EncryptedKey') return `an EncryptedKey for ${keyPathOf(token)}`;
  if (token) return `${token.localName} ${first(token, 'Identifier')?.textContent ?? token.getAttribute('ValueType')}`;
  const reference = childrenOf(child(child(element, 'KeyInfo') ?? element, 'SecurityTokenReference'))[0];
  if (reference === undefined) return 'no reference';
  if (reference.localName === 'KeyIdentifier') return `${reference.getAttribute('ValueType')} ${reference.textContent}`;
  return reference.getAttribute('URI') ?? reference.localName;
}

/** Knows the secrets of one recording, and learns those that its messages bring. */
export class Oracle {
  #secrets;

  constructor(hexSecrets = []) {
    this.#secrets = hexSecrets.map((hex) => ({ name: hex, secret: Buffer.from(hex, 'hex') }));
  }

  /**
   * Gives the envelope as `root`, with its plain text put back, and an `outline` of what is in it and how that was
   * protected. It throws if a part cannot be decrypted, or a signature is wrong.
   */
  open(xml) {
    const root = parse(xml);
    const sent = parse(xml);
    const encrypted = [];
    this.#learn(root);
    for (let data; (data = all(root, 'EncryptedData').find((each) => !isIssued(each)));) {
      encrypted.push(this.#decrypt(data));
      this.#learn(root);
    }
    const header = child(root, 'Header');
    const security = child(header, 'Security');
    const signatures = childrenOf(security).filter(({ localName }) => localName === 'Signature');
    const outline = {
      action: child(header, 'Action')?.textContent,
      relatesTo: child(header, 'RelatesTo')?.textContent,
      body: childrenOf(child(root, 'Body')).flatMap((element) => infosetOf(createTextReader(serialize(element)))),
      protection: {
        tokens: childrenOf(security)
          .map(({ localName }) => localName)
          .sort(),
        encrypted: encrypted.sort(),
        signatures: signatures.map((signature) => this.#verify(signature, sent)),
        confirmations: all(security, 'SignatureConfirmation').map((each) => each.getAttribute('Value')),
      },
    };
    return { root, outline, signatureValues: signatures.map((each) => child(each, 'SignatureValue').textContent) };
  }

  #learn(root) {
    for (const element of all(root, 'EncryptedKey')) {
      const wrapped = bytesIn(child(element, 'CipherData'));
      const key = !this.#secrets.some((known) => known.wrapped?.equals(wrapped)) && unwrap(element);
      if (key) this.#secrets.push({ ...key, name: `${key.method} for ${key.owner}` });
    }
  }

  /** Each secret, or the key that the element's DerivedKeyToken makes of it. */
  #keysFor(element) {
    const token = tokenOf(element);
    if (token?.localName !== 'DerivedKeyToken') return this.#secrets;
    const text = (name) => child(token, name)?.textContent;
    const label = text('Label') ?? 'WS-SecureConversationWS-SecureConversation';
    const seed = Buffer.concat([Buffer.from(label), bytesIn(child(token, 'Nonce'))]);
    const [offset, length] = [Number(text('Offset') ?? 0), Number(text('Length') ?? 32)];
    return this.#secrets.map(({ name, secret }) => ({
      name: `${length} bytes from ${name}`,
      secret: pSha1(secret, seed, offset + length).subarray(offset),
    }));
  }

  #decrypt(data) {
    const cipher = CIPHERS[algorithmOf(data, 'EncryptionMethod').replace('-cbc', '')];
    const { ivLength, keyLength } = crypto.getCipherInfo(cipher);
    const bytes = bytesIn(child(data, 'CipherData'));
    for (const { name, secret } of this.#keysFor(data).filter(({ secret }) => secret.length === keyLength)) {
      const decipher = crypto.createDecipheriv(cipher, secret, bytes.subarray(0, ivLength)).setAutoPadding(false);
      const padded = decipher.update(bytes.subarray(ivLength));
      const plain = padded.subarray(0, -padded.at(-1));
      if (!isUtf8(plain) || !/^<.*>$/s.test(String(plain).trim())) continue;

      const path = keyPathOf(data);
      const replaced = data.parentNode.localName === 'EncryptedHeader' ? data.parentNode : data;
      const declarations = scopeOf(replaced.parentNode).map(([name, value]) => ` ${name}="${value}"`);
      const wrapper = parse(`<x${declarations.join('')}>${plain}</x>`);
      for (const node of [...wrapper.childNodes]) {
        replaced.parentNode.insertBefore(data.ownerDocument.importNode(node, true), replaced);
      }
      replaced.parentNode.removeChild(replaced);
      return `${childrenOf(wrapper)[0].localName} by ${cipher}, ${name} (${path})`;
    }
    throw new Error(`No known key decrypts ${idOf(data)}.`);
  }

  /** A reference may be to a part as it was `sent`, if that was encrypted first. */
  #verify(signature, sent) {
    const signedInfo = child(signature, 'SignedInfo');
    const parts = all(signedInfo, 'Reference').map((reference) => {
      const uri = reference.getAttribute('URI');
      const hash = algorithmOf(reference, 'DigestMethod');
      const matches = (part) =>
        part &&
        crypto
          .createHash(hash)
          .update(canonical(part, prefixesIn(reference)))
          .digest()
          .equals(bytesIn(child(reference, 'DigestValue')));
      const [plain, cipherText] = [byId(signature, uri), byId(sent, uri)];
      if (matches(plain)) return `${plain.localName} ${hash}`;
      if (matches(cipherText)) return `encrypted ${cipherText.localName} ${hash}`;
      throw new Error(`The digest of ${uri} is wrong.`);
    });
    const method = algorithmOf(signedInfo, 'SignatureMethod');
    const [kind, hash] = method.split('-');
    const text = Buffer.from(canonical(signedInfo, prefixesIn(child(signedInfo, 'CanonicalizationMethod'))));
    const value = bytesIn(child(signature, 'SignatureValue'));
    const signer =
      kind === 'rsa'
        ? OWNERS.find(({ key }) => crypto.verify(hash, text, key, value))
        : this.#keysFor(signature).find(({ secret }) =>
            crypto.createHmac(hash, secret).update(text).digest().equals(value),
          );
    if (signer === undefined) throw new Error('No known key has made the signature.');
    return { method, key: `${signer.name} (${keyPathOf(signature)})`, parts: parts.sort() };
  }
}

/** An issuer's encrypted token is for the service to open. */
function isIssued(data) {
  return [data.parentNode, data.parentNode.parentNode].some((node) => node?.localName === 'RequestedSecurityToken');
}
