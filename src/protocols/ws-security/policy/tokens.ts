// The token assertions of WS-SecurityPolicy, as they are read.
import type { SecurityDetails } from '../../../channel/security-settings.js';
import type { AssertionReader } from '../../../message/policy-assertions.js';
import type { XmlElement } from '../../../xml/tree.js';
import type { TokenKind } from '../options.js';
import { readIssuedToken } from './issued-token.js';
import { MICROSOFT_POLICY, REFERENCE_ASSERTIONS, SECURITY_POLICY, SECURITY_POLICY_13 } from './names.js';

/** What the assertion for a token says. */
export interface TokenPolicy {
  readonly kind: Exclude<TokenKind, 'encryptedKey'> | 'conversation';
  /** The name of the assertion. */
  readonly name: string;
  readonly derivesKeys: boolean;
  /** They count only if the token is the caller's. */
  readonly details?: SecurityDetails;
  /** TLSNego: the client shows a certificate in the handshake. */
  readonly needsCertificate?: boolean;
  /** A conversation's `BootstrapPolicy`, which is yet to be read. */
  readonly bootstrap?: readonly XmlElement[];
}

type TokenReader = (inner: AssertionReader, token: XmlElement) => Omit<TokenPolicy, 'name' | 'derivesKeys'>;

/** We never amend a context. Where a service refuses to cancel or renew one, a client drops it or gets another. */
function takeContextLimits(inner: AssertionReader): void {
  for (const vocabulary of [SECURITY_POLICY, MICROSOFT_POLICY])
    inner.take(vocabulary, 'MustNotSendCancel', 'MustNotSendAmend', 'MustNotSendRenew');
}

function negotiated(kind: 'spnego' | 'tlsnego'): TokenReader {
  return (inner) => {
    takeContextLimits(inner);
    return { kind, needsCertificate: kind === 'tlsnego' && !!inner.take(MICROSOFT_POLICY, 'RequireClientCertificate') };
  };
}

const READERS: Readonly<Record<string, TokenReader>> = {
  UsernameToken(inner) {
    inner.take(SECURITY_POLICY, 'WssUsernameToken10', 'WssUsernameToken11');
    const passwordType = inner.take(SECURITY_POLICY, 'HashPassword') && 'digest';
    const includeNonce = inner.take(SECURITY_POLICY_13, 'Nonce') && true;
    const includeCreated = inner.take(SECURITY_POLICY_13, 'Created') && true;
    return { kind: 'userName', details: passwordType ? { passwordType } : { includeNonce, includeCreated } };
  },
  X509Token(inner, token) {
    inner.take(SECURITY_POLICY, 'WssX509V3Token10', 'WssX509V3Token11', 'WssX509V1Token10', 'WssX509V1Token11');
    const [named] = [...REFERENCE_ASSERTIONS].filter(([, name]) => inner.take(SECURITY_POLICY, name));
    const inclusion = token.attributes.find(({ localName }) => localName === 'IncludeToken')?.value.trim();
    // Every certificate has an issuer and a serial number.
    const keyReference = inclusion?.endsWith('/Never') ? (named?.[0] ?? 'issuerSerial') : undefined;
    return { kind: 'certificate', details: { keyReference } };
  },
  KerberosToken(inner) {
    inner.take(SECURITY_POLICY, 'WssGssKerberosV5ApReqToken11', 'RequireKeyIdentifierReference');
    return { kind: 'kerberos' };
  },
  SpnegoContextToken: negotiated('spnego'),
  SslContextToken: negotiated('tlsnego'),
  IssuedToken(inner, token) {
    inner.take(SECURITY_POLICY, 'RequireInternalReference', 'RequireExternalReference');
    return { kind: 'issuedToken', details: { issuedToken: readIssuedToken(token) } };
  },
  SecureConversationToken(inner) {
    takeContextLimits(inner);
    inner.take(SECURITY_POLICY, 'RequireExternalUriReference');
    inner.take(SECURITY_POLICY, 'SC200502SecurityContextToken', 'SC13SecurityContextToken');
    return { kind: 'conversation', bootstrap: inner.takeAll(SECURITY_POLICY, 'BootstrapPolicy') };
  },
};

/** Takes every token that we know. */
export function readTokens(assertions: AssertionReader): TokenPolicy[] {
  return Object.entries(READERS).flatMap(([name, read]) =>
    assertions.takeAll(name === 'SslContextToken' ? MICROSOFT_POLICY : SECURITY_POLICY, name).map((token) =>
      assertions.nested([token], (inner) => ({
        name,
        derivesKeys: inner.take(SECURITY_POLICY, 'RequireDerivedKeys', 'RequireExplicitDerivedKeys') !== undefined,
        ...read(inner, token),
      })),
    ),
  );
}
