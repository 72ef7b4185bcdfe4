// The assertions of WS-SecurityPolicy, as a binding's security.
import type { ImportContext } from '../../../channel/policy.js';
import {
  sendsUserNameInClear,
  type BindingSecurity,
  type ClientCredentialType,
  type SecurityDetails,
} from '../../../channel/security-settings.js';
import { notSupported, type AssertionReader } from '../../../message/policy-assertions.js';
import { isWeakSuite, suiteNamed, weakSuiteRefusal } from '../suite-names.js';
import { tokenKindsOf } from '../options.js';
import { readSecurityPolicy, type SecurityPolicy } from './bindings.js';
import { withoutUsualParameters } from './issued-token.js';
import { protectionOf, signedPartsOf } from './parts.js';
import type { TokenPolicy } from './tokens.js';

const CREDENTIALS: Partial<Record<TokenPolicy['kind'], ClientCredentialType>> = {
  userName: 'userName',
  certificate: 'certificate',
  issuedToken: 'issuedToken',
  spnego: 'windows',
  kerberos: 'windows',
};

/** Takes the security assertions, and joins them with the credential that HTTP's own assertions may have named. */
export function readSecurity(assertions: AssertionReader, context: ImportContext): BindingSecurity {
  const policy = readSecurityPolicy(assertions, context);
  const inMessage = readMessageSecurity(policy, assertions, context);
  const http = context.settings.security.clientCredential;
  const lower = policy.transport?.credential;
  const credentials = [...new Set([lower?.clientCredential, http])].filter((each) => each && each !== 'none');
  if (inMessage) credentials.push(inMessage.clientCredential);
  if (credentials.length > 1) throw notSupported(`Two credentials at once (${credentials.join(' and ')})`);

  const isProtected = lower !== undefined || context.isTlsAddress;
  // The importer still asks its user before it sends a credential in the clear.
  if (inMessage?.mode === 'message') {
    if (lower && !context.isTlsAddress) throw notSupported('Message security inside a secured stream');
    return sendsUserNameInClear(inMessage) && !isProtected ? { ...inMessage, allowInsecureTransport: true } : inMessage;
  }
  if (inMessage) return { ...inMessage, allowInsecureTransport: !isProtected };
  if (policy.transport?.includeTimestamp) throw notSupported('A security header with a timestamp and no credential');
  if (!isProtected) return context.settings.security;
  return { mode: 'transport', clientCredential: http, ...(http === 'none' && lower) };
}

/** The security of a binding whose messages have a Security header, if they do. */
function readMessageSecurity(
  policy: SecurityPolicy,
  assertions: AssertionReader,
  context: ImportContext,
): BindingSecurity | undefined {
  const tokens = tokensOf(policy);
  if (tokens.length === 0) return undefined;
  const conversation = tokens.find(({ kind }) => kind === 'conversation');
  if (conversation && tokens.length > 1) throw tokensRefusal(tokens);
  const logOn = conversation
    ? assertions.nested(conversation.bootstrap!, (inner) => readSecurityPolicy(inner, context))
    : policy;
  if (!logOn.message !== !policy.message) throw notSupported('A secure conversation whose logon has another mode');

  const security: BindingSecurity = {
    ...credentialOf(logOn),
    establishSecurityContext: conversation !== undefined,
    includeTimestamp: (policy.message ?? policy.transport)?.includeTimestamp ?? false,
  };
  // A user name alone signs nothing, so no other setting matters to it.
  if (!policy.message && !conversation && security.clientCredential === 'userName') return security;
  const whole = {
    ...security,
    ...(policy.message && messageDetailsOf(security, policy, logOn, context)),
    ...algorithmsOf(policy, logOn, context),
    trustVersion: policy.trustVersion,
    securityVersion: policy.message || security.clientCredential !== 'userName' ? logOn.securityVersion : undefined,
    requireDerivedKeys: [...tokens, ...tokensOf(logOn)].some(({ derivesKeys }) => derivesKeys),
  };
  return whole.issuedToken ? { ...whole, ...withoutUsualParameters(whole) } : whole;
}

function tokensOf({ message, supporting }: SecurityPolicy): TokenPolicy[] {
  return message ? [message.token, ...supporting] : [...supporting];
}

