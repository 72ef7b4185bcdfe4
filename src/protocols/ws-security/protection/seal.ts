// Signs and encrypts a message, and lays out its Security header as WCF does: each token before its first use.
import { ServiceModelError } from '../../../errors.js';
import { isFaultBody, type EnvelopeWriting, type OutgoingMessage } from '../../../message/message.js';
import {
  createTextReader,
  createTextWriter,
  elementXml,
  escapeAttribute,
  startTagOf,
  type XmlElement,
} from '../../../xml/index.js';
import { idOf, newElementId, timestampXml } from '../header.js';
import { WSSE, WSSE11, WSU, XENC } from '../names.js';
import { derivedKey } from '../tokens/derived-key.js';
import { newEncryptedKey } from '../tokens/encrypted-key.js';
import type { Token } from '../tokens/token.js';
import { canonicalXml, readCanonicalXml, type Node } from '../xml/canonical-xml.js';
import { encryptedDataXml } from '../xml/encryption.js';
import { Digest, digestOf } from '../xml/keys.js';
import { writeSignature, type SignedPart } from '../xml/signature.js';
import { endTagOf, openEnvelope, type Envelope } from './envelope.js';
import { hasKey, type Protection } from './protection.js';
import type { ProtectionRules } from './rules.js';

const UNLIMITED = { maxDepth: Infinity, maxMessageBytes: Infinity };
const SIGNATURE_ID = '_s';

/** The message, to be protected when it is written: only then does it have all its addressing. */
export function seal(message: OutgoingMessage, rules: ProtectionRules, protection: Protection): OutgoingMessage {
  if (message.attachments?.length) {
    throw new ServiceModelError('NOT_SUPPORTED', 'Message security cannot protect MIME attachments. Use MTOM.');
  }
  return {
    ...message,
    seal: (addressed, writer, envelopes) =>
      writer.writeDocument(new Sealing({ ...addressed, seal: undefined }, envelopes, rules, protection).envelopeXml()),
  };
}

/** The work on one message. */
class Sealing {
  readonly #rules: ProtectionRules;
  readonly #protection: Protection;
  readonly #plain: Uint8Array;
  readonly #envelope: Envelope;
  readonly #signsBody: boolean;
  readonly #encryptsBody: boolean;
  readonly #signedParts: SignedPart[] = [];
  readonly #encryptedIds: string[] = [];
  /** Made when the first part is encrypted. */
  #encrypting: (Token & { readonly xmlWith?: (listXml: string) => string }) | undefined;
  #idCount = 0;

  constructor(message: OutgoingMessage, envelopes: EnvelopeWriting, rules: ProtectionRules, protection: Protection) {
    const writer = createTextWriter();
    envelopes.write(writer, message);
    this.#plain = writer.finish();
    this.#envelope = openEnvelope(createTextReader(this.#plain, UNLIMITED), rules.version);
    this.#rules = rules;
    this.#protection = protection;
    // WCF's secure sessions want their faults encrypted, whatever the contract asks.
    const level =
      isFaultBody(message.body) && protection.token!.secret ? 'encryptAndSign' : rules.levelOf(message.action);
    this.#encryptsBody = level === 'encryptAndSign';
    this.#signsBody = this.#encryptsBody || (level === 'sign' && rules.signs('body'));
  }

  envelopeXml(): string {
    const { root, header } = this.#envelope;
    const body = this.#bodyXml();
    const headers = header?.elements().map((element) => this.#headerXml(element)) ?? [];
    const soap = root.prefix;
    const start = startTagOf({ ...root, declarations: [...root.declarations, { prefix: 'u', namespace: WSU }] });
    const security = `<o:Security${this.#securityAttributes(soap)} xmlns:o="${WSSE}">${this.#securityContent()}</o:Security>`;
    return `${start}<${soap}:Header>${headers.join('')}${security}</${soap}:Header>${body}${endTagOf(root)}`;
  }

  #securityAttributes(soap: string): string {
    const { security, version } = this.#rules;
    const { mustUnderstand = true, actor } = security;
    const role = actor
      ? ` ${soap}:${version.envelope === 'soap11' ? 'actor' : 'role'}="${escapeAttribute(actor)}"`
      : '';
    return (mustUnderstand ? ` ${soap}:mustUnderstand="1"` : '') + role;
  }

