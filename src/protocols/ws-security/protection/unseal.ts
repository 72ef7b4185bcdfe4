// Decrypts and verifies a message. A reference is followed only to the Body, to a header, or to a child of the Security
// header, and the message that goes up is put together from those very elements: a signed one that has been moved is
// not found, and what stands in its place is not signed.
import type { ProtectionLevel } from '../../../channel/security-settings.js';
import { andThen, type MaybePromise } from '../../../maybe-promise.js';
import type { IncomingMessage } from '../../../message/message.js';
import { soapNames } from '../../../message/soap-names.js';
import { elementXml, startTagOf, type XmlElement } from '../../../xml/index.js';
import { idOf, ourSecurityHeader } from '../header.js';
import { invalidSecurity, WSSE, WSSE11 } from '../names.js';
import type { TokenReader } from '../tokens/token.js';
import { checkReference, checkSignature, type CheckedSignature } from '../xml/signature.js';
import { Decryption } from './decryption.js';
import { endTagOf, type Envelope } from './envelope.js';
import { checkedTimestamp, HeaderTokens } from './header-tokens.js';
import { hasKey, type FoundToken, type Proof } from './protection.js';
import type { ProtectionRules } from './rules.js';
import { openBody, type RunRead } from './sealed-body.js';

/** Of all that the signatures cover, apart from the Body. It is made in one step, and before the sender is known. */
const MAX_CANONICAL_CHARACTERS = 4 * 1024 * 1024;

/** The Security header of an envelope that is meant for us, if it has one. */
export function securityHeaderIn({ header }: Envelope, { security }: ProtectionRules): XmlElement | undefined {
  return ourSecurityHeader(header?.elements('Security', WSSE) ?? [], security);
}

/** What a receiver brings to a message. */
export interface Receiver {
  readonly rules: ProtectionRules;
  readonly readers: readonly TokenReader[];
  readonly run: RunRead;
}

/** Throws unless the message is protected as the rules ask. It gives a promise only if `run` does. */
export function unseal(message: IncomingMessage, envelope: Envelope, receiver: Receiver): MaybePromise<Proof> {
  const security = securityHeaderIn(envelope, receiver.rules);
  if (security === undefined) throw invalidSecurity('The message has no Security header.');
  return new Unsealing(message, envelope, security, receiver).proof();
}

/** The work on one message. */
class Unsealing {
  readonly #message: IncomingMessage;
  readonly #envelope: Envelope;
  readonly #security: XmlElement;
  readonly #receiver: Receiver;
  readonly #rules: ProtectionRules;
  readonly #level: ProtectionLevel;
  readonly #tokens: HeaderTokens;
  readonly #decryption: Decryption;
  /** What a reference may name. */
  readonly #signable = new Map<string, XmlElement>();
  /** For each decrypted element, the one that came. A signature may be of either. */
  readonly #sentAs = new Map<XmlElement, XmlElement>();
  readonly #ids = new Set<string>();
  readonly #confirmations: XmlElement[] = [];

  constructor(message: IncomingMessage, envelope: Envelope, security: XmlElement, receiver: Receiver) {
    const { rules, readers } = receiver;
    this.#message = message;
    this.#envelope = envelope;
    this.#security = security;
    this.#receiver = receiver;
    this.#rules = rules;
    this.#level = rules.levelOf(message.action);
    this.#tokens = new HeaderTokens(rules, readers);
    this.#decryption = new Decryption(this.#tokens, rules, envelope.root);
  }

