// WS-SecurityPolicy and .NET's HTTP assertions, as a binding's security.
import type { BindingSecurity, ClientCredentialType, SecurityDetails } from '../../../src/channel/security-settings.js';
import type { XmlElement } from '../../../src/xml/tree.js';
import { ALGORITHM_SUITES, NO_SECURITY, notSupported } from '../../bindings/plan.js';
import { isTrue } from '../document.js';
import { firstSupported, type Policies } from './alternatives.js';
import { Assertions } from './assertions.js';

const HTTP_CREDENTIALS = {
  NegotiateAuthentication: 'windows',
  NtlmAuthentication: 'ntlm',
  BasicAuthentication: 'basic',
} as const;
const PROTECTION_LEVELS = new Map([
  ['None', 'none'],
  ['Sign', 'sign'],
  ['EncryptAndSign', 'encryptAndSign'],
] as const);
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
  readonly credential: Omit<BindingSecurity, 'mode'> | undefined;
  readonly includeTimestamp: boolean;
  readonly algorithmSuite: string;
}

/** Takes the security assertions. `isTlsAddress` tells what a policy may leave unsaid. */
export function readSecurity(assertions: Assertions, policies: Policies, isTlsAddress: boolean): BindingSecurity {
  const reader = new SecurityReader(policies);
  const transport = reader.transport(assertions);
  const message = reader.message(assertions, transport);
  const schemes = Object.entries(HTTP_CREDENTIALS).filter(([name]) => assertions.take('http', name));
  const http: ClientCredentialType | undefined = schemes[0]?.[1];
  const lower = transport?.credential;
  const named = new Set([lower?.clientCredential, http, message && 'userName']);
  const credentials = [...named].filter((each) => each && each !== 'none');
  if (credentials.length > 1) throw notSupported(`Two credentials at once (${credentials.join(' and ')})`);

  const isProtected = lower !== undefined || isTlsAddress;
  if (message) {
    // The user still has to agree to that: see createBinding.
    const allowInsecureTransport = !isProtected;
    return { mode: 'transportWithMessageCredential', clientCredential: 'userName', ...message, allowInsecureTransport };
  }
  if (transport?.includeTimestamp) throw notSupported('A security header with a timestamp and no credential');
  if (http) return { mode: isProtected ? 'transport' : 'transportCredentialOnly', clientCredential: http };
  return isProtected ? { mode: 'transport', clientCredential: 'none', ...lower } : NO_SECURITY;
}

class SecurityReader {
  readonly #policies: Policies;

  constructor(policies: Policies) {
    this.#policies = policies;
  }

  transport(assertions: Assertions): TransportSecurity | undefined {
    const binding = assertions.take('security', 'TransportBinding');
    if (!binding) return undefined;
    return this.#nested([binding], (inner) => {
      inner.take('security', 'Layout');
      const suites = this.#policies.of(inner.takeAll('security', 'AlgorithmSuite'));
      return {
        credential: this.#nested(inner.takeAll('security', 'TransportToken'), (token) => this.#transportToken(token)),
        includeTimestamp: inner.take('security', 'IncludeTimestamp') !== undefined,
        algorithmSuite: suites[0]?.[0]?.localName ?? 'Basic256',
      };
    });
  }

  /** The details of a user name in the message, if there is one. */
  message(assertions: Assertions, transport: TransportSecurity | undefined): SecurityDetails | undefined {
    assertions.take('security', 'Wss10', 'Wss11', 'Trust10');
    const trustVersion = assertions.take('security', 'Trust13') ? '1.3' : 'february2005';
    const includeTimestamp = transport?.includeTimestamp ?? false;
    return this.#nested(assertions.takeAll('security', ...SUPPORTING_TOKENS), (tokens) => {
      const userName = tokens.take('security', 'UsernameToken');
      if (userName) {
        this.#nested([userName], (inner) => inner.take('security', 'WssUsernameToken10', 'WssUsernameToken11'));
        return { establishSecurityContext: false, includeTimestamp };
      }
      const conversation = tokens.take('security', 'SecureConversationToken');
      if (!conversation) return undefined;
      this.#nested([conversation], (inner) => this.#bootstrap(inner));
      // Only a conversation signs anything, so only here does the suite matter.
      const suite = transport?.algorithmSuite ?? 'Basic256';
      const [, algorithmSuite] = Object.entries(ALGORITHM_SUITES).find(([name]) => name === suite) ?? [];
      if (!algorithmSuite) throw notSupported(`The algorithm suite ${suite}`);
      return { establishSecurityContext: true, includeTimestamp, trustVersion, algorithmSuite };
    });
  }

  #bootstrap(conversation: Assertions): void {
    conversation.take('security', 'MustNotSendAmend');
    this.#nested(conversation.takeAll('security', 'BootstrapPolicy'), (inner) => {
      inner.refuseLacking();
      // .NET lists these for every mode. Over a transport, TLS is what signs and encrypts them.
      inner.take('security', 'SignedParts', 'EncryptedParts');
      const logOn = this.message(inner, this.transport(inner));
      if (logOn?.establishSecurityContext !== false) throw notSupported('A secure conversation without a user name');
    });
  }

  #transportToken(token: Assertions): TransportSecurity['credential'] {
    const windows = token.take('framing', 'WindowsTransportSecurity');
    if (windows) {
      const level = windows.element('ProtectionLevel')?.text.trim() ?? 'EncryptAndSign';
      const protectionLevel = PROTECTION_LEVELS.get(level as 'None');
      if (!protectionLevel) throw notSupported(`The protection level "${level}"`);
      return { clientCredential: 'windows', protectionLevel };
    }
    const tls = token.take('framing', 'SslTransportSecurity') ?? token.take('security', 'HttpsToken');
    if (!tls) return undefined;
    const needsCertificate =
      isTrue(tls.attribute('RequireClientCertificate')) || tls.element('RequireClientCertificate');
    return this.#nested([tls], (inner) => {
      if (inner.take('security', 'RequireClientCertificate') ?? needsCertificate)
        return { clientCredential: 'certificate' };
      const basic = inner.take('security', 'HttpBasicAuthentication');
      return { clientCredential: basic ? 'basic' : 'none' };
    });
  }

  /** Reads the policy inside some assertions. */
  #nested<T>(outer: readonly XmlElement[], read: (inner: Assertions) => T): T {
    return firstSupported(this.#policies.of(outer), (alternative) => {
      const inner = new Assertions(alternative);
      const result = read(inner);
      inner.finish();
      return result;
    });
  }
}