  #bodyXml(): string {
    const { reader, root, body } = this.#envelope;
    const { order, suite } = this.#rules;
    const tag = this.#withId(body);
    const content = this.#plain.subarray(reader.position, -(endTagOf(body) + endTagOf(root)).length);
    const around = (inner: string) => startTagOf(tag) + inner + endTagOf(body);
    const xml = around(this.#encryptsBody ? this.#encrypt(content, 'Content') : Buffer.from(content).toString());
    if (this.#encryptsBody && order === 'encryptBeforeSign') {
      this.#signXml(tag.id, xml);
    } else if (this.#signsBody) {
      const digest = new Digest(suite.digestHash);
      readCanonicalXml(reader, digest.add, {}, tag);
      this.#signedParts.push({ id: tag.id, digest: digest.finish() });
    }
    return xml;
  }

  #headerXml(header: XmlElement): string {
    const rules = this.#rules;
    const isEncrypted =
      this.#encryptsBody &&
      rules.encryptsHeaders &&
      rules.isContractHeader({ name: header.localName, namespace: header.namespace });
    if (!isEncrypted && !rules.signs('headers')) return elementXml(header);
    const plain = this.#withId(header);
    const signsCipher = isEncrypted && rules.order === 'encryptBeforeSign';
    if (!signsCipher) this.#sign(plain.id, canonicalXml(plain));
    if (!isEncrypted) return elementXml(plain);

