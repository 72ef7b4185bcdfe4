// The three security bindings of WS-SecurityPolicy and the assertions beside them, read as they stand.
import type { ImportContext, ProtectedParts, TransportCredential } from '../../../channel/policy.js';
import type { ProtectionOrder, SecurityDetails } from '../../../channel/security-settings.js';
import { notSupported, type AssertionReader } from '../../../message/policy-assertions.js';
import { SECURITY_POLICY, SECURITY_POLICY_12 } from './names.js';
import { readProtectedParts } from './parts.js';
import { readTlsToken } from './tls-token.js';
import { readTokens, type TokenPolicy } from './tokens.js';

const UNSIGNED = ['SupportingTokens', 'EncryptedSupportingTokens'];
const SIGNED = ['SignedSupportingTokens', 'SignedEncryptedSupportingTokens'];
const ENDORSING = ['Endorsing', 'SignedEndorsing', 'EndorsingEncrypted', 'SignedEndorsingEncrypted'].map(
  (kind) => `${kind}SupportingTokens`,
);

/** What every kind of binding says of the Security header. */
interface HeaderPolicy {
  readonly includeTimestamp: boolean;
  /** As the policy spells it, with any other canonical form or transform that it names. */
  readonly suite: string;
}

/** What a `SymmetricBinding` or an `AsymmetricBinding` says. */
interface MessageBinding extends HeaderPolicy {
  /** The one that signs a request. */
  readonly token: TokenPolicy;
  readonly asymmetric: boolean;
  readonly order: ProtectionOrder;
  readonly signsToken: boolean;
}

/** The security assertions of an endpoint, or of the logon for its conversations. */
export interface SecurityPolicy extends Pick<SecurityDetails, 'securityVersion' | 'trustVersion'> {
  /** Its credential is absent if the transport protects nothing. */
  readonly transport: (HeaderPolicy & { readonly credential: TransportCredential | undefined }) | undefined;
  readonly message: MessageBinding | undefined;
  readonly supporting: readonly (TokenPolicy & { readonly endorses: boolean; readonly isSigned: boolean })[];
  readonly confirmsSignatures: boolean;
  readonly parts: ProtectedParts;
}

/** Takes them. */
export function readSecurityPolicy(assertions: AssertionReader, context: ImportContext): SecurityPolicy {
  const transport = assertions.take(SECURITY_POLICY, 'TransportBinding');
  const symmetric = assertions.take(SECURITY_POLICY, 'SymmetricBinding');
  const message = symmetric ?? assertions.take(SECURITY_POLICY, 'AsymmetricBinding');
  const wss10 = assertions.take(SECURITY_POLICY, 'Wss10');
  const wss11 = assertions.takeAll(SECURITY_POLICY, 'Wss11');
  const trust10 = assertions.take(SECURITY_POLICY, 'Trust10');
  const isPolicy12 = SECURITY_POLICY_12.namespaces.includes(message?.namespace ?? '');
  const supporting = (names: string[], endorses: boolean): SecurityPolicy['supporting'] =>
    assertions.nested(assertions.takeAll(SECURITY_POLICY, ...names), (inner) => {
      // Over a transport such a token signs the address, which ours do anyway.
      if (endorses && !message) inner.take(SECURITY_POLICY, 'SignedParts');
      return readTokens(inner).map((token) => ({ ...token, endorses, isSigned: names === SIGNED }));
    });
  return {
    transport: transport && assertions.nested([transport], (inner) => readTransportBinding(inner, context)),
    message: message && assertions.nested([message], (inner) => readMessageBinding(inner, !symmetric)),
    supporting: [...supporting(SIGNED, false), ...supporting(UNSIGNED, false), ...supporting(ENDORSING, true)],
    securityVersion: wss11.length > 0 || (symmetric && !wss10) ? '1.1' : '1.0',
    trustVersion: assertions.take(SECURITY_POLICY, 'Trust13') || (isPolicy12 && !trust10) ? '1.3' : 'february2005',
    confirmsSignatures: assertions.inside(wss11).some(({ localName }) => localName === 'RequireSignatureConfirmation'),
    parts: readProtectedParts(assertions),
  };
}

function readTransportBinding(inner: AssertionReader, context: ImportContext): SecurityPolicy['transport'] {
  const credential = inner.nested(
    inner.takeAll(SECURITY_POLICY, 'TransportToken'),
    (token) => context.importToken(token) ?? readTlsToken(token, token.take(SECURITY_POLICY, 'HttpsToken')),
  );
  return { credential, ...readHeaderPolicy(inner) };
}

function readMessageBinding(inner: AssertionReader, asymmetric: boolean): MessageBinding {
  const has = (name: string): boolean => inner.take(SECURITY_POLICY, name) !== undefined;
  const tokensIn = (...names: string[]): TokenPolicy[] =>
    inner.takeAll(SECURITY_POLICY, ...names).flatMap((each) => inner.nested([each], readTokens));
  const tokensOf = (side: string): TokenPolicy[] =>
    tokensIn(`${side}Token`, `${side}SignatureToken`, `${side}EncryptionToken`);
  const own = asymmetric ? tokensOf('Initiator') : tokensIn('ProtectionToken');
  const service = asymmetric ? tokensOf('Recipient') : [];
  const other = asymmetric && [...own, ...service].find(({ kind }) => kind !== 'certificate');
  if (other) throw notSupported(`An AsymmetricBinding with the token ${other.name}`);
  if (!own[0]) throw notSupported(`A security binding with no ${asymmetric ? 'InitiatorToken' : 'ProtectionToken'}`);
  inner.take(SECURITY_POLICY, 'OnlySignEntireHeadersAndBody', 'SignBeforeEncrypting');
  const encryptsSignature = has('EncryptSignature');
  const plainOrder = encryptsSignature ? 'signBeforeEncryptAndEncryptSignature' : 'signBeforeEncrypt';
  const encryptsFirst = has('EncryptBeforeSigning');
  if (encryptsFirst && encryptsSignature) throw notSupported('EncryptSignature beside EncryptBeforeSigning');
  return {
    token: { ...own[0], derivesKeys: [...own, ...service].some(({ derivesKeys }) => derivesKeys) },
    asymmetric,
    order: encryptsFirst ? 'encryptBeforeSign' : plainOrder,
    signsToken: has('ProtectTokens'),
    ...readHeaderPolicy(inner),
  };
}

function readHeaderPolicy(inner: AssertionReader): HeaderPolicy {
  inner.take(SECURITY_POLICY, 'Layout');
  const algorithms = inner.inside(inner.takeAll(SECURITY_POLICY, 'AlgorithmSuite'));
  return {
    suite: algorithms.map(({ localName }) => localName).join(' with ') || 'Basic256',
    includeTimestamp: inner.take(SECURITY_POLICY, 'IncludeTimestamp') !== undefined,
  };
}
