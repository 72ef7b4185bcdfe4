// A binding's security as the assertions of WS-SecurityPolicy, in the order in which WCF writes them.
import type { Binding } from '../../../channel/binding.js';
import type { ExportContext, ExportedMessage } from '../../../channel/policy.js';
import {
  sendsUserNameInClear,
  transportSecurityOf,
  type BindingSecurity,
  type ProtectionLevel,
} from '../../../channel/security-settings.js';
import type { QualifiedName } from '../../../contract/description.js';
import {
  assertion,
  capitalize,
  WS_POLICY,
  type Assertion,
  type AssertionContent,
  type Vocabulary,
} from '../../../message/policy-assertions.js';
import { ADDRESSING_NAMESPACES } from '../../../message/version.js';
import { tokenKindsOf, type TokenKind } from '../options.js';
import { ProtectionRules } from '../protection/rules.js';
import { issuerAndTemplate } from './issued-token.js';
import {
  MICROSOFT_POLICY,
  REFERENCE_ASSERTIONS,
  SECURITY_POLICY,
  SECURITY_POLICY_12,
  SECURITY_POLICY_13,
} from './names.js';

const ADDRESSING_HEADERS = ['To', 'From', 'FaultTo', 'ReplyTo', 'MessageID', 'RelatesTo', 'Action'];
const TRUST_FEATURES = ['MustSupportIssuedTokens', 'RequireClientEntropy', 'RequireServerEntropy'];

/** Writes the assertions of one endpoint. */
export class SecurityPolicyWriter {
  readonly #security: BindingSecurity;
  readonly #rules: ProtectionRules;
  readonly #kinds: ReturnType<typeof tokenKindsOf>;
  readonly #isTrust13: boolean;
  /** BasicHttpBinding's form: a lax layout, and no WS-Trust. */
  readonly #isBasic: boolean;
  readonly #vocabulary: Vocabulary;

  constructor({ security, encoding: { version } }: Binding) {
    this.#security = security;
    this.#rules = new ProtectionRules(security, version);
    this.#kinds = tokenKindsOf(security);
    this.#isTrust13 = security.trustVersion === '1.3';
    this.#isBasic =
      version.addressing === 'none' &&
      !security.establishSecurityContext &&
      security.securityVersion !== '1.1' &&
      security.clientCredential !== 'issuedToken';
    this.#vocabulary = this.#isTrust13 ? SECURITY_POLICY_12 : SECURITY_POLICY;
  }

  /** Those of the endpoint as a whole. */
  endpoint(context: ExportContext): AssertionContent {
    const { mode, establishSecurityContext } = this.#security;
    if (mode !== 'message' && mode !== 'transportWithMessageCredential') {
      return this.#transportToken(context) && this.#transportBinding(context, false, 'Strict');
    }
    const logOn = this.#logOn(context);
    if (!establishSecurityContext) return logOn;
    const conversation = this.#token(
      'SecureConversationToken',
      'AlwaysToRecipient',
      this.#derivedKeys(),
      this.#nested('BootstrapPolicy', this.#parts('encryptAndSign', []), logOn),
      this.#isTrust13 && this.#flag('MustNotSendAmend'),
    );
    return [
      mode === 'message'
        ? this.#symmetricBinding(conversation, this.#encryptsBodies)
        : [this.#mixedBinding(context), this.#nested('EndorsingSupportingTokens', conversation)],
      this.#versions([]),
    ];
  }

  /** Those of one message or fault. */
  message({ action, headers }: ExportedMessage): AssertionContent {
    return this.#rules.protectsMessage && this.#parts(this.#rules.levelOf(action), headers);
  }

