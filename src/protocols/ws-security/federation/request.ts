// The WS-Trust request for a token, and its answer.
import type { BindingSecurity, IssuedToken } from '../../../channel/security-settings.js';
import type { OutgoingMessage } from '../../../message/message.js';
import { ADDRESSING_NAMESPACES } from '../../../message/version.js';
import { escapeAttribute, escapeText, type XmlElement } from '../../../xml/index.js';
import { onlyChild, parseSecurityXml, timeIn } from '../header.js';
import { DSIG, invalidSecurity, TRUST_VERSIONS, WSSE, WSU, XENC, type TrustVersion } from '../names.js';
import type { Token } from '../tokens/token.js';
import { entropyXml, newEntropy, proofKeyIn, xmlMessage } from '../trust.js';
import { HASHES, suiteOf } from '../xml/algorithms.js';
import { nodeCrypto } from '../xml/keys.js';
import { IDENTITY, keyTypeUri, samlVersionOf } from './names.js';
import { standaloneXml } from './standalone.js';

const POLICY = 'http://schemas.xmlsoap.org/ws/2004/09/policy';
const DEFAULT_RSA_BITS = 2048;

/** Whom a client asks, and for what. */
export interface Wish {
  /** The service's. */
  readonly security: BindingSecurity;
  /** The issuer's. */
  readonly version: TrustVersion;
  readonly appliesTo: string;
  /** For an asymmetric token. */
  readonly rsaKey?: Token | undefined;
  readonly requestParameters?: readonly string[] | undefined;
}

/** A request, with the key or the share of one that only its answer needs. */
export interface TokenRequest {
  readonly message: OutgoingMessage;
  read(bodyXml: string): IssuedToken;
}

const trustOf = ({ trustVersion = 'february2005' }: BindingSecurity): TrustVersion => TRUST_VERSIONS[trustVersion];
const field = (name: string, value: string | number | undefined | false) =>
  value ? `<t:${name}>${escapeText(String(value))}</t:${name}>` : '';
const namesOf = (parameters: readonly string[]) => parameters.map((xml) => parseSecurityXml(xml).localName);

/**
 * What a service's policy asks its clients to send to the issuer, in WCF's order. The prefix `t` must be declared.
 * A request parameter takes the place of the element of its name.
 */
export function templateXml(
  security: BindingSecurity,
  version = trustOf(security),
  more: readonly string[] = [],
): string {
  const { tokenType, keyType = 'symmetric', keySize, claims = [], requestParameters = [] } = security.issuedToken ?? {};
  const { cipher, keyWrap, signatureHash } = suiteOf(security);
  const [isShared, hasKey] = [keyType === 'symmetric', keyType !== 'bearer'];
  const wrapping = `${XENC}${keyWrap === 'oaep' ? 'rsa-oaep-mgf1p' : 'rsa-1_5'}`;
  const isOld = version === TRUST_VERSIONS.february2005;
  const claimTypes = claims.map(
    ({ type, isOptional }) =>
      `<wsid:ClaimType Uri="${escapeAttribute(type)}"${isOptional ? ' Optional="true"' : ''} xmlns:wsid="${IDENTITY}"/>`,
  );
  const claimsXml = `<t:Claims${isOld ? '' : ` Dialect="${IDENTITY}"`}>${claimTypes.join('')}</t:Claims>`;
  const fields = {
    TokenType: tokenType === samlVersionOf(tokenType)?.name ? samlVersionOf(tokenType)?.tokenType : tokenType,
    KeyType: keyTypeUri(keyType, version),
    KeySize: keySize ?? (isShared && cipher.keyBytes * 8),
    Claims: claims.length,
    KeyWrapAlgorithm: hasKey && !isOld && wrapping,
    EncryptWith: hasKey && (isShared ? cipher.uri : wrapping),
    SignWith: hasKey && HASHES[signatureHash][isShared ? 'hmac' : 'rsa'],
    CanonicalizationAlgorithm: 'http://www.w3.org/2001/10/xml-exc-c14n#',
    EncryptionAlgorithm: cipher.uri,
  };
  // A policy spells them in the service's version of WS-Trust, which need not be the issuer's.
  const given = [...requestParameters.map((xml) => xml.replaceAll(trustOf(security).trust, version.trust)), ...more];
  const replaced = namesOf(given);
  const own = Object.entries(fields).filter(([name, value]) => value && !replaced.includes(name));
  return [...own.map(([name, value]) => (name === 'Claims' ? claimsXml : field(name, value))), ...given].join('');
}

