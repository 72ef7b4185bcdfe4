import { createTextReader, readElement, startTagOf, type XmlElement } from '../../../xml/index.js';
import { isEncryptedToken } from '../federation/token-secrets.js';
import { idOf, onlyChild } from '../header.js';
import { DSIG, invalidSecurity, WSSE11, XENC } from '../names.js';
import type { Token } from '../tokens/token.js';
import { decryptData } from '../xml/encryption.js';
import { keyIn, type FoundKey, type HeaderTokens } from './header-tokens.js';
import type { ProtectionRules } from './rules.js';

/** Of all the headers and tokens of a message together. They become trees before their sender is known. */
const MAX_DECRYPTED_BYTES = 1024 * 1024;
const MAX_DECRYPTED_ELEMENTS = 256;

const is = (element: XmlElement, localName: string, namespace: string) =>
  element.localName === localName && element.namespace === namespace;

/**
 * Decrypts the parts of one message, which must all be under one token. Otherwise a sender could put somebody else's
 * cipher text into a message of its own, and learn it from whether changed copies are accepted.
 */
export class Decryption {
  /** The token of the parts that have been decrypted, if any have. */
  token: Token | undefined;
  readonly #tokens: HeaderTokens;
  readonly #rules: ProtectionRules;
  readonly #envelope: XmlElement;
  #count = 0;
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
    const plain = this.#decrypt(data, encrypted);
    // The plain text may use the prefixes of the place where it stood.
    const around = startTagOf({
      prefix: '',
      localName: 'x',
      attributes: [],
      declarations: scopeOf(encrypted.parent!, this.#envelope),
    });
    const limits = { ...this.#rules.limits, maxMessageBytes: MAX_DECRYPTED_BYTES };
    const reader = createTextReader(Buffer.concat([Buffer.from(around), plain, Buffer.from('</x>')]), limits);
    const [element, ...others] = readElement(reader).elements();
    reader.readToEnd();
    if ((this.#bytes += reader.weight) > MAX_DECRYPTED_BYTES || ++this.#count > MAX_DECRYPTED_ELEMENTS) {
      throw invalidSecurity('The message has too much in encrypted headers and tokens.');
    }
    if (element === undefined || others.length > 0) throw invalidSecurity('An encrypted part is not one element.');
    return element;
  }

  /** The content of the Body. */
  bodyOf(data: XmlElement): Uint8Array {
    return this.#decrypt(data, data);
  }

  /** Throws unless all parts, so far and from now on, are under this token. */
  requireToken(token: Token): void {
    if ((this.token ??= token) !== token)
      throw invalidSecurity('A part is encrypted with another token than the rest.');
  }

  #decrypt(data: XmlElement, outer: XmlElement): Uint8Array {
    const { key, source } = data.element('KeyInfo', DSIG) ? this.#tokens.keyOf(data) : this.#keyThatLists(data, outer);
    if (!ArrayBuffer.isView(key)) throw invalidSecurity('A part is encrypted with a key that is not a secret.');
    this.requireToken(source.token);
    return decryptData(data, key, this.#rules.suite);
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

/** The declarations that are in force in the Header, or in the Security header. */
function scopeOf(element: XmlElement, envelope: XmlElement): XmlElement['declarations'] {
  const declarations = [envelope, element.parent, element].flatMap((each) => each?.declarations ?? []);
  return [...new Map(declarations.map((each) => [each.prefix, each])).values()];
}