  get #encryptsBodies(): boolean {
    return this.#rules.levelOf(undefined) === 'encryptAndSign';
  }

  /** Whether a token has no key to sign with. */
  #isBearer(kind: TokenKind | undefined): boolean {
    return kind === 'userName' || this.#security.issuedToken?.keyType === 'bearer';
  }

  #logOn(context: ExportContext): AssertionContent {
    const { protecting, supporting } = this.#kinds;
    const { asymmetric, establishSecurityContext, requireSignatureConfirmation } = this.#security;
    const encrypts = establishSecurityContext || this.#encryptsBodies || this.#isBearer(supporting);
    const binding = !protecting
      ? this.#mixedBinding(context)
      : asymmetric
        ? this.#asymmetricBinding(encrypts)
        : this.#symmetricBinding(this.#tokenOf(protecting), encrypts);
    const hasCertificate = [protecting, supporting].some((kind) => kind === 'certificate' || kind === 'encryptedKey');
    const references = this.#isWss10 ? ['KeyIdentifier', 'IssuerSerial'] : ['Thumbprint'];
    return [
      binding,
      this.#security.supportingCredential && this.#supportingTokens('userName'),
      supporting && this.#supportingTokens(supporting),
      this.#versions([
        hasCertificate && references.map((name) => this.#flag(`MustSupportRef${name}`)),
        protecting === 'encryptedKey' && this.#flag('MustSupportRefEncryptedKey'),
        requireSignatureConfirmation && this.#flag('RequireSignatureConfirmation'),
      ]),
    ];
  }

  get #isWss10(): boolean {
    return this.#isBasic || this.#security.securityVersion === '1.0';
  }

  #versions(features: AssertionContent): AssertionContent {
    const trust = TRUST_FEATURES.map((name) => this.#flag(name));
    return [
      this.#nested(this.#isWss10 ? 'Wss10' : 'Wss11', features),
      !this.#isBasic && this.#nested(this.#isTrust13 ? 'Trust13' : 'Trust10', trust),
    ];
  }

  #supportingTokens(kind: TokenKind): Assertion {
    const token = this.#tokenOf(kind);
    const { protectsMessage } = this.#rules;
    if (this.#isBearer(kind)) {
      const isInClear = sendsUserNameInClear(this.#security);
      if (isInClear && !this.#rules.signs('userName')) return this.#nested('SupportingTokens', token);
      const isEncrypted = this.#isTrust13 && !isInClear && (protectsMessage || kind === 'userName');
      return this.#nested(isEncrypted ? 'SignedEncryptedSupportingTokens' : 'SignedSupportingTokens', token);
    }
    // Any service could pass on what a private key has signed, so it signs the address too.
    const hasPrivateKey = kind === 'certificate' || this.#security.issuedToken?.keyType === 'asymmetric';
    const [to] = !protectsMessage && hasPrivateKey ? this.#addressingHeaders() : [];
    return this.#nested('EndorsingSupportingTokens', token, to && this.#flag('SignedParts', {}, this.#header(to)));
  }

  #symmetricBinding(token: Assertion, encrypts: boolean): Assertion {
    return this.#nested('SymmetricBinding', this.#nested('ProtectionToken', token), this.#protection(encrypts));
  }

  #asymmetricBinding(encrypts: boolean): Assertion {
    return this.#nested(
      'AsymmetricBinding',
      this.#nested('InitiatorToken', this.#tokenOf('certificate')),
      this.#nested('RecipientToken', this.#tokenOf('encryptedKey')),
      this.#protection(encrypts),
    );
  }

  #protection(encrypts: boolean): AssertionContent {
    const { order } = this.#rules;
    return [
      this.#headerSettings(this.#security.includeTimestamp ?? true),
      order === 'encryptBeforeSign' && this.#flag('EncryptBeforeSigning'),
      order === 'signBeforeEncryptAndEncryptSignature' && encrypts && this.#flag('EncryptSignature'),
      this.#rules.signs('token') && this.#flag('ProtectTokens'),
      this.#flag('OnlySignEntireHeadersAndBody'),
    ];
  }

  #mixedBinding(context: ExportContext): Assertion {
    return this.#transportBinding(context, this.#security.includeTimestamp ?? true);
  }

  #transportBinding(context: ExportContext, includeTimestamp: boolean, layout?: string): Assertion {
    const token = this.#transportToken(context);
    return this.#nested(
      'TransportBinding',
      token && this.#nested('TransportToken', token),
      this.#headerSettings(includeTimestamp, layout),
    );
  }

  #headerSettings(includeTimestamp: boolean, layout = this.#isBasic ? 'Lax' : 'Strict'): AssertionContent {
    return [
      this.#nested('AlgorithmSuite', this.#flag(capitalize(this.#rules.suite.name))),
      this.#nested('Layout', this.#flag(layout)),
      includeTimestamp && this.#flag('IncludeTimestamp'),
    ];
  }

  #transportToken({ isTlsAddress, transportToken }: ExportContext): AssertionContent {
    if (!isTlsAddress) return transportToken;
    const needsCertificate = transportSecurityOf(this.#security).clientCredential === 'certificate';
    return this.#flag('HttpsToken', { RequireClientCertificate: this.#isTrust13 ? undefined : needsCertificate });
  }

  #tokenOf(kind: TokenKind): Assertion {
    const { clientCredential, asymmetric, keyReference = 'binarySecurityToken' } = this.#security;
    const derivedKeys = this.#derivedKeys();
    const certificate = (inclusion: string, derives: AssertionContent, reference?: string): Assertion => {
      const style = reference ?? (!this.#isWss10 && 'RequireThumbprintReference');
      return this.#token('X509Token', inclusion, derives, style && this.#flag(style), this.#flag('WssX509V3Token10'));
    };
    switch (kind) {
      case 'userName':
        return this.#token('UsernameToken', 'AlwaysToRecipient', this.#password());
      case 'certificate': {
        const reference = REFERENCE_ASSERTIONS.get(keyReference);
        return certificate(reference ? 'Never' : 'AlwaysToRecipient', asymmetric && derivedKeys, reference);
      }
      case 'encryptedKey':
        return certificate('Never', derivedKeys);
      case 'kerberos':
        return this.#token('KerberosToken', 'Once', derivedKeys, this.#flag('WssGssKerberosV5ApReqToken11'));
      case 'spnego':
        return this.#token('SpnegoContextToken', 'AlwaysToRecipient', this.#negotiation(false));
      case 'tlsnego': {
        const content = this.#negotiation(clientCredential === 'certificate');
        return { ...this.#token('SslContextToken', 'AlwaysToRecipient', content), vocabulary: MICROSOFT_POLICY };
      }
      case 'issuedToken': {
        const hasSecret = (this.#security.issuedToken?.keyType ?? 'symmetric') === 'symmetric';
        const internal = this.#flag('RequireInternalReference');
        const token = this.#token('IssuedToken', 'AlwaysToRecipient', hasSecret && derivedKeys, internal);
        return { ...token, content: [issuerAndTemplate(this.#vocabulary, this.#security), token.content] };
      }
    }
  }

  #password(): AssertionContent {
    const { passwordType = 'text', includeNonce, includeCreated = includeNonce } = this.#security;
    const isText = passwordType === 'text';
    return [
      !isText && this.#flag('HashPassword'),
      this.#flag('WssUsernameToken10'),
      isText && includeCreated && assertion(SECURITY_POLICY_13, 'Created'),
      isText && includeNonce && assertion(SECURITY_POLICY_13, 'Nonce'),
    ];
  }

  #negotiation(needsCertificate: boolean): AssertionContent {
    const isFederated = this.#security.clientCredential === 'issuedToken';
    return [
      this.#derivedKeys(),
      this.#isTrust13
        ? this.#flag('MustNotSendCancel')
        : isFederated && assertion(MICROSOFT_POLICY, 'MustNotSendCancel'),
      needsCertificate && assertion(MICROSOFT_POLICY, 'RequireClientCertificate'),
      this.#isTrust13 && [this.#flag('MustNotSendAmend'), this.#flag('MustNotSendRenew')],
    ];
  }

  #derivedKeys(): AssertionContent {
    return this.#rules.derivesKeys && this.#flag('RequireDerivedKeys');
  }

  #parts(level: ProtectionLevel, ownHeaders: readonly QualifiedName[]): AssertionContent {
    const rules = this.#rules;
    const isEncrypted = level === 'encryptAndSign';
    const own = level === 'none' ? [] : ownHeaders;
    const encrypted = isEncrypted && rules.encryptsHeaders ? own : [];
    const signed = rules.signs('headers') ? [...own, ...this.#addressingHeaders()] : encrypted;
    // An empty list would stand for the whole message.
    const list = (name: string, hasBody: boolean, headers: readonly QualifiedName[]): AssertionContent =>
      (hasBody || headers.length > 0) &&
      this.#flag(name, {}, hasBody && this.#flag('Body'), ...headers.map((each) => this.#header(each)));
    return [
      list('SignedParts', isEncrypted || (level === 'sign' && rules.signs('body')), signed),
      list('EncryptedParts', isEncrypted, encrypted),
    ];
  }

  #addressingHeaders(): QualifiedName[] {
    const { addressing } = this.#rules.version;
    if (addressing === 'none') return [];
    return ADDRESSING_HEADERS.map((name) => ({ name, namespace: ADDRESSING_NAMESPACES[addressing] }));
  }

  #header({ name, namespace }: QualifiedName): Assertion {
    return this.#flag('Header', { Name: name, Namespace: namespace });
  }

  #token(name: string, inclusion: string, ...content: AssertionContent[]): Assertion {
    const { prefix, namespaces } = this.#vocabulary;
    const attributes = { [`${prefix}:IncludeToken`]: `${namespaces[0]}/IncludeToken/${inclusion}` };
    return this.#flag(name, attributes, assertion(WS_POLICY, 'Policy', {}, content));
  }

  #nested(name: string, ...content: AssertionContent[]): Assertion {
    return this.#flag(name, {}, assertion(WS_POLICY, 'Policy', {}, content));
  }

  #flag(name: string, attributes: Assertion['attributes'] = {}, ...content: AssertionContent[]): Assertion {
    return assertion(this.#vocabulary, name, attributes, content);
  }
}
