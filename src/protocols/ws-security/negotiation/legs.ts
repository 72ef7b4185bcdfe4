// The messages of a negotiation, which carry a handshake's tokens and then the key, and the hash that covers them all.
import type { OutgoingMessage } from '../../../message/message.js';
import { encodeBase64, escapeAttribute, type XmlElement } from '../../../xml/index.js';
import { onlyChild, parseSecurityXml } from '../header.js';
import { BASE64_BINARY, WSU, XENC, type TrustVersion } from '../names.js';
import {
  contextIn,
  grantedTermsXml,
  grantedTokenXml,
  invalidRequest,
  keyBytesIn,
  xmlMessage,
  type Grant,
  type IssuedContext,
} from '../trust.js';
import { canonicalXml, type Node } from '../xml/canonical-xml.js';
import { cipherValueOf, encryptedKeyXml, encryptionMethodOf } from '../xml/encryption.js';
import { computeKey, nodeCrypto } from '../xml/keys.js';
import { base64In } from '../xml/signature.js';
import type { HandshakeKind } from './handshake.js';

const REQUEST = 'RequestSecurityToken';
const RESPONSE = 'RequestSecurityTokenResponse';
const COLLECTION = 'RequestSecurityTokenResponseCollection';

const KEY_WRAPS = {
  spnego: 'http://schemas.xmlsoap.org/2005/02/trust/spnego#GSS_Wrap',
  tlsnego: 'http://schemas.xmlsoap.org/2005/02/trust/tlsnego#TLS_Wrap',
};

/** SPNEGO takes three round trips at most, and TLS as many. */
export const MAX_ROUND_TRIPS = 6;
const MAX_CONTEXT_CHARACTERS = 256;
const COMBINED_HASH_BYTES = 32;

/** A leg as it came. */
export interface Leg {
  /** The same in all legs of one negotiation. */
  readonly correlation: string;
  readonly element: XmlElement;
}

/** What a client finds in an answer. */
export interface Answer {
  readonly token: Uint8Array | undefined;
  /** Only in the last. */
  readonly grant?: {
    readonly wrappedKey: Uint8Array;
    /** Throws unless the host has this key, and has seen the same legs. */
    contextWith(key: Uint8Array): IssuedContext;
  };
}

/** The action of a client's first leg, or of the legs that follow it. */
export function legAction({ trust }: TrustVersion, kind: 'RST' | 'RSTR'): string {
  return `${trust}/${kind}/Issue`;
}

/** Reads the body of a client's leg, far enough to tell whose it is. */
export function readClientLeg(version: TrustVersion, bodyXml: string, isFirst: boolean): Leg {
  return legIn(version, parseSecurityXml(bodyXml), isFirst ? REQUEST : RESPONSE);
}

function legIn(version: TrustVersion, element: XmlElement, name: string): Leg {
  const correlation = element.attribute('Context');
  if (element.localName !== name || element.namespace !== version.trust || !correlation) {
    throw invalidRequest(version, `The body is not a ${name} with a Context.`);
  }
  if (correlation.length > MAX_CONTEXT_CHARACTERS) {
    throw invalidRequest(version, `A Context may have at most ${MAX_CONTEXT_CHARACTERS} characters.`);
  }
  return { correlation, element };
}

/** Writes and reads the legs of one negotiation, at either end, and hashes each as it passes. */
export class Legs {
  readonly #version: TrustVersion;
  readonly #kind: HandshakeKind;
  readonly #correlation: string;
  readonly #hash = nodeCrypto().createHash('sha1');
  #valueType: string;

  constructor(version: TrustVersion, kind: HandshakeKind, correlation: string) {
    this.#version = version;
    this.#kind = kind;
    this.#correlation = correlation;
    // WCF's constant for February 2005 begins with a space, and its older hosts take no other.
    const space = kind === 'tlsnego' && !version.collectsResponses ? ' ' : '';
    this.#valueType = `${space}http://schemas.xmlsoap.org/ws/2005/02/trust/${kind}`;
  }

  /** The client's first leg. */
  writeRequest(token: Uint8Array, keyBytes: number): OutgoingMessage {
    const { trust, conversation } = this.#version;
    const content =
      `<t:TokenType>${conversation}/sct</t:TokenType><t:RequestType>${trust}/Issue</t:RequestType>` +
      `<t:KeySize>${keyBytes * 8}</t:KeySize>${this.#exchangeXml(token)}`;
    return this.#message('RST', this.#elementXml(REQUEST, content));
  }

  /** A leg in the middle, from either end. */
  writeResponse(token: Uint8Array): OutgoingMessage {
    return this.#message('RSTR', this.#elementXml(RESPONSE, this.#exchangeXml(token)));
  }