/** A RequestSecurityToken for a new token. */
export function tokenRequest({
  security,
  version,
  appliesTo,
  rsaKey,
  requestParameters: more = [],
}: Wish): TokenRequest {
  const { keyType = 'symmetric', keySize, requestParameters = [] } = security.issuedToken ?? {};
  const { trust } = version;
  const entropy =
    keyType === 'symmetric' ? newEntropy(keySize ? keySize / 8 : suiteOf(security).cipher.keyBytes) : undefined;
  const parts = [
    field('RequestType', `${trust}/Issue`),
    namesOf([...requestParameters, ...more]).includes('AppliesTo') ? '' : appliesToXml(appliesTo),
    entropy && entropyXml(version, entropy),
    rsaKey && `<t:UseKey><KeyInfo xmlns="${DSIG}">${rsaKey.referenceXml}</KeyInfo></t:UseKey>`,
    templateXml(security, version, more),
    entropy && field('ComputedKeyAlgorithm', `${trust}/CK/PSHA1`),
  ];
  const xml = `<t:RequestSecurityToken xmlns:t="${trust}" xmlns:u="${WSU}">${parts.join('')}</t:RequestSecurityToken>`;
  return {
    message: xmlMessage(`${trust}/RST/Issue`, xml),
    read(bodyXml) {
      const root = parseSecurityXml(bodyXml);
      const response = onlyChild(root, 'RequestSecurityTokenResponse', trust) ?? root;
      const proofKey = entropy ? proofKeyIn(version, response, entropy, entropy.length) : rsaKey?.privateKey;
      return { ...tokenIn(response, version), proofKey };
    },
  };
}

function tokenIn(response: XmlElement, { trust }: TrustVersion): IssuedToken {
  const child = (name: string) => onlyChild(response, name, trust);
  const [token, ...others] = child('RequestedSecurityToken')?.elements() ?? [];
  if (token === undefined || others.length > 0) throw invalidSecurity('The answer must hold one token.');
  const references = child('RequestedAttachedReference') ?? child('RequestedUnattachedReference');
  const reference = onlyChild(references, 'SecurityTokenReference', WSSE);
  const expires = timeIn(child('Lifetime'), 'Expires');
  return {
    xml: standaloneXml(token),
    referenceXml: reference && standaloneXml(reference),
    expires: expires === undefined ? undefined : new Date(expires),
  };
}

function appliesToXml(address: string): string {
  const reference = `<EndpointReference xmlns="${ADDRESSING_NAMESPACES.addressing10}"><Address>${escapeText(address)}</Address></EndpointReference>`;
  return `<wsp:AppliesTo xmlns:wsp="${POLICY}">${reference}</wsp:AppliesTo>`;
}

/** A key for asymmetric tokens, which is named by its own public half. */
export function newRsaKey(modulusLength = DEFAULT_RSA_BITS): Token {
  const { publicKey, privateKey } = nodeCrypto().generateKeyPairSync('rsa', { modulusLength });
  const [modulus, exponent] = (['n', 'e'] as const).map((name) =>
    Buffer.from(publicKey.export({ format: 'jwk' })[name]!, 'base64url').toString('base64'),
  );
  const value = `<RSAKeyValue><Modulus>${modulus}</Modulus><Exponent>${exponent}</Exponent></RSAKeyValue>`;
  return { privateKey, referenceXml: `<KeyValue>${value}</KeyValue>` };
}
