// The WS-Trust messages that issue, renew and cancel a security context.
import { createMessage, type OutgoingMessage } from '../../message/message.js';
import { decodeBase64, encodeBase64, escapeAttribute, escapeText, type XmlElement } from '../../xml/index.js';
import { canonicalXml } from './canonical-xml.js';
import { lifetimeXml, onlyChild, parseSecurityXml, timeIn } from './header.js';
import { securityFault, WSSE, WSU, type TrustVersion } from './names.js';
import { computeKey, nodeCrypto } from './signature.js';

/** What a client may ask of a host's contexts. */
export type TrustOperation = 'Issue' | 'Renew' | 'Cancel';

/** Names one key of a context. Only a renewed key has an instance. */
export interface ContextName {
  readonly identifier: string;
  readonly instance: string | undefined;
}

/** A context as its client holds it. */
export interface IssuedContext extends ContextName {
  readonly key: Uint8Array;
  /** The token as the host wrote it, which may hold the host's own state. */
  readonly tokenXml: string;
  /** Points at that token from a signature beside it. */
  readonly keyReferenceXml: string;
  readonly lifetimeMs: number;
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
export function newEntropy(): Uint8Array {
  return nodeCrypto().randomBytes(KEY_BITS / 8);
}

/** An id for an element. */
export function newElementId(): string {
  return `uuid-${crypto.randomUUID()}-1`;
}

function referenceXml({ conversation }: TrustVersion, uri: string, instance?: string): string {
  const ofInstance =
    instance === undefined ? '' : ` c:Instance="${escapeAttribute(instance)}" xmlns:c="${conversation}"`;
  return (
    `<o:SecurityTokenReference xmlns:o="${WSSE}">` +
    `<o:Reference URI="${escapeAttribute(uri)}"${ofInstance} ValueType="${conversation}/sct"/></o:SecurityTokenReference>`
  );
}

function entropyXml({ trust }: TrustVersion, entropy: Uint8Array): string {
  const secret = `<t:BinarySecret u:Id="${newElementId()}" Type="${trust}/Nonce">${encodeBase64(entropy)}</t:BinarySecret>`;
  return `<t:Entropy>${secret}</t:Entropy>`;
}

function xmlMessage(action: string, xml: string): OutgoingMessage {
  return createMessage(action, { kind: 'xml', xml, isFault: false });
}

/** A RequestSecurityToken. Issue and Renew have entropy; Renew and Cancel have a target. */
export function trustRequest(
  version: TrustVersion,
  operation: TrustOperation,
  { entropy, target }: { entropy?: Uint8Array; target?: ContextName | undefined },
): OutgoingMessage {
  const parts = [
    entropy && `<t:TokenType>${version.conversation}/sct</t:TokenType>`,
    `<t:RequestType>${version.trust}/${operation}</t:RequestType>`,
    entropy && `${entropyXml(version, entropy)}<t:KeySize>${KEY_BITS}</t:KeySize>`,
    target &&
      `<t:${operation}Target>${referenceXml(version, target.identifier, target.instance)}</t:${operation}Target>`,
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

/** The answer to Issue or Renew, or without a grant, to Cancel. */
export function trustResponse(
  version: TrustVersion,
  operation: TrustOperation,
  request: TrustRequest,
  grant?: ContextName & { readonly entropy: Uint8Array; readonly createdAt: number; readonly expiresAt: number },
): OutgoingMessage {
  const { trust, conversation } = version;
  let content = '<t:RequestedTokenCancelled/>';
  if (grant !== undefined) {
    const id = newElementId();
    const instance = grant.instance === undefined ? '' : `<c:Instance>${escapeText(grant.instance)}</c:Instance>`;
    content =
      `<t:TokenType>${conversation}/sct</t:TokenType>` +
      `<t:RequestedSecurityToken><c:SecurityContextToken u:Id="${id}" xmlns:c="${conversation}">` +
      `<c:Identifier>${escapeText(grant.identifier)}</c:Identifier>${instance}</c:SecurityContextToken></t:RequestedSecurityToken>` +
      `<t:RequestedAttachedReference>${referenceXml(version, `#${id}`)}</t:RequestedAttachedReference>` +
      `<t:RequestedUnattachedReference>${referenceXml(version, grant.identifier, grant.instance)}</t:RequestedUnattachedReference>` +
      `<t:RequestedProofToken><t:ComputedKey>${trust}/CK/PSHA1</t:ComputedKey></t:RequestedProofToken>` +
      entropyXml(version, grant.entropy) +
      `<t:Lifetime>${lifetimeXml(grant.createdAt, grant.expiresAt)}</t:Lifetime><t:KeySize>${request.keyBytes * 8}</t:KeySize>`;
  }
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
  const { trust, conversation } = version;
  const root = parseSecurityXml(bodyXml);
  const response = onlyChild(root, 'RequestSecurityTokenResponse', trust) ?? root;
  const token = onlyChild(onlyChild(response, 'RequestedSecurityToken', trust), 'SecurityContextToken', conversation);
  const name = contextNameOf(version, token);
  if (token === undefined || name === undefined) throw invalidRequest(version, 'The answer holds no security context.');

  // The key is made from both sides' entropy, or is the host's, or else is the client's.
  const proof = onlyChild(response, 'RequestedProofToken', trust);
  const algorithm = onlyChild(proof, 'ComputedKey', trust)?.text.trim();
  const hostEntropy = secretIn(version, onlyChild(response, 'Entropy', trust));
  const key =
    algorithm === `${trust}/CK/PSHA1` && hostEntropy
      ? computeKey(clientEntropy, hostEntropy, keyBytesIn(version, response))
      : proof === undefined
        ? clientEntropy
        : secretIn(version, proof);
  if (key === undefined) throw invalidRequest(version, 'The key of the context comes in a form that is not supported.');

  const id = token.attribute('Id', WSU);
  const lifetime = onlyChild(response, 'Lifetime', trust);
  return {
    ...name,
    key,
    tokenXml: canonicalXml(token),
    keyReferenceXml:
      id === undefined ? referenceXml(version, name.identifier, name.instance) : referenceXml(version, `#${id}`),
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

function secretIn(version: TrustVersion, parent: XmlElement | undefined): Uint8Array | undefined {
  const text = onlyChild(parent, 'BinarySecret', version.trust)?.text;
  if (text === undefined) return undefined;
  const secret = decodeBase64(text);
  if (secret === undefined || secret.length < 16)
    throw invalidRequest(version, 'A BinarySecret needs 128 bits or more.');
  return secret;
}

function keyBytesIn(version: TrustVersion, parent: XmlElement): number {
  const bits = Number(onlyChild(parent, 'KeySize', version.trust)?.text ?? KEY_BITS);
  if (bits >= 128 && bits <= 512 && bits % 8 === 0) return bits / 8;
  throw invalidRequest(version, 'KeySize must be a whole number of bytes from 128 to 512 bits.');
}