  /** The host's last leg. */
  writeGrant(
    grant: Grant & { readonly secret: Uint8Array },
    wrappedKey: Uint8Array,
    token: Uint8Array | undefined,
  ): OutgoingMessage {
    const { trust, collectsResponses } = this.#version;
    const granted = this.#elementXml(
      RESPONSE,
      grantedTokenXml(this.#version, grant) +
        `<t:RequestedProofToken>${encryptedKeyXml(wrappedKey, KEY_WRAPS[this.#kind])}</t:RequestedProofToken>` +
        grantedTermsXml(grant, grant.secret.length) +
        (token ? this.#exchangeXml(token) : ''),
    );
    const hash = encodeBase64(this.#combinedHash(parseSecurityXml(granted), grant.secret));
    const proof = this.#elementXml(
      RESPONSE,
      `<t:Authenticator><t:CombinedHash>${hash}</t:CombinedHash></t:Authenticator>`,
    );
    return xmlMessage(
      collectsResponses ? `${trust}/RSTRC/IssueFinal` : legAction(this.#version, 'RSTR'),
      `<t:${COLLECTION} xmlns:t="${trust}">${granted}${proof}</t:${COLLECTION}>`,
    );
  }

  /** The size of the key that a client's first leg asks for. */
  keyBytesIn({ element }: Leg): number {
    const version = this.#version;
    const type = onlyChild(element, 'RequestType', version.trust)?.text.trim() ?? `${version.trust}/Issue`;
    if (type !== `${version.trust}/Issue`) throw invalidRequest(version, 'The RequestType must be Issue.');
    return keyBytesIn(version, element);
  }

  /** The token in a client's leg. */
  readToken({ element }: Leg): Uint8Array {
    this.#add(element);
    const token = this.#tokenIn(element);
    if (token === undefined) throw invalidRequest(this.#version, 'The message has no BinaryExchange.');
    return token;
  }

  /** Reads the body of a host's leg. */
  readAnswer(bodyXml: string): Answer {
    const version = this.#version;
    const { trust } = version;
    const root = parseSecurityXml(bodyXml);
    const isLast = root.localName === COLLECTION && root.namespace === trust;
    const [response, proof] = (isLast ? root.elements() : [root]).map((each) => {
      if (legIn(version, each, RESPONSE).correlation === this.#correlation) return each;
      throw invalidRequest(version, 'The answer belongs to another negotiation.');
    });
    if (!isLast) {
      this.#add(root);
      return { token: this.#tokenIn(root) };
    }
    const key = onlyChild(onlyChild(response, 'RequestedProofToken', trust), 'EncryptedKey', XENC);
    if (response === undefined || key === undefined || encryptionMethodOf(key) !== KEY_WRAPS[this.#kind]) {
      throw invalidRequest(version, 'The last answer has no key that the handshake has encrypted.');
    }
    const hash = onlyChild(onlyChild(proof, 'Authenticator', trust), 'CombinedHash', trust);
    if (hash === undefined) throw invalidRequest(version, 'The last answer has no CombinedHash.');
    const contextWith = (secret: Uint8Array): IssuedContext => {
      const [sent, expected] = [base64In(hash), this.#combinedHash(response, secret)];
      if (sent.length === expected.length && nodeCrypto().timingSafeEqual(sent, expected)) {
        return contextIn(version, response, secret);
      }
      throw invalidRequest(version, 'The CombinedHash is wrong: a message was changed on its way.');
    };
    return { token: this.#tokenIn(response), grant: { wrappedKey: cipherValueOf(key), contextWith } };
  }

  #tokenIn(element: XmlElement): Uint8Array | undefined {
    const exchange = onlyChild(element, 'BinaryExchange', this.#version.trust);
    if (exchange === undefined) return undefined;
    const valueType = exchange.attribute('ValueType');
    if (valueType?.trim() !== this.#valueType.trim()) {
      const problem = `The BinaryExchange is not of the type ${this.#kind}. "clientCredential" must be the same on both sides.`;
      throw invalidRequest(this.#version, problem);
    }
    // The peer is answered in its own spelling.
    this.#valueType = valueType;
    return base64In(exchange);
  }

  #exchangeXml(token: Uint8Array): string {
    const attributes = `ValueType="${escapeAttribute(this.#valueType)}" EncodingType="${BASE64_BINARY}"`;
    return `<t:BinaryExchange ${attributes}>${encodeBase64(token)}</t:BinaryExchange>`;
  }

  #elementXml(name: string, content: string): string {
    const namespaces = `xmlns:t="${this.#version.trust}"${name === RESPONSE ? ` xmlns:u="${WSU}"` : ''}`;
    return `<t:${name} Context="${escapeAttribute(this.#correlation)}" ${namespaces}>${content}</t:${name}>`;
  }

  #message(kind: 'RST' | 'RSTR', xml: string): OutgoingMessage {
    // .NET's prefix in WS-Trust 1.3. No value can hold a `<` or a quote, so only names are changed.
    const spelt = this.#version.collectsResponses
      ? xml.replace(/(<\/?)t:/g, '$1trust:').replace('" xmlns:t="', '" xmlns:trust="')
      : xml;
    this.#add(parseSecurityXml(spelt));
    return xmlMessage(legAction(this.#version, kind), spelt);
  }

  #add(element: Node): void {
    this.#hash.update(canonicalXml(element));
  }

  /** Ends the hash with the last leg, of which the token and its key do not count. */
  #combinedHash(response: XmlElement, key: Uint8Array): Uint8Array {
    const omitted: unknown[] = ['RequestedSecurityToken', 'RequestedProofToken'].flatMap((name) =>
      response.elements(name, this.#version.trust),
    );
    const { prefix, localName, namespace, attributes, children } = response;
    this.#add({ prefix, localName, namespace, attributes, children: children.filter((it) => !omitted.includes(it)) });
    return computeKey(key, Buffer.concat([Buffer.from('AUTH-HASH'), this.#hash.digest()]), COMBINED_HASH_BYTES);
  }
}
