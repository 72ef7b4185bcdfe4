import { FaultError } from '../../message/fault-error.js';

/** WS-Security 1.0, whose header WS-Security 1.1 keeps. */
export const WSSE = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-secext-1.0.xsd';
/** What WS-Security 1.1 adds. */
export const WSSE11 = 'http://docs.oasis-open.org/wss/oasis-wss-wssecurity-secext-1.1.xsd';
/** Begins the types of token and identifier that WS-Security 1.1 adds. */
export const WSS11_TYPES = 'http://docs.oasis-open.org/wss/oasis-wss-soap-message-security-1.1#';
/** The EncodingType of bytes. */
export const BASE64_BINARY =
  'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-soap-message-security-1.0#Base64Binary';
/** XML Encryption. */
export const XENC = 'http://www.w3.org/2001/04/xmlenc#';
/** Assertions of SAML 2.0. */
export const SAML2 = 'urn:oasis:names:tc:SAML:2.0:assertion';
/** Timestamps and ids. */
export const WSU = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-utility-1.0.xsd';
/** XML Signature. */
export const DSIG = 'http://www.w3.org/2000/09/xmldsig#';
/** WCF's own fault codes for a secure session. */
export const WCF_SECURITY = 'http://schemas.microsoft.com/ws/2006/05/security';

/** The namespaces of WS-Trust and WS-SecureConversation that go together. */
export interface TrustVersion {
  readonly trust: string;
  readonly conversation: string;
  /** Whether a response stands inside a RequestSecurityTokenResponseCollection. */
  readonly collectsResponses: boolean;
}

/** By the binding's `trustVersion`. */
export const TRUST_VERSIONS = {
  february2005: {
    trust: 'http://schemas.xmlsoap.org/ws/2005/02/trust',
    conversation: 'http://schemas.xmlsoap.org/ws/2005/02/sc',
    collectsResponses: false,
  },
  '1.3': {
    trust: 'http://docs.oasis-open.org/ws-sx/ws-trust/200512',
    conversation: 'http://docs.oasis-open.org/ws-sx/ws-secureconversation/200512',
    collectsResponses: true,
  },
} satisfies Record<string, TrustVersion>;

/** A fault by which a host refuses a message. Its reason is sent, and its cause is not. */
export function securityFault(name: string, reason: string, namespace = WSSE, cause?: unknown): FaultError {
  return new FaultError(reason, { codes: ['Sender', { name, namespace }], ...(cause === undefined ? {} : { cause }) });
}

/** The fault for a Security header that is missing, malformed or out of date. */
export function invalidSecurity(reason: string): FaultError {
  return securityFault('InvalidSecurity', reason);
}

/** The fault that tells a client to get a new security context. */
export function badContextToken(
  { conversation }: TrustVersion,
  reason = 'The security context is unknown, cancelled or expired.',
): FaultError {
  return securityFault('BadContextToken', reason, conversation);
}