    // .NET wants the attributes of the Security header here, whatever the plain header has.
    const id = this.#newId();
    const xml =
      `<k:EncryptedHeader${this.#securityAttributes(this.#envelope.root.prefix)} u:Id="${id}" xmlns:k="${WSSE11}">` +
      `${this.#encrypt(elementXml(plain), 'Element', id)}</k:EncryptedHeader>`;
    if (signsCipher) this.#signXml(id, xml);
    return xml;
  }

  #securityContent(): string {
    const { suite, security, order, encryptsTokens } = this.#rules;
    const { token, supporting = [], confirmations = [] } = this.#protection;
    let timestamp = '';
    if (security.includeTimestamp !== false) {
      // An id of its own makes the signature differ from every other, by which a receiver knows a replay.
      const id = newElementId();
      timestamp = timestampXml(security, id);
      if (this.#rules.signs('timestamp')) this.#sign(id, timestamp);
    }
    if (token!.xml !== undefined && this.#rules.signs('token')) this.#signXml(token!.id!, token!.xml);

    const hidesSignatures = this.#encryptsBody && order === 'signBeforeEncryptAndEncryptSignature';
    const hidden = (xml: string) => (hidesSignatures ? this.#encrypt(xml, 'Element') : xml);
    let middle = '';
    for (const { id, xml } of supporting.filter((each) => !hasKey(each))) {
      if (encryptsTokens || this.#rules.signs('userName')) this.#signXml(id!, xml!);
      middle += encryptsTokens ? this.#encrypt(xml!, 'Element') : xml;
    }
    const endorsers = supporting.filter(hasKey).map((each, index) => {
      const signing = this.#signingKey(each, `_k${index}`);
      middle += (each.xml ?? '') + (signing === each ? '' : signing.xml);
      return signing;
    });
    for (const value of confirmations) {
      const id = this.#newId();
      const xml = `<k:SignatureConfirmation xmlns:k="${WSSE11}" xmlns:u="${WSU}" Value="${value}" u:Id="${id}"></k:SignatureConfirmation>`;
      this.#sign(id, xml);
      middle += hidden(xml);
    }

    const sign = (parts: readonly SignedPart[], key: Token, id?: string) =>
      writeSignature(parts, key.secret ?? key.privateKey!, key.referenceXml!, suite, id);
    const signing = this.#signingKey(token!, '_ks');
    const main = sign(this.#signedParts, signing, endorsers.length > 0 ? SIGNATURE_ID : undefined);
    const endorsed = endorsers.length > 0 ? [{ id: SIGNATURE_ID, digest: this.#digestOfXml(main.xml) }] : [];
    const signatures = [main, ...endorsers.map((key) => sign(endorsed, key))];
    this.#protection.signed?.(signatures.map(({ value }) => value));
    middle += signatures.map(({ xml }) => hidden(xml)).join('');
    return timestamp + (token!.xml ?? '') + (signing === token ? '' : signing.xml) + this.#withReferenceList(middle);
  }

  /** Adds the encrypting key and the list of what it encrypts. A receiver decrypts when it meets that list. */
  #withReferenceList(signaturesXml: string): string {
    const key = this.#encrypting;
    if (key === undefined) return signaturesXml;
    const references = this.#encryptedIds.map((id) => `<e:DataReference URI="#${id}"/>`).join('');
    if (this.#listsInKey) return key.xmlWith!(`<e:ReferenceList>${references}</e:ReferenceList>`) + signaturesXml;
    const keyXml = key === this.#protection.token ? '' : key.xml;
    const list = `<e:ReferenceList xmlns:e="${XENC}">${references}</e:ReferenceList>`;
    return this.#rules.order === 'encryptBeforeSign' ? keyXml + signaturesXml + list : keyXml + list + signaturesXml;
  }

  /** The form of WS-Security 1.0, in which an EncryptedKey names its parts, and they do not name it. */
  get #listsInKey(): boolean {
    return this.#protection.recipient !== undefined && this.#rules.order !== 'encryptBeforeSign';
  }

  #signingKey(token: Token, id: string): Token {
    const { derivesKeys, suite, trust } = this.#rules;
    return token.secret && derivesKeys ? derivedKey(token, id, suite.signingKeyBytes, trust) : token;
  }

  #encryptingKey(): Token {
    const { derivesKeys, suite, trust } = this.#rules;
    const { token, recipient } = this.#protection;
    if (!token!.secret) return newEncryptedKey(recipient!, this.#rules);
    return derivesKeys ? derivedKey(token!, '_ke', suite.cipher.keyBytes, trust) : token!;
  }

  /** `listedAs` is the id of an element around it, which the list names in its place. */
  #encrypt(plain: string | Uint8Array, type: 'Element' | 'Content', listedAs?: string): string {
    const key = (this.#encrypting ??= this.#encryptingKey());
    const id = this.#newId();
    this.#encryptedIds.push(listedAs ?? id);
    return encryptedDataXml(
      plain,
      { id, type },
      key.secret!,
      this.#listsInKey ? undefined : key.referenceXml,
      this.#rules.suite,
    );
  }

  #sign(id: string, canonical: string): void {
    this.#signedParts.push({ id, digest: digestOf(this.#rules.suite.digestHash, canonical) });
  }

  #signXml(id: string, xml: string): void {
    this.#signedParts.push({ id, digest: this.#digestOfXml(xml) });
  }

  /** Of an element that may use the envelope's prefixes. */
  #digestOfXml(xml: string): string {
    const { root } = this.#envelope;
    const reader = createTextReader(
      `<x xmlns:${root.prefix}="${root.namespace}" xmlns:u="${WSU}">${xml}</x>`,
      UNLIMITED,
    );
    const digest = new Digest(this.#rules.suite.digestHash);
    reader.readStartElement();
    readCanonicalXml(reader, digest.add);
    return digest.finish();
  }

  #withId(element: XmlElement): Node & Pick<XmlElement, 'declarations'> & { readonly id: string } {
    const { prefix, localName, namespace, children } = element;
    let { attributes, declarations } = element;
    let id = idOf(element);
    if (id === undefined) {
      let own = 'u';
      while (element.lookupNamespace(own) !== undefined) own += 'u';
      if (own !== 'u') declarations = [...declarations, { prefix: own, namespace: WSU }];
      attributes = [...attributes, idAttribute(own, (id = this.#newId()))];
    }
    return { prefix, localName, namespace, attributes, declarations, children, id };
  }

  #newId(): string {
    return `_${this.#idCount++}`;
  }
}

function idAttribute(prefix: string, value: string): XmlElement['attributes'][number] {
  return { prefix, localName: 'Id', namespace: WSU, value };
}