function tokensRefusal(tokens: readonly TokenPolicy[]): Error {
  return notSupported(`A logon with ${tokens.map(({ name }) => name).join(' and ') || 'no token'}, used in this way,`);
}

/** The mode and the credential. It throws unless a binding with those uses the very tokens that the policy names. */
function credentialOf(logOn: SecurityPolicy): BindingSecurity {
  const userName = logOn.supporting.find(({ kind, endorses }) => kind === 'userName' && !endorses);
  const others = { ...logOn, supporting: logOn.supporting.filter((each) => each !== userName) };
  const hasCertificate =
    logOn.message?.asymmetric ||
    logOn.message?.token.needsCertificate ||
    others.supporting.some(({ kind }) => kind === 'certificate');
  if (userName && hasCertificate)
    return { ...credentialOf(others), supportingCredential: 'userName', ...userName.details };

  const { message, supporting } = logOn;
  const isEncryptedKey = message?.token.kind === 'certificate' && !message.asymmetric;
  const own = supporting[0] ?? (isEncryptedKey ? undefined : message?.token);
  const kinds = tokensOf(logOn).map(({ kind }) => kind);
  const security: BindingSecurity = {
    mode: message ? 'message' : 'transportWithMessageCredential',
    clientCredential: message?.token.needsCertificate ? 'certificate' : ((own && CREDENTIALS[own.kind]) ?? 'none'),
    negotiateServiceCredential:
      message || own?.kind === 'kerberos' ? kinds.includes('spnego') || kinds.includes('tlsnego') : undefined,
    asymmetric: message?.asymmetric,
    ...own?.details,
  };
  const used = tokenKindsOf(security);
  const hasKey = used.supporting !== 'userName' && security.issuedToken?.keyType !== 'bearer';
  const fits =
    kinds.length > 0 &&
    used.protecting === (isEncryptedKey ? 'encryptedKey' : message?.token.kind) &&
    used.supporting === supporting[0]?.kind &&
    supporting.every(({ endorses }, at) => at === 0 && endorses === hasKey);
  if (!fits) throw tokensRefusal(tokensOf(logOn));
  return security;
}

function algorithmsOf(policy: SecurityPolicy, logOn: SecurityPolicy, context: ImportContext): SecurityDetails {
  const [name, logOnName] = [policy, logOn].map((each) => (each.message ?? each.transport)?.suite ?? 'Basic256');
  const algorithmSuite = suiteNamed(name!);
  if (!algorithmSuite) throw notSupported(`The algorithm suite ${name}`);
  if (!policy.message) return { algorithmSuite };
  if (logOnName !== name) throw notSupported(`A secure conversation in ${name} whose logon is in ${logOnName}`);
  if (!isWeakSuite(algorithmSuite)) return { algorithmSuite };
  if (!context.allowWeakAlgorithms) throw weakSuiteRefusal(name!, 'import with allowWeakAlgorithms');
  return { algorithmSuite, allowWeakAlgorithms: true };
}

function messageDetailsOf(
  security: BindingSecurity,
  policy: SecurityPolicy,
  logOn: SecurityPolicy,
  context: ImportContext,
): SecurityDetails {
  const { order, signsToken } = logOn.message!;
  const { level: protectionLevel, signsHeaders, replyProtectionLevels } = protectionOf(policy.parts, context);
  const leveled = { ...security, protectionLevel };
  // A user name that is encrypted is always signed.
  const signsUserName = !sendsUserNameInClear(leveled) || logOn.supporting.some(({ isSigned }) => isSigned);
  // Where nothing is encrypted, a policy does not tell the order.
  const encrypts = protectionLevel === 'encryptAndSign';
  if (encrypts && policy.message!.order !== order)
    throw notSupported('A secure conversation whose logon has another protection order');
  const saysOrder =
    encrypts || logOn !== policy || (!logOn.message!.asymmetric && logOn.supporting.some(({ endorses }) => !endorses));
  return {
    protectionLevel,
    replyProtectionLevels,
    signedParts: signedPartsOf(leveled, { headers: signsHeaders, userName: signsUserName, token: signsToken }),
    protectionOrder: saysOrder || order !== 'signBeforeEncrypt' ? order : undefined,
    requireSignatureConfirmation: logOn.confirmsSignatures,
  };
}