  proof(): MaybePromise<Proof> {
    const { root, header, body } = this.#envelope;
    const rules = this.#rules;
    const timestamp = checkedTimestamp(this.#security, rules);
    this.#claimIds(header!);
    this.#claimIds(body);
    this.#readSecurityHeader(timestamp.element);
    const headers = header!.elements().filter((each) => each !== this.#security);
    const plainHeaders = headers.map((each) => this.#readHeader(each));
    this.#allow(body);

    const { main, signer, supporting, signatureValues, isHidden } = this.#checkSignatures();
    const isSigned = (element: XmlElement | undefined): boolean =>
      element !== undefined && (main.references.has(idOf(element)!) || isSigned(this.#sentAs.get(element)));
    if (timestamp.element && rules.signs('timestamp')) requireSo(isSigned(timestamp.element), 'Timestamp', 'signed');
    const ownToken = this.#tokens.included.get(signer);
    if (ownToken && rules.signs('token')) requireSo(isSigned(ownToken), ownToken.localName, 'signed');
    for (const each of this.#confirmations) requireSo(isSigned(each), each.localName, 'signed');
    const keyless = [...this.#tokens.included].filter(([{ token }]) => !hasKey(token));
    for (const [found, element] of keyless) {
      const isProtected = rules.encryptsTokens
        ? isSigned(element) && this.#sentAs.has(element)
        : isSigned(element) || !rules.signs('userName');
      if (isProtected) supporting.push(found);
    }
    this.#checkHeaders(plainHeaders, isSigned);
    // A part that nothing vouches for could be changed at will, and the answer would tell whether it is still XML.
    const vouchedFor = [
      ...this.#tokens.signatures,
      ...[signer, ...supporting].map((it) => this.#tokens.included.get(it)),
    ];
    for (const plain of this.#sentAs.keys())
      requireSo(isSigned(plain) || vouchedFor.includes(plain), plain.localName, 'signed');

    const head = startTagOf(root) + startTagOf(header!) + plainHeaders.map(elementXml).join('') + endTagOf(header!);
    const reference = main.references.get(idOf(body)!);
    const sealed = { message: this.#message, envelope: this.#envelope, head, reference, level: this.#level };
    const decrypt = (data: XmlElement) => this.#decryption.bodyOf(data);
    const confirmations = this.#confirmations.map((each) => each.attribute('Value') ?? '');
    // Without a signed timestamp, two honest messages can have one signature, and a replay any time it likes.
    const createdAt = timestamp.element && isSigned(timestamp.element) ? timestamp.createdAt : undefined;
    return andThen(openBody(sealed, decrypt, rules, this.#receiver.run), (message) => {
      const hasUnprovenKey = this.#decryption.token !== undefined && !signer.token.secret && !isHidden;
      return { message, signer, supporting, signatureValues, confirmations, createdAt, hasUnprovenKey };
    });
  }

  #readSecurityHeader(timestamp: XmlElement | undefined): void {
    const encrypted: XmlElement[] = [];
    const take = (element: XmlElement): void => {
      this.#allow(element);
      if (element.localName === 'SignatureConfirmation' && element.namespace === WSSE11)
        this.#confirmations.push(element);
      else if (element !== timestamp) this.#tokens.add(element);
    };
    for (const element of this.#security.elements()) {
      if (this.#decryption.isPart(element)) encrypted.push(element);
      else if (!Decryption.isList(element)) take(element);
    }
    for (const element of encrypted) take(this.#decrypted(this.#allow(element)));
  }

  /** Gives the header as plain text. */
  #readHeader(header: XmlElement): XmlElement {
    this.#allow(header);
    if (!Decryption.isEncrypted(header)) return header;
    const plain = this.#decrypted(header);
    // Those were read before this layer saw the message, and must not be read as something else after it.
    if (this.#isAddressing(plain) || plain.namespace === WSSE)
      throw invalidSecurity('An addressing or Security header is encrypted.');
    return this.#allow(plain);
  }

  #decrypted(encrypted: XmlElement): XmlElement {
    const plain = this.#claimIds(this.#decryption.elementOf(encrypted));
    this.#sentAs.set(plain, encrypted);
    return plain;
  }

  #checkSignatures() {
    const { body } = this.#envelope;
    const { suite, order } = this.#rules;
    const { signatures } = this.#tokens;
    let characters = 0;
    const charge = (count: number): void => {
      if ((characters += count) > MAX_CANONICAL_CHARACTERS) throw invalidSecurity('The signed headers are too large.');
    };
    const checked = signatures.map((element) => {
      const { key, source } = this.#tokens.keyOf(element);
      const signature = checkSignature(element, key, suite, charge);
      const targets = [...signature.references.keys()].map((id) => this.#signable.get(id));
      return { element, source, signature, targets };
    });
    const [main, ...others] = checked.filter(({ targets }) => !targets.some((target) => signatures.includes(target!)));
    if (main === undefined || others.length > 0)
      throw invalidSecurity('The message must have one signature of its own.');
    if (main.source.token.secret) this.#decryption.requireToken(main.source.token);
    const supporting: FoundToken[] = [];
    for (const each of checked) {
      this.#checkReferences(each.signature, each === main ? body : undefined);
      if (each !== main && each.targets.includes(main.element)) supporting.push(each.source);
    }
    const isHidden = this.#sentAs.has(main.element);
    if (this.#level === 'encryptAndSign' && order === 'signBeforeEncryptAndEncryptSignature') {
      requireSo(isHidden, 'Signature', 'encrypted');
    }
    const signatureValues = [main, ...checked.filter((each) => each !== main)].map(({ signature }) => signature.value);
    return { main: main.signature, signer: main.source, supporting, signatureValues, isHidden };
  }

  /** All but the one to `later`. */
  #checkReferences({ references }: CheckedSignature, later: XmlElement | undefined): void {
    for (const [id, reference] of references) {
      const target = this.#signable.get(id);
      if (target === undefined || (target === this.#envelope.body && target !== later)) {
        throw invalidSecurity('A signature names an element that is not where it belongs.');
      }
      if (target !== later) checkReference(target, reference);
    }
  }

  #checkHeaders(plain: readonly XmlElement[], isSigned: (element: XmlElement) => boolean): void {
    const rules = this.#rules;
    const signedByName = new Map<string, boolean>();
    for (const header of plain) {
      const { localName: name, namespace } = header;
      const signed = isSigned(header);
      const mustBeSigned =
        rules.signs('headers') && (rules.isActedOn({ name, namespace }, this.#level) || this.#isAddressing(header));
      // WCF leaves a header unsigned if its contract does not have it. Such a one must not pass for a signed one.
      const key = `${name} ${namespace}`;
      requireSo((signed || !mustBeSigned) && (signedByName.get(key) ?? signed) === signed, name, 'signed');
      signedByName.set(key, signed);
      if (this.#level === 'encryptAndSign' && rules.encryptsHeaders && rules.isContractHeader({ name, namespace })) {
        requireSo(this.#sentAs.has(header), name, 'encrypted');
      }
    }
  }

  #isAddressing({ namespace }: XmlElement): boolean {
    const { version } = this.#rules;
    return version.addressing !== 'none' && namespace === soapNames(version).Action.namespace;
  }

  #allow(element: XmlElement): XmlElement {
    const id = idOf(element);
    if (id !== undefined) this.#signable.set(id, element);
    return element;
  }

  #claimIds(element: XmlElement): XmlElement {
    const id = idOf(element);
    if (id !== undefined && this.#ids.size === this.#ids.add(id).size)
      throw invalidSecurity('Two elements have the same id.');
    for (const child of element.children) if (typeof child !== 'string') this.#claimIds(child);
    return element;
  }
}

function requireSo(isSo: boolean, name: string, how: 'signed' | 'encrypted'): void {
  if (!isSo) throw invalidSecurity(`${name.slice(0, 64)} is not ${how}, as the binding asks.`);
}
