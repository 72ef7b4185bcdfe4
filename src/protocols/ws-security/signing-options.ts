// The options of a binding's `security` that need cryptography, and so are not a browser's.
import type { MessageSecurityRules } from '../../authentication/binding-security.js';
import type { BindingSecurity, SecurityDetails } from '../../channel/security-settings.js';

const modes = ['message', 'transportWithMessageCredential'] as const;
const message = { modes: ['message'] } as const;
const SUITES = ['basic256', 'basic192', 'basic128', 'tripleDes'].flatMap((cipher) =>
  ['', 'Sha256', 'Rsa15', 'Sha256Rsa15'].map((rest) => cipher + rest),
);
const HASHES = ['sha1', 'sha256', 'sha512'];

/** What each of them takes. */
export const SIGNING_DETAILS: MessageSecurityRules['details'] = {
  negotiateServiceCredential: { modes, takes: 'boolean' },
  securityVersion: { modes, takes: ['1.0', '1.1'] },
  algorithmSuite: { modes, takes: SUITES },
  digestHash: { modes, takes: HASHES },
  signatureHash: { modes, takes: HASHES },
  allowWeakAlgorithms: { modes, takes: 'boolean' },
  enableUnsecuredResponse: { modes, takes: 'boolean' },
  requireDerivedKeys: { modes, takes: 'boolean' },
  keyReference: {
    modes,
    takes: ['binarySecurityToken', 'thumbprint', 'subjectKeyIdentifier', 'issuerSerial', 'x509Certificate'],
  },
  supportingCredential: { modes, takes: ['userName'] },
  passwordType: { modes, takes: ['text', 'digest', 'digestOfSha1'] },
  includeNonce: { modes, takes: 'boolean' },
  includeCreated: { modes, takes: 'boolean' },
  issuedToken: { modes, takes: 'object' },
  protectionOrder: {
    ...message,
    takes: ['signBeforeEncryptAndEncryptSignature', 'signBeforeEncrypt', 'encryptBeforeSign'],
  },
  signedParts: { ...message, takes: ['body', 'timestamp', 'headers', 'token', 'userName'], isList: true },
  replyProtectionLevels: { ...message, takes: 'object' },
  asymmetric: { ...message, takes: 'boolean' },
  requireSignatureConfirmation: { ...message, takes: 'boolean' },
  detectReplays: { modes, takes: 'boolean' },
};

/** The defaults of WCF's standard bindings, where they depend on the kind of binding or on each other. */
export function defaultsOf(security: BindingSecurity, isBasic: boolean): SecurityDetails {
  const { mode, clientCredential, securityVersion = isBasic ? '1.0' : '1.1' } = security;
  if (mode !== 'message') return { securityVersion };
  const { negotiateServiceCredential = !isBasic && !security.asymmetric } = security;
  const isDirect = !negotiateServiceCredential;
  const { asymmetric = isDirect && clientCredential === 'certificate' && securityVersion === '1.0' } = security;
  return {
    securityVersion,
    negotiateServiceCredential,
    asymmetric,
    // Windows' Kerberos keys were once no longer than this.
    algorithmSuite: isDirect && clientCredential === 'windows' ? 'basic128' : 'basic256',
    requireSignatureConfirmation:
      securityVersion === '1.1' &&
      !asymmetric &&
      (clientCredential === 'issuedToken' || (isDirect && ['none', 'certificate'].includes(clientCredential))),
  };
}
