// The names that SAML, its WS-Security profile and WS-Trust have for tokens and their keys.
import type { IssuedKeyType } from '../../../channel/security-settings.js';
import { SAML2, TRUST_VERSIONS, type TrustVersion } from '../names.js';

const PROFILE = 'http://docs.oasis-open.org/wss/oasis-wss-saml-token-profile-';

/** Begins the types of the usual claims, and is the dialect in which they are asked for. */
export const IDENTITY = 'http://schemas.xmlsoap.org/ws/2005/05/identity';

/** One version of SAML. */
export interface SamlVersion {
  readonly name: 'saml1.1' | 'saml2.0';
  readonly namespace: string;
  readonly idAttribute: string;
  readonly tokenType: string;
  /** The ValueType of a reference to an assertion. */
  readonly identifierType: string;
  /** Begins its methods of subject confirmation. */
  readonly methods: string;
}

/** Both of them. */
export const SAML_VERSIONS: readonly SamlVersion[] = [
  {
    name: 'saml1.1',
    namespace: 'urn:oasis:names:tc:SAML:1.0:assertion',
    idAttribute: 'AssertionID',
    tokenType: `${PROFILE}1.1#SAMLV1.1`,
    identifierType: `${PROFILE}1.0#SAMLAssertionID`,
    methods: 'urn:oasis:names:tc:SAML:1.0:cm:',
  },
  {
    name: 'saml2.0',
    namespace: SAML2,
    idAttribute: 'ID',
    tokenType: `${PROFILE}1.1#SAMLV2.0`,
    identifierType: `${PROFILE}1.1#SAMLID`,
    methods: 'urn:oasis:names:tc:SAML:2.0:cm:',
  },
];

/** The version that a `tokenType` stands for, in any of its spellings. */
export function samlVersionOf(tokenType: string | undefined): SamlVersion | undefined {
  return SAML_VERSIONS.find((each) => [each.name, each.tokenType, each.namespace].includes(tokenType!));
}

/** A KeyType. WS-Trust of February 2005 has none for a bearer token, so WIF borrows that of Information Cards. */
export function keyTypeUri(keyType: IssuedKeyType, version: TrustVersion): string {
  if (keyType !== 'bearer') return `${version.trust}/${keyType === 'symmetric' ? 'SymmetricKey' : 'PublicKey'}`;
  return version === TRUST_VERSIONS.february2005 ? `${IDENTITY}/NoProofKey` : `${version.trust}/Bearer`;
}
