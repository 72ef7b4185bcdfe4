import { createTextReader, readElement, startTagOf, type XmlElement } from '../../../xml/index.js';
import { isEncryptedToken } from '../federation/token-secrets.js';
import { idOf, onlyChild } from '../header.js';
import { DSIG, invalidSecurity, WSSE11, XENC } from '../names.js';
import { decryptData } from '../xml/encryption.js';
import { keyIn, type FoundKey, type HeaderTokens } from './header-tokens.js';
import type { FoundToken } from './protection.js';
import type { ProtectionRules } from './rules.js';

/** Of all the headers and tokens of a message together. They become trees before their sender is known. */
const MAX_DECRYPTED_BYTES = 1024 * 1024;
const MAX_DECRYPTED_ELEMENTS = 256;

const is = (element: XmlElement, localName: string, namespace: string) =>
  element.localName === localName && element.namespace === namespace;

/** Decrypts the parts of one message, and remembers which key hid which. */
export class Decryption {
  readonly #tokens: HeaderTokens;
  readonly #rules: ProtectionRules;
  readonly #envelope: XmlElement;
  readonly #hiddenBy = new Map<XmlElement, FoundToken>();
  #bytes = 0;

  constructor(tokens: HeaderTokens, rules: ProtectionRules, envelope: XmlElement) {
    this.#envelope = envelope;
    this.#tokens = tokens;
    this.#rules = rules;
  }

  /** Whether a header, or a child of the Security header, stands in for another element. */
  static isEncrypted(element: XmlElement): boolean {
    return is(element, 'EncryptedData', XENC) || is(element, 'EncryptedHeader', WSSE11);
  }

  /** Whether the sender has encrypted this child of the Security header. What an issuer has is a token in itself. */
  isPart(element: XmlElement): boolean {
    const takesTokens = this.#rules.security.clientCredential === 'issuedToken';
    return Decryption.isEncrypted(element) && !(takesTokens && isEncryptedToken(element));
  }

  /** Whether it is the list of the encrypted parts. They are found by their places, so it is not needed. */
  static isList(element: XmlElement): boolean {
    return is(element, 'ReferenceList', XENC);
  }

  /** The element that an encrypted one stands in for. */
  elementOf(encrypted: XmlElement): XmlElement {
    const data = encrypted.namespace === XENC ? encrypted : onlyChild(encrypted, 'EncryptedData', XENC);
    if (data === undefined) throw invalidSecurity(`${encrypted.localName} holds no EncryptedData.`);
    const { plain, source } = this.#decrypt(data, encrypted);
    if ((this.#bytes += plain.length) > MAX_DECRYPTED_BYTES || this.#hiddenBy.size === MAX_DECRYPTED_ELEMENTS) {
      throw invalidSecurity('The message has too much in encrypted headers and tokens.');
    }
    // The plain text may use the prefixes of the place where it stood.
    const around = startTagOf({
      prefix: '',
      localName: 'x',
      attributes: [],
      declarations: scopeOf(encrypted.parent!, this.#envelope),
    });
    const reader = createTextReader(
      Buffer.concat([Buffer.from(around), plain, Buffer.from('</x>')]),
      this.#rules.limits,
    );
    const [element, ...others] = readElement(reader).elements();
    reader.readToEnd();
    if (element === undefined || others.length > 0) throw invalidSecurity('An encrypted part is not one element.');
    this.#hiddenBy.set(element, source);
    return element;
  }

  /** The content of the Body. */
  bodyOf(data: XmlElement, signer: FoundToken): Uint8Array {
    const { plain, source } = this.#decrypt(data, data);
    if (!isKeyFor(source, signer))
      throw invalidSecurity('The Body is encrypted with another token than the one that signs it.');
    return plain;
  }

  /** Whether the element came encrypted, and by a key that goes with the message's signature. */
  isHidden(element: XmlElement, signer: FoundToken): boolean {
    const source = this.#hiddenBy.get(element);
    return source !== undefined && isKeyFor(source, signer);
  }

  #decrypt(data: XmlElement, outer: XmlElement): { plain: Uint8Array; source: FoundToken } {
    const { key, source } = data.element('KeyInfo', DSIG) ? this.#tokens.keyOf(data) : this.#keyThatLists(data, outer);
    if (!ArrayBuffer.isView(key)) throw invalidSecurity('A part is encrypted with a key that is not a secret.');
    return { plain: decryptData(data, key, this.#rules.suite), source };
  }

  #keyThatLists(...parts: XmlElement[]): FoundKey {
    const uris = parts.map((part) => `#${idOf(part)}`);
    for (const [found, element] of this.#tokens.included) {
      const listed = onlyChild(element, 'ReferenceList', XENC)?.elements('DataReference', XENC);
      if (listed?.some((reference) => uris.includes(reference.attribute('URI')!))) return keyIn(found);
    }
    throw invalidSecurity('An encrypted part names no key.');
  }
}

/** A certificate cannot encrypt what it signs, so then any key will do that this side was able to read. */
function isKeyFor(source: FoundToken, signer: FoundToken): boolean {
  return signer.token.secret === undefined || source.token === signer.token;
}

/** The declarations that are in force in the Header, or in the Security header. */
function scopeOf(element: XmlElement, envelope: XmlElement): XmlElement['declarations'] {
  const declarations = [envelope, element.parent, element].flatMap((each) => each?.declarations ?? []);
  return [...new Map(declarations.map((each) => [each.prefix, each])).values()];
}
