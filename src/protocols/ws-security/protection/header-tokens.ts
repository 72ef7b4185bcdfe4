// The tokens in a Security header that has arrived, and the keys that its references lead to.
import type { XmlElement } from '../../../xml/index.js';
import { checkTimestamp, idOf, onlyChild } from '../header.js';
import { badContextToken, DSIG, invalidSecurity, securityFault, WSSE, WSU, XENC } from '../names.js';
import { readDerivedKey } from '../tokens/derived-key.js';
import { nameIn } from '../tokens/references.js';
import type { TokenReader } from '../tokens/token.js';
import type { SigningKey } from '../xml/signature.js';
import type { FoundToken } from './protection.js';
import type { ProtectionRules } from './rules.js';

/** Each may cost an RSA operation, and the sender is not known yet. WCF's own headers have a dozen elements at most. */
const MAX_ELEMENTS = 32;
/** The message's own, and one for each token that can endorse it. A sender can choose a key that is slow to check. */
const MAX_SIGNATURES = 4;

/** A key, with the token that it is, or is derived from. */
export interface FoundKey {
  readonly key: SigningKey;
  readonly source: FoundToken;
}

/** Sorts the elements of one Security header. Tokens may come after what refers to them. */
export class HeaderTokens {
  /** With the element that each came in. */
  readonly included = new Map<FoundToken, XmlElement>();
  readonly signatures: XmlElement[] = [];
  readonly #rules: ProtectionRules;
  readonly #readers: readonly TokenReader[];
  readonly #named = new Map<string, FoundToken | XmlElement>();
  #count = 0;

  constructor(rules: ProtectionRules, readers: readonly TokenReader[]) {
    this.#rules = rules;
    this.#readers = readers;
  }

  /** Takes a signature or a token. It throws for any other element, which would go unchecked. */
  add(element: XmlElement): void {
    const { localName, namespace } = element;
    this.#countElement();
    if (localName === 'Signature' && namespace === DSIG) {
      if (this.signatures.push(element) <= MAX_SIGNATURES) return;
      throw invalidSecurity(`A message may have at most ${MAX_SIGNATURES} signatures.`);
    }
    const isDerived = localName === 'DerivedKeyToken' && namespace === this.#rules.trust.conversation;
    const entry = isDerived ? element : this.#read(element);
    const id = idOf(element);
    if (id !== undefined) this.#name(`#${id}`, entry);
    if (!('token' in entry)) return;
    this.included.set(entry, element);
    for (const name of entry.token.names ?? []) this.#name(name, entry);
  }

  /** The key of a signature or of an encrypted part. */
  keyOf(owner: XmlElement): FoundKey {
    const keyInfo = onlyChild(owner, 'KeyInfo', DSIG);
    const embedded = onlyChild(onlyChild(keyInfo, 'SecurityTokenReference', WSSE) ?? keyInfo, 'EncryptedKey', XENC);
    if (embedded) this.#countElement();
    const entry = embedded ? this.#read(embedded) : (this.#impliedKey(keyInfo) ?? this.#find(nameIn(keyInfo)));
    if ('token' in entry) return keyIn(entry);
    const source = this.#find(nameIn(entry));
    if (!('token' in source && source.token.secret))
      throw invalidSecurity('A key is derived from one that is not a secret.');
    return { key: readDerivedKey(entry, source.token.secret), source };
  }

  /** XML Signature lets the KeyInfo go where the key is plain from the context, as a header's only certificate is. */
  #impliedKey(keyInfo: XmlElement | undefined): FoundToken | undefined {
    if (keyInfo !== undefined) return undefined;
    const certificates = [...this.included.keys()].filter(({ token }) => token.certificate);
    return certificates.length === 1 ? certificates[0] : undefined;
  }

  #countElement(): void {
    if (++this.#count > MAX_ELEMENTS)
      throw invalidSecurity(`A message may have at most ${MAX_ELEMENTS} tokens and signatures.`);
  }

  #name(name: string, entry: FoundToken | XmlElement): void {
    if ((this.#named.get(name) ?? entry) !== entry) throw invalidSecurity('Two tokens have the same name.');
    this.#named.set(name, entry);
  }

  #read(element: XmlElement): FoundToken {
    for (const reader of this.#readers) {
      const token = reader.read?.(element);
      if (token) return { token, reader };
    }
    if (element.localName === 'SecurityContextToken' && element.namespace === this.#rules.trust.conversation) {
      throw badContextToken(this.#rules.trust);
    }
    const { mode, clientCredential } = this.#rules.security;
    throw securityFault(
      'UnsupportedSecurityToken',
      `${element.localName.slice(0, 64)} is not supported in the Security header of this endpoint, whose security is ` +
        `"${mode}" with the clientCredential "${clientCredential}".`,
    );
  }

  #find(name: string): FoundToken | XmlElement {
    const known = this.#named.get(name);
    if (known) return known;
    this.#countElement();
    for (const reader of this.#readers) {
      const token = reader.find?.(name);
      if (token === undefined) continue;
      const found = { token, reader };
      this.#named.set(name, found);
      return found;
    }
    const advice = this.#rules.security.asymmetric
      ? ' A certificate that is only named must be in "tls.ca", or in a client\'s "identity: { certificate }".'
      : '';
    throw invalidSecurity(`A signature or an encrypted part names a key that this side does not have.${advice}`);
  }
}

/** A token's own key. */
export function keyIn(source: FoundToken): FoundKey {
  const key = source.token.secret ?? source.token.publicKey;
  if (key === undefined) throw invalidSecurity('A token that has no key is used as one.');
  return { key, source };
}

/** The header's timestamp, if it is current. It throws if the binding wants one and there is none. */
export function checkedTimestamp(
  header: XmlElement,
  { security }: ProtectionRules,
): { element?: XmlElement; createdAt?: number } {
  const element = onlyChild(header, 'Timestamp', WSU);
  if (element !== undefined) return { element, createdAt: checkTimestamp(element, security) };
  if (security.includeTimestamp === false) return {};
  throw invalidSecurity('The Security header has no Timestamp. "includeTimestamp" must be the same on both sides.');
}
