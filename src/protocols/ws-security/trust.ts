// The WS-Trust messages that issue, renew and cancel a security context.
import { createMessage, type OutgoingMessage } from '../../message/message.js';
import { decodeBase64, encodeBase64, escapeAttribute, escapeText, type XmlElement } from '../../xml/index.js';
import { lifetimeXml, newElementId, onlyChild, parseSecurityXml, timeIn } from './header.js';
import { securityFault, WSSE, WSU, type TrustVersion } from './names.js';
import { uriName } from './tokens/references.js';
import type { Token } from './tokens/token.js';
import { canonicalXml } from './xml/canonical-xml.js';
import { computeKey, nodeCrypto } from './xml/keys.js';

/** What a client may ask of a host's contexts. */
export type TrustOperation = 'Issue' | 'Renew' | 'Cancel';

/** Names one key of a context. Only a renewed key has an instance. */
export interface ContextName {
  readonly identifier: string;
  readonly instance: string | undefined;
}

/** A context as its client holds it. Its `xml` is as the host wrote it, and may hold the host's own state. */
export interface IssuedContext extends ContextName, Token {
  readonly lifetimeMs: number;
}

/** A context as its host announces it. */
export interface Grant extends ContextName {
  readonly createdAt: number;
  readonly expiresAt: number;
}

/** A client's request, as a host reads it. */
export interface TrustRequest {
  /** To be sent back. */
  readonly correlation: string | undefined;
  readonly entropy: Uint8Array | undefined;
  readonly keyBytes: number;
  /** The identifier of the context to renew or cancel. */
  readonly target: string | undefined;
}

const KEY_BITS = 256;

/** The action of a request, or of its response. */
export function trustAction({ trust }: TrustVersion, kind: 'RST' | 'RSTR', operation: TrustOperation): string {
  return `${trust}/${kind}/SCT${operation === 'Issue' ? '' : `/${operation}`}`;
}

/** One side's share of a key. */
export function newEntropy(keyBytes = KEY_BITS / 8): Uint8Array {
  return nodeCrypto().randomBytes(keyBytes);
}

/** Points at a context by its identifier, or at its token in the same message. */
export function contextReferenceXml({ conversation }: TrustVersion, uri: string, instance?: string): string {
  const ofInstance =
    instance === undefined ? '' : ` c:Instance="${escapeAttribute(instance)}" xmlns:c="${conversation}"`;
  return (
    `<o:SecurityTokenReference xmlns:o="${WSSE}">` +
    `<o:Reference URI="${escapeAttribute(uri)}"${ofInstance} ValueType="${conversation}/sct"/></o:SecurityTokenReference>`
  );
}

/** One side's share of a key, inside an element that declares the prefixes `t` and `u`. */
export function entropyXml({ trust }: TrustVersion, entropy: Uint8Array): string {
  const secret = `<t:BinarySecret u:Id="${newElementId()}" Type="${trust}/Nonce">${encodeBase64(entropy)}</t:BinarySecret>`;
  return `<t:Entropy>${secret}</t:Entropy>`;
}

/** A message with this body. */
export function xmlMessage(action: string, xml: string): OutgoingMessage {
  return createMessage(action, { kind: 'xml', xml, isFault: false });
}

/** A RequestSecurityToken. Issue and Renew have entropy, as long as the key; Renew and Cancel have a target. */
export function trustRequest(
  version: TrustVersion,
  operation: TrustOperation,
  { entropy, target }: { entropy?: Uint8Array; target?: ContextName | undefined },
): OutgoingMessage {
  const parts = [
    entropy && `<t:TokenType>${version.conversation}/sct</t:TokenType>`,
    `<t:RequestType>${version.trust}/${operation}</t:RequestType>`,
    entropy && `${entropyXml(version, entropy)}<t:KeySize>${entropy.length * 8}</t:KeySize>`,
    target &&
      `<t:${operation}Target>${contextReferenceXml(version, target.identifier, target.instance)}</t:${operation}Target>`,
  ];
  return xmlMessage(
    trustAction(version, 'RST', operation),
    `<t:RequestSecurityToken xmlns:t="${version.trust}" xmlns:u="${WSU}">${parts.join('')}</t:RequestSecurityToken>`,
  );
}

