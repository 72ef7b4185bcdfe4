// The assertions of WS-SecurityPolicy, as a binding's security.
import type { ImportContext, TransportCredential } from '../../../channel/policy.js';
import type { BindingSecurity, SecurityDetails } from '../../../channel/security-settings.js';
import { notSupported, type AssertionReader } from '../../../message/policy-assertions.js';
import { ALGORITHM_SUITES, SECURITY_POLICY } from './names.js';
import { readTlsToken } from './tls-token.js';

const SUPPORTING_TOKENS = [
  'Supporting',
  'SignedSupporting',
  'SignedEncryptedSupporting',
  'EncryptedSupporting',
  'EndorsingSupporting',
  'SignedEndorsingSupporting',
].map((kind) => `${kind}Tokens`);

/** What a `TransportBinding` says. */
interface TransportSecurity {
  /** Absent if the transport protects nothing. */
  readonly credential: TransportCredential | undefined;
  readonly includeTimestamp: boolean;
  readonly algorithmSuite: string;
}

/** Takes the security assertions, and joins them with the credential that HTTP's own assertions may have named. */
export function readSecurity(assertions: AssertionReader, context: ImportContext): BindingSecurity {
  const transport = readTransportBinding(assertions, context);
  const message = readMessageCredential(assertions, transport, context);
  const http = context.settings.security.clientCredential;
  const lower = transport?.credential;
  const named = new Set([lower?.clientCredential, http, message && 'userName']);
  const credentials = [...named].filter((each) => each && each !== 'none');
  if (credentials.length > 1) throw notSupported(`Two credentials at once (${credentials.join(' and ')})`);

  const isProtected = lower !== undefined || context.isTlsAddress;
  if (message) {
    // The importer still asks its user before it sends a password in the clear.
    const allowInsecureTransport = !isProtected;
    return { mode: 'transportWithMessageCredential', clientCredential: 'userName', ...message, allowInsecureTransport };
  }
  if (transport?.includeTimestamp) throw notSupported('A security header with a timestamp and no credential');
  if (!isProtected) return context.settings.security;
  return { mode: 'transport', clientCredential: http, ...(http === 'none' && lower) };
}

function readTransportBinding(assertions: AssertionReader, context: ImportContext): TransportSecurity | undefined {
  const binding = assertions.take(SECURITY_POLICY, 'TransportBinding');
  if (!binding) return undefined;
  return assertions.nested([binding], (inner) => {
    inner.take(SECURITY_POLICY, 'Layout');
    const suite = inner.firstInside(inner.takeAll(SECURITY_POLICY, 'AlgorithmSuite'));
    return {
      credential: inner.nested(
        inner.takeAll(SECURITY_POLICY, 'TransportToken'),
        (token) => context.importToken(token) ?? readTlsToken(token, token.take(SECURITY_POLICY, 'HttpsToken')),
      ),
      includeTimestamp: inner.take(SECURITY_POLICY, 'IncludeTimestamp') !== undefined,
      algorithmSuite: suite?.localName ?? 'Basic256',
    };
  });
}

/** The details of a user name in the message, if there is one. */
function readMessageCredential(
  assertions: AssertionReader,
  transport: TransportSecurity | undefined,
  context: ImportContext,
): SecurityDetails | undefined {
  assertions.take(SECURITY_POLICY, 'Wss10', 'Wss11', 'Trust10');
  const trustVersion = assertions.take(SECURITY_POLICY, 'Trust13') ? '1.3' : 'february2005';
  const includeTimestamp = transport?.includeTimestamp ?? false;
  return assertions.nested(assertions.takeAll(SECURITY_POLICY, ...SUPPORTING_TOKENS), (tokens) => {
    const userName = tokens.take(SECURITY_POLICY, 'UsernameToken');
    if (userName) {
      tokens.nested([userName], (inner) => inner.take(SECURITY_POLICY, 'WssUsernameToken10', 'WssUsernameToken11'));
      return { establishSecurityContext: false, includeTimestamp };
    }
    const conversation = tokens.take(SECURITY_POLICY, 'SecureConversationToken');
    if (!conversation) return undefined;
    tokens.nested([conversation], (inner) => readBootstrap(inner, context));
    // Only a conversation signs anything, so only here does the suite matter.
    const suite = transport?.algorithmSuite ?? 'Basic256';
    const [, algorithmSuite] = [...ALGORITHM_SUITES].find(([name]) => name === suite) ?? [];
    if (!algorithmSuite) throw notSupported(`The algorithm suite ${suite}`);
    return { establishSecurityContext: true, includeTimestamp, trustVersion, algorithmSuite };
  });
}

function readBootstrap(conversation: AssertionReader, context: ImportContext): void {
  conversation.take(SECURITY_POLICY, 'MustNotSendAmend');
  conversation.nested(conversation.takeAll(SECURITY_POLICY, 'BootstrapPolicy'), (inner) => {
    inner.refuseLacking();
    takeProtectedParts(inner);
    const logOn = readMessageCredential(inner, readTransportBinding(inner, context), context);
    if (logOn?.establishSecurityContext !== false) throw notSupported('A secure conversation without a user name');
  });
}

/** .NET lists these for every mode. Without Message security they ask only that the transport protect the parts. */
export function takeProtectedParts(assertions: AssertionReader): void {
  assertions.take(SECURITY_POLICY, 'SignedParts', 'EncryptedParts');
}
