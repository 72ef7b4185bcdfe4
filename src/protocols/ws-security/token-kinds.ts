// Which tokens each kind of security uses, at a client and at a host.
import { certificateTrust, ownCertificateOf, readCertificate } from '../../authentication/certificates/index.js';
import type { KeyReference } from '../../channel/security-settings.js';
import type { ClientLayerContext, HostLayerContext } from '../../channel/stack/layer.js';
import { checkCallbacks } from './checks.js';
import type { ClientTokens } from './client/logon.js';
import { IssuedTokenAuthenticator } from './federation/authenticator.js';
import { issuedTokenProvider } from './federation/provider.js';
import type { HostTokens } from './host/admission.js';
import type { HandshakeKind } from './negotiation/handshake.js';
import { kerberosAuthenticator, kerberosProvider } from './negotiation/kerberos-token.js';
import { NegotiatingAuthenticator } from './negotiation/negotiating-authenticator.js';
import { NegotiatingProvider } from './negotiation/negotiating-provider.js';
import type { ProtectionRules } from './protection/rules.js';
import { certificateAuthenticator, certificateReader, certificateToken } from './tokens/certificate.js';
import { encryptedKeyAuthenticator, newEncryptedKey } from './tokens/encrypted-key.js';
import { freshUserNameToken, hasFreshTokens, passwordFormOf } from './tokens/password-proof.js';
import type { Token, TokenAuthenticator, TokenProvider } from './tokens/token.js';
import { userNameToken } from './tokens/user-name.js';
import { userNameAuthenticator } from './host/user-names.js';
import { onlyVerifies, tokenKindsOf, type TokenKind } from './options.js';

/** The two ends of one kind of token. */
interface TokenParties {
  provider(rules: ProtectionRules, context: ClientLayerContext): TokenProvider;
  authenticator(rules: ProtectionRules, context: HostLayerContext): TokenAuthenticator;
}

const always = (token: Token): TokenProvider => ({ get: (_, then) => then(token) });

const negotiated = (kind: HandshakeKind): TokenParties => ({
  provider: (rules, context) => new NegotiatingProvider(kind, rules, context),
  authenticator: (rules, context) => new NegotiatingAuthenticator(kind, rules, context),
});

const KINDS: Readonly<Record<TokenKind, TokenParties>> = {
  userName: {
    provider({ security }, { options }) {
      const form = passwordFormOf(security);
      if (!hasFreshTokens(security)) return always(userNameToken(options));
      return { get: (_, then) => then(freshUserNameToken(form, options)) };
    },
    authenticator: ({ security }, { options, binding }) =>
      userNameAuthenticator(options, binding.openTimeoutMs, security),
  },
  certificate: {
    provider: (rules, context) => always(clientCertificate(rules, context)),
    authenticator: certificateAuthenticator,
  },
  encryptedKey: {
    provider(rules, context) {
      const service = serviceCertificate(rules, context)!;
      return { get: (_, then) => then(newEncryptedKey(service, rules)) };
    },
    authenticator: (rules, context) => encryptedKeyAuthenticator(hostCertificate(rules, context), rules),
  },
  spnego: /* @__PURE__ */ negotiated('spnego'),
  tlsnego: /* @__PURE__ */ negotiated('tlsnego'),
  kerberos: { provider: kerberosProvider, authenticator: kerberosAuthenticator },
  issuedToken: {
    provider: ({ security }, context) => issuedTokenProvider(security, context),
    authenticator: (rules, context) =>
      new IssuedTokenAuthenticator(rules, context, () => hostCertificate(rules, context)),
  },
};

/** The providers of a client. */
export function clientTokens(rules: ProtectionRules, context: ClientLayerContext): ClientTokens {
  checkCallbacks(rules.security, context.contract);
  const { protecting, supporting } = tokenKindsOf(rules.security);
  return {
    protecting: protecting && KINDS[protecting].provider(rules, context),
    supporting: supporting && KINDS[supporting].provider(rules, context),
    userName: rules.security.supportingCredential && KINDS.userName.provider(rules, context),
    service: protecting === 'certificate' ? asymmetricService(rules, context) : undefined,
  };
}

/** The authenticators of an endpoint. */
export function hostTokens(rules: ProtectionRules, context: HostLayerContext): HostTokens {
  checkCallbacks(rules.security, context.contract);
  const { protecting, supporting } = tokenKindsOf(rules.security);
  const own =
    protecting === 'certificate' && !onlyVerifies(rules.security)
      ? hostCertificate(rules, context, rules.security.keyReference)
      : undefined;
  return {
    protecting: protecting && KINDS[protecting].authenticator(rules, context),
    supporting: supporting && KINDS[supporting].authenticator(rules, context),
    userName: rules.security.supportingCredential && KINDS.userName.authenticator(rules, context),
    own: own && { token: own, keys: encryptedKeyAuthenticator(own, rules) },
  };
}

/** Without the service's certificate nothing can be encrypted, and a reply must bring one that can be trusted. */
function asymmetricService(rules: ProtectionRules, context: ClientLayerContext): ClientTokens['service'] {
  const { options, address } = context;
  const token = serviceCertificate(rules, context);
  const trust = certificateTrust(options.tls, address);
  const known = token ? [token.certificate!] : trust.pinned;
  const readers = [
    certificateReader(rules, known),
    encryptedKeyAuthenticator(clientCertificate(rules, context), rules),
  ];
  const checkSigner = ({ certificate }: Token): void => trust.checkService(certificate, options.identity);
  return { token, expectation: { readers, checkSigner } };
}

function clientCertificate(rules: ProtectionRules, { options, address }: ClientLayerContext): Token {
  const own = ownCertificateOf(options.credentials?.certificate ?? options.tls, address);
  return certificateToken(own, rules, rules.security.keyReference ?? 'binarySecurityToken');
}

function serviceCertificate(
  rules: ProtectionRules,
  { options: { identity }, address }: ClientLayerContext,
): Token | undefined {
  return identity?.certificate === undefined
    ? undefined
    : certificateToken({ certificate: readCertificate(identity.certificate, address) }, rules);
}

function hostCertificate(
  rules: ProtectionRules,
  { options, address }: HostLayerContext,
  reference?: KeyReference,
): Token {
  return certificateToken(ownCertificateOf(options.serviceCertificate ?? options.tls, address), rules, reference);
}