/** Reads the body of a RequestSecurityToken. */
export function readTrustRequest(version: TrustVersion, operation: TrustOperation, bodyXml: string): TrustRequest {
  const { trust } = version;
  const request = parseSecurityXml(bodyXml);
  const requestType = onlyChild(request, 'RequestType', trust)?.text.trim();
  if (request.localName !== 'RequestSecurityToken' || requestType !== `${trust}/${operation}`) {
    throw invalidRequest(version, `The body is not a RequestSecurityToken of the type ${operation}.`);
  }
  const reference = onlyChild(onlyChild(request, `${operation}Target`, trust), 'SecurityTokenReference', WSSE);
  return {
    correlation: request.attribute('Context'),
    entropy: secretIn(version, onlyChild(request, 'Entropy', trust)),
    keyBytes: keyBytesIn(version, request),
    target: onlyChild(reference, 'Reference', WSSE)?.attribute('URI'),
  };
}

/** What a response says of a new context, up to its RequestedProofToken. The prefixes `t` and `u` must be declared. */
export function grantedTokenXml(version: TrustVersion, { identifier, instance }: ContextName): string {
  const { conversation } = version;
  const id = newElementId();
  const ofInstance = instance === undefined ? '' : `<c:Instance>${escapeText(instance)}</c:Instance>`;
  return (
    `<t:TokenType>${conversation}/sct</t:TokenType>` +
    `<t:RequestedSecurityToken><c:SecurityContextToken u:Id="${id}" xmlns:c="${conversation}">` +
    `<c:Identifier>${escapeText(identifier)}</c:Identifier>${ofInstance}</c:SecurityContextToken></t:RequestedSecurityToken>` +
    `<t:RequestedAttachedReference>${contextReferenceXml(version, `#${id}`)}</t:RequestedAttachedReference>` +
    `<t:RequestedUnattachedReference>${contextReferenceXml(version, identifier, instance)}</t:RequestedUnattachedReference>`
  );
}

/** What it says after the key. */
export function grantedTermsXml({ createdAt, expiresAt }: Grant, keyBytes: number): string {
  return `<t:Lifetime>${lifetimeXml(createdAt, expiresAt)}</t:Lifetime><t:KeySize>${keyBytes * 8}</t:KeySize>`;
}

/** The answer to Issue or Renew, or without a grant, to Cancel. */
export function trustResponse(
  version: TrustVersion,
  operation: TrustOperation,
  request: TrustRequest,
  grant?: Grant & { readonly entropy: Uint8Array },
): OutgoingMessage {
  const { trust } = version;
  const content =
    grant === undefined
      ? '<t:RequestedTokenCancelled/>'
      : grantedTokenXml(version, grant) +
        `<t:RequestedProofToken><t:ComputedKey>${trust}/CK/PSHA1</t:ComputedKey></t:RequestedProofToken>` +
        entropyXml(version, grant.entropy) +
        grantedTermsXml(grant, request.keyBytes);
  const namespaces = ` xmlns:t="${trust}" xmlns:u="${WSU}"`;
  const correlation = request.correlation === undefined ? '' : ` Context="${escapeAttribute(request.correlation)}"`;
  const response = (declarations: string) =>
    `<t:RequestSecurityTokenResponse${declarations}${correlation}>${content}</t:RequestSecurityTokenResponse>`;
  return xmlMessage(
    trustAction(version, 'RSTR', operation),
    version.collectsResponses
      ? `<t:RequestSecurityTokenResponseCollection${namespaces}>${response('')}</t:RequestSecurityTokenResponseCollection>`
      : response(namespaces),
  );
}

