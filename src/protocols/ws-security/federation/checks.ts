// Refuses settings of issued tokens that could not work. No message here quotes a token or a key.
import { ownCertificateOf, readCertificate } from '../../../authentication/certificates/index.js';
import { misconfigured } from '../../../authentication/errors.js';
import { checkClient } from '../../../channel/endpoint-checks.js';
import type {
  BindingSecurity,
  ClientSecurityOptions,
  HostSecurityOptions,
} from '../../../channel/security-settings.js';
import { messageOf, refuseUnknownOptions, ServiceModelError } from '../../../errors.js';
import { parseSecurityXml } from '../header.js';
import { heldToken } from './held-token.js';
import { issuerFor } from './issuer.js';
import { samlVersionOf } from './names.js';

/** What an option must be, in words and as a test. */
type Shape = readonly [description: string, fits: (value: unknown) => boolean];

const isObject = (value: unknown): value is Record<string, unknown> => typeof value === 'object' && value !== null;
const isText = (value: unknown): value is string => typeof value === 'string' && value !== '';
const oneOf = (...words: string[]): Shape => [`one of ${words.join(', ')}`, (value) => words.includes(value as string)];
const listOf = (description: string, fits: Shape[1]): Shape => [
  `a list of ${description}`,
  (value) => Array.isArray(value) && value.every(fits),
];

const OBJECT: Shape = ['an object', isObject];
const TEXT: Shape = ['a string', isText];
const ADDRESS: Shape = ['an absolute address', (value) => URL.canParse(String(value))];
const BINDING: Shape = [
  'a binding',
  (value) => isObject(value) && isObject(value.transport) && isObject(value.encoding),
];
const ELEMENTS = listOf('XML elements that declare their namespaces', isElement);

const PARAMETERS: Record<string, Shape> = {
  tokenType: ['saml1.1, saml2.0 or a URI', (value) => isText(value) && (!!samlVersionOf(value) || URL.canParse(value))],
  keyType: oneOf('symmetric', 'asymmetric', 'bearer'),
  keySize: ['a number of bits', Number.isInteger],
  issuerAddress: ADDRESS,
  issuerBinding: BINDING,
  issuerIdentity: OBJECT,
  issuerMetadataAddress: ADDRESS,
  claims: listOf(
    '{ type, isOptional }',
    (claim) =>
      isObject(claim) && isText(claim.type) && Object.keys(claim).every((key) => /^(?:type|isOptional)$/.test(key)),
  ),
  requestParameters: ELEMENTS,
};

const ISSUER: Record<string, Shape> = {
  address: ADDRESS,
  binding: BINDING,
  identity: OBJECT,
  credentials: OBJECT,
  tls: OBJECT,
  appliesTo: TEXT,
  trustVersion: oneOf('february2005', '1.3'),
  requestParameters: ELEMENTS,
};

const KEY_SIZES = { symmetric: [128, 512], asymmetric: [1024, 4096] } as const;

/** Throws unless a binding's `issuedToken` goes with the rest of its security. */
export function checkIssuedTokenParameters(bindingName: string, security: BindingSecurity): void {
  const { clientCredential, issuedToken, mode, includeTimestamp } = security;
  const refuse = (problem: string) => misconfigured(`The security of ${bindingName}: ${problem}`);
  if (clientCredential !== 'issuedToken') {
    if (issuedToken === undefined) return;
    throw refuse(`"issuedToken" is for the clientCredential "issuedToken", not "${clientCredential}".`);
  }
  if (issuedToken !== undefined) checkShapes('security.issuedToken', issuedToken, PARAMETERS);
  const { keyType = 'symmetric', keySize } = issuedToken ?? {};
  if (keyType === 'bearer') {
    if (keySize !== undefined) throw refuse('a bearer token has no "keySize".');
    return;
  }
  const [min, max] = KEY_SIZES[keyType];
  if (keySize !== undefined && (keySize < min || keySize > max || keySize % 8 !== 0)) {
    throw refuse(`the "keySize" of a ${keyType} key is a whole number of bytes from ${min} to ${max} bits.`);
  }
  if (mode !== 'message' && includeTimestamp === false) {
    throw refuse(`a token's key signs the timestamp, so "includeTimestamp" cannot be false.`);
  }
}

