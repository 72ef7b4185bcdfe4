// The keys of WS-SecureConversation that are made from a token's secret, so that the secret itself is never used.
import type { XmlElement } from '../../../xml/index.js';
import { onlyChild } from '../header.js';
import { invalidSecurity, WSU, type TrustVersion } from '../names.js';
import { computeKey, nodeCrypto } from '../xml/keys.js';
import { base64In } from '../xml/signature.js';
import { uriReferenceXml } from './references.js';
import type { Token } from './token.js';

const DEFAULT_LABEL = 'WS-SecureConversationWS-SecureConversation';
const DEFAULT_KEY_BYTES = 32;
const MIN_KEY_BYTES = 16;
/** These three are WCF's limits too. */
const MAX_OFFSET = 64;
const MAX_KEY_BYTES = 128;
const MAX_SEED_CHARACTERS = 256;
const MAX_REMEMBERED_KEYS = 8;

/** A session's messages repeat their nonces, ours as WCF's, which saves a dozen HMACs in each. */
const ourKeys = new WeakMap<Token, Map<string, Token>>();
const peersKeys = new WeakMap<Uint8Array, Map<string, Uint8Array>>();

function remembered<Owner extends object, T>(
  all: WeakMap<Owner, Map<string, T>>,
  owner: Owner,
  name: string,
  make: () => T,
): T {
  let own = all.get(owner);
  if (own === undefined) all.set(owner, (own = new Map()));
  let value = own.get(name);
  if (value === undefined) {
    if (own.size === MAX_REMEMBERED_KEYS) own.clear();
    own.set(name, (value = make()));
  }
  return value;
}

function derive(secret: Uint8Array, label: string, nonce: Uint8Array, offset: number, length: number): Uint8Array {
  return computeKey(secret, Buffer.concat([Buffer.from(label), nonce]), offset + length).subarray(offset);
}

/** A DerivedKeyToken with this id, made from a token that has a secret. */
export function derivedKey(token: Token, id: string, length: number, { conversation }: TrustVersion): Token {
  return remembered(ourKeys, token, `${id} ${length}`, () => {
    const nonce = nodeCrypto().randomBytes(16);
    const size = length === DEFAULT_KEY_BYTES ? '' : `<c:Offset>0</c:Offset><c:Length>${length}</c:Length>`;
    return {
      id,
      xml:
        `<c:DerivedKeyToken u:Id="${id}" xmlns:c="${conversation}" xmlns:u="${WSU}">${token.referenceXml}${size}` +
        `<c:Nonce>${nonce.toString('base64')}</c:Nonce></c:DerivedKeyToken>`,
      referenceXml: uriReferenceXml(`#${id}`, `${conversation}/dk`),
      secret: derive(token.secret!, DEFAULT_LABEL, nonce, 0, length),
    };
  });
}

/** The key that a DerivedKeyToken describes, given the secret of the token that it points at. */
export function readDerivedKey(element: XmlElement, secret: Uint8Array): Uint8Array {
  const child = (name: string) => onlyChild(element, name, element.namespace);
  const length = Number(child('Length')?.text ?? DEFAULT_KEY_BYTES);
  const offset = Number(child('Offset')?.text ?? Number(child('Generation')?.text ?? 0) * length);
  const label = child('Label')?.text ?? DEFAULT_LABEL;
  const nonce = child('Nonce');
  const isInRange = (value: number, min: number, max: number) =>
    Number.isInteger(value) && min <= value && value <= max;
  if (
    !isInRange(length, MIN_KEY_BYTES, MAX_KEY_BYTES) ||
    !isInRange(offset, 0, MAX_OFFSET) ||
    label.length + (nonce?.text.length ?? Infinity) > MAX_SEED_CHARACTERS ||
    !(element.attribute('Algorithm') ?? '/dk/p_sha1').endsWith('/dk/p_sha1')
  ) {
    throw invalidSecurity('A DerivedKeyToken has a length, offset, label, nonce or algorithm that is not accepted.');
  }
  const name = `${offset} ${length} ${label.length} ${label}${nonce!.text}`;
  return remembered(peersKeys, secret, name, () => derive(secret, label, base64In(nonce), offset, length));
}