/** Reads the body of the answer to Issue or Renew, and works out the key. */
export function readIssuedContext(version: TrustVersion, bodyXml: string, clientEntropy: Uint8Array): IssuedContext {
  const root = parseSecurityXml(bodyXml);
  const response = onlyChild(root, 'RequestSecurityTokenResponse', version.trust) ?? root;
  return contextIn(version, response, proofKeyIn(version, response, clientEntropy));
}

/** The key of an issued token: it is made from both sides' entropy, or is the issuer's, or else is the client's. */
export function proofKeyIn(
  version: TrustVersion,
  response: XmlElement,
  clientEntropy: Uint8Array,
  usualBytes?: number,
): Uint8Array {
  const { trust } = version;
  const proof = onlyChild(response, 'RequestedProofToken', trust);
  if (proof === undefined) return clientEntropy;
  const isComputed = onlyChild(proof, 'ComputedKey', trust)?.text.trim() === `${trust}/CK/PSHA1`;
  const entropy = secretIn(version, onlyChild(response, 'Entropy', trust));
  const key =
    isComputed && entropy
      ? computeKey(clientEntropy, entropy, keyBytesIn(version, response, usualBytes))
      : secretIn(version, proof);
  if (key === undefined) throw invalidRequest(version, 'The key of the token comes in a form that is not supported.');
  return key;
}

/** The context that a RequestSecurityTokenResponse grants, given its key. */
export function contextIn(version: TrustVersion, response: XmlElement, secret: Uint8Array): IssuedContext {
  const { trust, conversation } = version;
  const token = onlyChild(onlyChild(response, 'RequestedSecurityToken', trust), 'SecurityContextToken', conversation);
  const name = contextNameOf(version, token);
  if (token === undefined || name === undefined) throw invalidRequest(version, 'The answer holds no security context.');
  const id = token.attribute('Id', WSU);
  const lifetime = onlyChild(response, 'Lifetime', trust);
  return {
    ...name,
    id,
    secret,
    xml: canonicalXml(token),
    names: [uriName(name.identifier, name.instance)],
    referenceXml:
      id === undefined
        ? contextReferenceXml(version, name.identifier, name.instance)
        : contextReferenceXml(version, `#${id}`),
    lifetimeMs: (timeIn(lifetime, 'Expires') ?? Infinity) - (timeIn(lifetime, 'Created') ?? Date.now()),
  };
}

/** What a SecurityContextToken names. */
export function contextNameOf({ conversation }: TrustVersion, token: XmlElement | undefined): ContextName | undefined {
  const identifier = onlyChild(token, 'Identifier', conversation)?.text.trim();
  return identifier ? { identifier, instance: onlyChild(token, 'Instance', conversation)?.text.trim() } : undefined;
}

/** The fault for a WS-Trust message that cannot be used. */
export function invalidRequest({ trust }: TrustVersion, reason: string): Error {
  return securityFault('InvalidRequest', reason, trust);
}

/** The BinarySecret in an element, if it has one. */
export function secretIn(version: TrustVersion, parent: XmlElement | undefined): Uint8Array | undefined {
  const text = onlyChild(parent, 'BinarySecret', version.trust)?.text;
  if (text === undefined) return undefined;
  const secret = decodeBase64(text);
  if (secret === undefined || secret.length < 16)
    throw invalidRequest(version, 'A BinarySecret needs 128 bits or more.');
  return secret;
}

/** The KeySize in a request or a response, in bytes. */
export function keyBytesIn(version: TrustVersion, parent: XmlElement, usualBytes = KEY_BITS / 8): number {
  const bits = Number(onlyChild(parent, 'KeySize', version.trust)?.text ?? usualBytes * 8);
  if (bits >= 128 && bits <= 512 && bits % 8 === 0) return bits / 8;
  throw invalidRequest(version, 'KeySize must be a whole number of bytes from 128 to 512 bits.');
}
