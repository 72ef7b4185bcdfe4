// A binding's security as the assertions of WS-SecurityPolicy, in the order in which WCF writes them.
import type { Binding } from '../../../channel/binding.js';
import type { ExportContext } from '../../../channel/policy.js';
import type { BindingSecurity } from '../../../channel/security-settings.js';
import {
  assertion,
  capitalize,
  WS_POLICY,
  type Assertion,
  type AssertionContent,
  type Vocabulary,
} from '../../../message/policy-assertions.js';
import { ADDRESSING_NAMESPACES } from '../../../message/version.js';
import { SECURITY_POLICY, SECURITY_POLICY_12 } from './names.js';

const SIGNED_HEADERS = ['To', 'From', 'FaultTo', 'ReplyTo', 'MessageID', 'RelatesTo', 'Action'];

/** Writes the assertions of one endpoint. */
export class SecurityPolicyWriter {
  readonly #binding: Binding;
  readonly #security: BindingSecurity;
  readonly #context: ExportContext;
  readonly #isTrust13: boolean;
  readonly #vocabulary: Vocabulary;

  constructor(binding: Binding, context: ExportContext) {
    this.#binding = binding;
    this.#security = binding.security;
    this.#context = context;
    this.#isTrust13 = binding.security.trustVersion === '1.3';
    this.#vocabulary = this.#isTrust13 ? SECURITY_POLICY_12 : SECURITY_POLICY;
  }

  assertions(): AssertionContent {
    const { mode, establishSecurityContext } = this.#security;
    if (mode !== 'transportWithMessageCredential') return this.#transportToken() && this.#transportBinding(false);
    const userName = this.#token('UsernameToken', this.#flag('WssUsernameToken10'));
    const signed = this.#isTrust13 ? 'SignedEncryptedSupportingTokens' : 'SignedSupportingTokens';
    const logOn = this.#withTokens(this.#nested(signed, userName));
    if (!establishSecurityContext) return logOn;

    const { addressing } = this.#binding.encoding.version;
    const headers =
      addressing !== 'none' &&
      SIGNED_HEADERS.map((Name) => this.#flag('Header', { Name, Namespace: ADDRESSING_NAMESPACES[addressing] }));
    const bootstrap = this.#nested(
      'BootstrapPolicy',
      this.#flag('SignedParts', {}, this.#flag('Body'), headers),
      this.#flag('EncryptedParts', {}, this.#flag('Body')),
      logOn,
    );
    const noAmending = this.#isTrust13 && this.#flag('MustNotSendAmend');
    const conversation = this.#token('SecureConversationToken', bootstrap, noAmending);
    return this.#withTokens(this.#nested('EndorsingSupportingTokens', conversation));
  }

  #withTokens(tokens: Assertion): AssertionContent {
    const { includeTimestamp = true, establishSecurityContext } = this.#security;
    // BasicHttpBinding's form: WS-Security 1.0 with no WS-Trust.
    const isBasic = this.#binding.encoding.version.addressing === 'none' && !establishSecurityContext;
    const trust = ['MustSupportIssuedTokens', 'RequireClientEntropy', 'RequireServerEntropy'].map((name) =>
      this.#flag(name),
    );
    return [
      this.#transportBinding(includeTimestamp, isBasic ? 'Lax' : 'Strict'),
      tokens,
      this.#nested(isBasic ? 'Wss10' : 'Wss11'),
      !isBasic && this.#nested(this.#isTrust13 ? 'Trust13' : 'Trust10', trust),
    ];
  }

  #transportBinding(includeTimestamp: boolean, layout = 'Strict'): Assertion {
    const token = this.#transportToken();
    return this.#nested(
      'TransportBinding',
      token && this.#nested('TransportToken', token),
      this.#nested('AlgorithmSuite', this.#flag(capitalize(this.#security.algorithmSuite ?? 'basic256'))),
      this.#nested('Layout', this.#flag(layout)),
      includeTimestamp && this.#flag('IncludeTimestamp'),
    );
  }

  #transportToken(): AssertionContent {
    if (!this.#context.isTlsAddress) return this.#context.transportToken;
    const needsCertificate = this.#security.clientCredential === 'certificate';
    return this.#flag('HttpsToken', { RequireClientCertificate: this.#isTrust13 ? undefined : needsCertificate });
  }

  #token(name: string, ...content: AssertionContent[]): Assertion {
    const { prefix, namespaces } = this.#vocabulary;
    const inclusion = `${namespaces[0]}/IncludeToken/AlwaysToRecipient`;
    return this.#flag(name, { [`${prefix}:IncludeToken`]: inclusion }, assertion(WS_POLICY, 'Policy', {}, content));
  }

  #nested(name: string, ...content: AssertionContent[]): Assertion {
    return this.#flag(name, {}, assertion(WS_POLICY, 'Policy', {}, content));
  }

  #flag(name: string, attributes: Assertion['attributes'] = {}, ...content: AssertionContent[]): Assertion {
    return assertion(this.#vocabulary, name, attributes, content);
  }
}