/** Throws unless a client has a token, or can ask an issuer for one. */
export function checkTokenSource(security: BindingSecurity, address: string, options: ClientSecurityOptions): void {
  const { issuedToken, issuer, ...shared } = options.credentials ?? {};
  const refuseUnused = (others: object, reason: string): void => {
    const name = Object.entries(others).find(([, value]) => value !== undefined)?.[0];
    if (name) throw misconfigured(`"credentials.${name}" would not be used beside "credentials.${reason}".`);
  };
  if (issuedToken !== undefined) {
    refuseUnused({ ...shared, issuer }, 'issuedToken');
    if (typeof issuedToken === 'function') return;
    try {
      heldToken(issuedToken, security);
    } catch (error) {
      throw misconfigured(`"credentials.issuedToken" cannot be used. ${messageOf(error)}`);
    }
    return refuseUnknownOptions('"credentials.issuedToken"', issuedToken, [
      'xml',
      'proofKey',
      'expires',
      'referenceXml',
    ]);
  }
  if (issuer !== undefined) checkShapes('credentials.issuer', issuer, ISSUER);
  if (issuer?.credentials) refuseUnused(shared, 'issuer.credentials');
  const endpoint = issuerFor(security, address, options);
  try {
    checkClient(endpoint.binding, endpoint.address, endpoint.options);
  } catch (cause) {
    if (!(cause instanceof ServiceModelError)) throw cause;
    throw new ServiceModelError(
      cause.code,
      `For the issuer, whose options are in "credentials.issuer": ${cause.message}`,
    );
  }
}

/** Throws unless a host can check the tokens of this endpoint. */
export function checkTokenTrust({ issuedToken }: BindingSecurity, address: string, options: HostSecurityOptions): void {
  const { trustedIssuers, audiences, serviceCertificate, tls } = options;
  const { tokenType, keyType = 'symmetric' } = issuedToken ?? {};
  if (tokenType !== undefined && !samlVersionOf(tokenType)) {
    throw new ServiceModelError('NOT_SUPPORTED', `A host takes SAML 1.1 and 2.0 tokens, not ${tokenType}.`);
  }
  if (!Array.isArray(trustedIssuers)) throw misconfigured('"trustedIssuers" must be a list of { certificate, name }.');
  for (const issuer of trustedIssuers) {
    checkShapes('trustedIssuers[]', issuer, { certificate: ['a certificate', Boolean], name: TEXT });
    if (!issuer.certificate || readCertificate(issuer.certificate, address).publicKey.asymmetricKeyType !== 'rsa') {
      throw misconfigured('Each of "trustedIssuers" needs a "certificate" with an RSA key.');
    }
  }
  if (audiences !== undefined && !(Array.isArray(audiences) && audiences.length > 0 && audiences.every(isText))) {
    throw misconfigured('"audiences" must be a list of one or more URIs.');
  }
  // A shared key comes encrypted for it.
  if (keyType === 'symmetric') ownCertificateOf(serviceCertificate ?? tls, address);
}

function checkShapes(owner: string, options: unknown, shapes: Record<string, Shape>): void {
  if (!isObject(options)) throw misconfigured(`"${owner}" must be an object.`);
  refuseUnknownOptions(`"${owner}"`, options, Object.keys(shapes));
  for (const [name, [description, fits]] of Object.entries(shapes)) {
    if (options[name] !== undefined && !fits(options[name]))
      throw misconfigured(`"${owner}.${name}" must be ${description}.`);
  }
}

function isElement(xml: unknown): boolean {
  try {
    return isText(xml) && !xml.trimStart().startsWith('<?') && !!parseSecurityXml(xml);
  } catch {
    return false;
  }
}
