// A binding as the assertions of WS-Policy, in the order in which WCF writes them.
import type { Binding } from '../../channel/binding.js';
import type { BindingSecurity, ClientCredentialType } from '../../channel/security-settings.js';
import { ADDRESSING_NAMESPACES } from '../../message/version.js';
import { upgradeProtocolOf } from '../../security/channel-security.js';
import { NAMESPACES, node, type Attributes, type Content, type Node } from './node.js';

const HTTP_AUTHENTICATION: Partial<Record<ClientCredentialType, Node['name']>> = {
  basic: 'http:BasicAuthentication',
  ntlm: 'http:NtlmAuthentication',
  windows: 'http:NegotiateAuthentication',
};
const SIGNED_HEADERS = ['To', 'From', 'FaultTo', 'ReplyTo', 'MessageID', 'RelatesTo', 'Action'];

const capitalized = (word: string): string => word[0]!.toUpperCase() + word.slice(1);

/** The policy of a binding, unless it needs none. `address` is the public one, since a proxy may add TLS. */
export function policyOf(binding: Binding, address: string, id: string): Node | undefined {
  const { transport, encoding, transferMode, security } = binding;
  const { addressing } = encoding.version;
  const isStreamed = transferMode !== 'buffered';
  const authentication = transport.name !== 'tcp' && HTTP_AUTHENTICATION[security.clientCredential];
  const all = node(
    'wsp:All',
    {},
    encoding.name === 'binary' && node('msb:BinaryEncoding'),
    encoding.name === 'mtom' && node('wsoma:OptimizedMimeSerialization'),
    authentication && node(authentication),
    isStreamed && transport.name === 'tcp' && node('msf:Streamed'),
    isStreamed && transport.name === 'websocket' && node(`mswsp:${capitalized(transferMode)}`),
    new SecurityPolicy(binding, address).assertions(),
    addressing !== 'none' && node(addressing === 'addressing10' ? 'wsaw:UsingAddressing' : 'wsap:UsingAddressing'),
  );
  return all.children.length > 0 ? node('wsp:Policy', { 'wsu:Id': id }, node('wsp:ExactlyOne', {}, all)) : undefined;
}

class SecurityPolicy {
  readonly #binding: Binding;
  readonly #security: BindingSecurity;
  readonly #isHttps: boolean;
  readonly #prefix: 'sp' | 'sp12';

  constructor(binding: Binding, address: string) {
    this.#binding = binding;
    this.#security = binding.security;
    this.#isHttps = /^(https|wss):/.test(address);
    this.#prefix = binding.security.trustVersion === '1.3' ? 'sp12' : 'sp';
  }

  assertions(): Content {
    const { mode, establishSecurityContext } = this.#security;
    if (mode !== 'transportWithMessageCredential') return this.#transportToken() && this.#transportBinding(false);
    const userName = this.#token('UsernameToken', this.#flag('WssUsernameToken10'));
    const signed = this.#prefix === 'sp' ? 'SignedSupportingTokens' : 'SignedEncryptedSupportingTokens';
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
    const noAmending = this.#prefix === 'sp12' && this.#flag('MustNotSendAmend');
    const conversation = this.#token('SecureConversationToken', bootstrap, noAmending);
    return this.#withTokens(this.#nested('EndorsingSupportingTokens', conversation));
  }

  #withTokens(tokens: Node): Content {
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
      !isBasic && this.#nested(this.#prefix === 'sp' ? 'Trust10' : 'Trust13', trust),
    ];
  }

  #transportBinding(includeTimestamp: boolean, layout = 'Strict'): Node {
    const token = this.#transportToken();
    return this.#nested(
      'TransportBinding',
      token && this.#nested('TransportToken', token),
      this.#nested('AlgorithmSuite', this.#flag(capitalized(this.#security.algorithmSuite ?? 'basic256'))),
      this.#nested('Layout', this.#flag(layout)),
      includeTimestamp && this.#flag('IncludeTimestamp'),
    );
  }

  #transportToken(): Node | undefined {
    const { clientCredential, protectionLevel = 'encryptAndSign' } = this.#security;
    const needsCertificate = clientCredential === 'certificate';
    if (this.#isHttps) {
      return this.#flag('HttpsToken', {
        RequireClientCertificate: this.#prefix === 'sp' ? needsCertificate : undefined,
      });
    }
    const upgrade = this.#binding.transport.name === 'tcp' && upgradeProtocolOf(this.#security);
    if (!upgrade) return undefined;
    return upgrade === 'application/negotiate'
      ? node('msf:WindowsTransportSecurity', {}, node('msf:ProtectionLevel', {}, capitalized(protectionLevel)))
      : node('msf:SslTransportSecurity', {}, needsCertificate && node('msf:RequireClientCertificate'));
  }

  #token(name: string, ...content: Content[]): Node {
    const inclusion = `${NAMESPACES[this.#prefix]}/IncludeToken/AlwaysToRecipient`;
    return this.#flag(name, { [`${this.#prefix}:IncludeToken`]: inclusion }, node('wsp:Policy', {}, content));
  }

  #nested(name: string, ...content: Content[]): Node {
    return this.#flag(name, {}, node('wsp:Policy', {}, content));
  }

  #flag(name: string, attributes: Attributes = {}, ...content: Content[]): Node {
    return node(`${this.#prefix}:${name}`, attributes, content);
  }
}
