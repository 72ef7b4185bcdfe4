// WS-Security's settings as a WCF config file has them.
import type {
  BindingSecurity,
  ClientCredentialType,
  IssuedTokenParameters,
  SecurityDetails,
} from '../../channel/security-settings.js';
import { notSupported } from '../../message/policy-assertions.js';
import type { ConfigReader } from '../config-reader.js';
import { samlVersionOf } from './federation/names.js';
import { withIssuedToken } from './policy/issued-token.js';
import { signedPartsOf } from './policy/parts.js';
import { isWeakSuite, suiteNamed, weakSuiteRefusal } from './suite-names.js';

type Mode = 'message' | 'transportWithMessageCredential';

/** What the rest of the file, and the program that loads it, have to say. */
export interface ConfigContext<Reader extends ConfigReader> {
  readonly allowWeakAlgorithms: boolean;
  /** Reads the `<issuer>`, `<issuerMetadata>` and request parameters in an element. */
  readIssuer(owner: Reader): IssuedTokenParameters;
}

const CREDENTIALS = {
  None: 'none',
  Windows: 'windows',
  UserName: 'userName',
  Certificate: 'certificate',
  IssuedToken: 'issuedToken',
} as const;

const KEY_TYPES = { SymmetricKey: 'symmetric', AsymmetricKey: 'asymmetric', BearerKey: 'bearer' } as const;

const ORDERS = {
  SignBeforeEncryptAndEncryptSignature: 'signBeforeEncryptAndEncryptSignature',
  SignBeforeEncrypt: 'signBeforeEncrypt',
  EncryptBeforeSign: 'encryptBeforeSign',
} as const;

const secured = (clientCredential: ClientCredentialType, negotiateServiceCredential: boolean): BindingSecurity => ({
  mode: 'message',
  clientCredential,
  negotiateServiceCredential,
});
const overTransport = (clientCredential: ClientCredentialType): BindingSecurity => ({
  mode: 'transportWithMessageCredential',
  clientCredential,
});

/** A custom binding's `authenticationMode`. */
const AUTHENTICATION_MODES: Readonly<Record<string, BindingSecurity>> = {
  AnonymousForCertificate: secured('none', false),
  AnonymousForSslNegotiated: secured('none', true),
  UserNameForCertificate: secured('userName', false),
  UserNameForSslNegotiated: secured('userName', true),
  MutualCertificate: secured('certificate', false),
  MutualCertificateDuplex: { ...secured('certificate', false), asymmetric: true },
  MutualSslNegotiated: secured('certificate', true),
  Kerberos: secured('windows', false),
  SspiNegotiated: secured('windows', true),
  IssuedTokenForCertificate: secured('issuedToken', false),
  IssuedTokenForSslNegotiated: secured('issuedToken', true),
  UserNameOverTransport: overTransport('userName'),
  CertificateOverTransport: overTransport('certificate'),
  KerberosOverTransport: { ...overTransport('windows'), negotiateServiceCredential: false, algorithmSuite: 'basic128' },
  SspiNegotiatedOverTransport: overTransport('windows'),
  IssuedTokenOverTransport: overTransport('issuedToken'),
};

/** The `<message>` element of the standard binding with this name, such as `wsHttpBinding`. */
export function readMessageElement<Reader extends ConfigReader>(
  message: Reader,
  bindingName: string,
  mode: Mode,
  context: ConfigContext<Reader>,
): BindingSecurity {
  const [isWs, isTcp, isFederated] = [/^ws/i, /^netTcp/i, /Federation/i].map((names) => names.test(bindingName));
  const isBasic = !isWs && !isTcp;
  const clientCredential = isFederated
    ? 'issuedToken'
    : (valueIn(message, 'clientCredentialType', CREDENTIALS) ?? (isBasic ? 'userName' : 'windows'));
  const negotiates = message.flag('negotiateServiceCredential') ?? true;
  const security: BindingSecurity = {
    mode,
    clientCredential,
    establishSecurityContext: isWs ? (message.flag('establishSecurityContext') ?? true) : isTcp,
    negotiateServiceCredential: mode === 'message' ? (isWs ? negotiates : isTcp) : undefined,
    trustVersion: /^ws2007/i.test(bindingName) ? '1.3' : undefined,
    securityVersion: isBasic && clientCredential !== 'userName' ? '1.0' : undefined,
  };
  const issuedToken: IssuedTokenParameters = isFederated
    ? readIssuedToken(message, 'issuedTokenType', 'issuedKeyType', context)
    : // The other bindings ask for what CardSpace issued.
      { tokenType: 'saml1.1', keyType: 'asymmetric' };
  return {
    ...security,
    ...readAlgorithmSuite(message, 'algorithmSuite', security, context),
    ...(clientCredential === 'issuedToken' && withIssuedToken(issuedToken)),
  };
}

/** The `<security>` element of a custom binding. It gives nothing for a mode that we lack. */
export function readSecurityElement<Reader extends ConfigReader>(
  element: Reader,
  context: ConfigContext<Reader>,
): BindingSecurity | undefined {
  const modeOf = (reader: ConfigReader): string => reader.text('authenticationMode') ?? 'SspiNegotiated';
  const establishSecurityContext = /^SecureConversation$/i.test(modeOf(element));
  const logOn = establishSecurityContext ? element.child('secureConversationBootstrap') : element;
  const [, mode] =
    Object.entries(AUTHENTICATION_MODES).find(([name]) => name.toLowerCase() === modeOf(logOn).toLowerCase()) ?? [];
  if (!mode) {
    refuse(logOn, `The authenticationMode ${modeOf(logOn)}`);
    for (const reader of [element, logOn]) reader.skip();
    return undefined;
  }
  // Tools write both of these out, whatever the mode.
  element.skip('issuedTokenParameters', 'secureConversationBootstrap');
  logOn.skip('issuedTokenParameters');
  const base = { ...mode, establishSecurityContext };
  const ofLogOn = readSettings(logOn, base, context);
  const own = establishSecurityContext ? readSettings(element, base, context) : ofLogOn;
  if (establishSecurityContext && mode.mode === 'message') checkSameSettings(logOn, own, ofLogOn, mode);
  // A client does without what its service refuses, and a host keeps its contexts itself rather than in cookies.
  for (const reader of [element, logOn])
    reader.skip('requireSecurityContextCancellation', 'canRenewSecurityContextToken');
  const security = { ...base, ...own, requireSignatureConfirmation: ofLogOn.requireSignatureConfirmation };
  if (mode.clientCredential !== 'issuedToken') return security;
  const parameters = logOn.child('issuedTokenParameters');
  const keySize = parameters.text('keySize') === '0' ? undefined : parameters.count('keySize');
  parameters.accept({ useStrTransform: 'false' });
  parameters.skip('defaultMessageSecurityVersion');
  return {
    ...security,
    ...withIssuedToken({ ...readIssuedToken(parameters, 'tokenType', 'keyType', context), keySize }),
  };
}

/** A binding has one set of settings, for its logon and its calls alike. */
function checkSameSettings(
  logOn: ConfigReader,
  own: SecurityDetails,
  ofLogOn: SecurityDetails,
  { clientCredential, negotiateServiceCredential }: BindingSecurity,
): void {
  const logOnSuite = clientCredential === 'windows' && !negotiateServiceCredential ? 'basic128' : 'basic256';
  const differences = {
    'algorithm suite': (own.algorithmSuite ?? 'basic256') !== (ofLogOn.algorithmSuite ?? logOnSuite),
    'protection order': own.protectionOrder !== ofLogOn.protectionOrder,
    messageSecurityVersion:
      own.securityVersion !== ofLogOn.securityVersion || own.trustVersion !== ofLogOn.trustVersion,
  };
  for (const [setting, differs] of Object.entries(differences))
    if (differs) refuse(logOn, `A secure conversation whose logon has another ${setting}`);
}

function readSettings<Reader extends ConfigReader>(
  element: Reader,
  security: BindingSecurity,
  context: ConfigContext<Reader>,
): SecurityDetails {
  element.accept({ securityHeaderLayout: ['Strict', 'Lax', 'LaxTimestampFirst'], keyEntropyMode: 'CombinedEntropy' });
  // A reply may always bring the certificate that signs it.
  element.skip('allowSerializedSigningTokenOnReply');
  const version = element.text('messageSecurityVersion') ?? '';
  const isUserNameAlone = security.mode !== 'message' && security.clientCredential === 'userName';
  const locals = ['localClientSettings', 'localServiceSettings'].map((name) => element.child(name, 'ignored'));
  const least = (name: string): number | undefined => {
    const times = locals.flatMap((local) => local.duration(name, { mayBeZero: name === 'maxClockSkew' }) ?? []);
    return times.length > 0 ? Math.min(...times) : undefined;
  };
  const common: SecurityDetails = {
    includeTimestamp: element.flag('includeTimestamp'),
    trustVersion: /WSTrust13/i.test(version) ? '1.3' : undefined,
    securityVersion: /^WSSecurity10/i.test(version) && !isUserNameAlone ? '1.0' : undefined,
    maxClockSkewMs: least('maxClockSkew'),
    timestampValidityMs: least('timestampValidityDuration'),
    enableUnsecuredResponse: element.flag('enableUnsecuredResponse'),
    ...readAlgorithmSuite(element, 'defaultAlgorithmSuite', security, context),
  };
  const detections = locals.map((local) => local.flag('detectReplays'));
  if (security.mode !== 'message') {
    if (detections.includes(true)) refuse(locals[detections.indexOf(true)]!, 'Replay detection');
    element.accept({ requireSignatureConfirmation: 'false', protectTokens: 'false' });
    // These are about signing and encrypting the body, which no mode over a transport does.
    element.skip('requireDerivedKeys', 'messageProtectionOrder');
    return common;
  }
  const isAsymmetric = security.asymmetric ?? (security.clientCredential === 'certificate' && common.securityVersion);
  const derivesKeys = element.flag('requireDerivedKeys');
  return {
    ...common,
    protectionOrder: valueIn(element, 'messageProtectionOrder', ORDERS) ?? ORDERS.SignBeforeEncryptAndEncryptSignature,
    requireDerivedKeys: derivesKeys ?? (isAsymmetric && security.establishSecurityContext ? true : undefined),
    requireSignatureConfirmation: element.flag('requireSignatureConfirmation'),
    signedParts: signedPartsOf({ ...security, ...common }, { token: element.flag('protectTokens') }),
    // One setting serves both sides, so it stays on unless the file has it off for both.
    detectReplays: detections.every((each) => each === false) ? false : undefined,
  };
}

function readIssuedToken<Reader extends ConfigReader>(
  element: Reader,
  typeAttribute: string,
  keyAttribute: string,
  context: ConfigContext<Reader>,
): IssuedTokenParameters {
  const tokenType = element.text(typeAttribute);
  const saml = samlVersionOf(tokenType);
  const claims = element
    .child('claimTypeRequirements')
    .children('add')
    .map((claim) => ({ type: claim.text('claimType') ?? '', isOptional: claim.flag('isOptional') ?? false }));
  return {
    tokenType: saml && saml.tokenType === tokenType ? saml.name : tokenType,
    keyType: valueIn(element, keyAttribute, KEY_TYPES),
    claims: claims.length > 0 ? claims : undefined,
    ...context.readIssuer(element),
  };
}

/** Gives nothing where the file names no suite, or where nothing is signed. */
function readAlgorithmSuite(
  element: ConfigReader,
  attribute: string,
  { mode, clientCredential, establishSecurityContext }: BindingSecurity,
  { allowWeakAlgorithms }: { readonly allowWeakAlgorithms: boolean },
): SecurityDetails {
  const name = element.text(attribute);
  if (name === undefined || (mode !== 'message' && clientCredential === 'userName' && !establishSecurityContext))
    return {};
  const algorithmSuite = /^Default$/i.test(name) ? 'basic256' : suiteNamed(name);
  if (!algorithmSuite) refuse(element, `The algorithm suite ${name}`);
  if (mode !== 'message' || !isWeakSuite(algorithmSuite ?? '')) return { algorithmSuite };
  if (!allowWeakAlgorithms)
    element.report('security', weakSuiteRefusal(name, 'load the file with allowWeakAlgorithms').message);
  return { algorithmSuite, allowWeakAlgorithms };
}

function valueIn<Value>(element: ConfigReader, attribute: string, values: Record<string, Value>): Value | undefined {
  const name = element.choice(attribute, Object.keys(values));
  return name === undefined ? undefined : values[name];
}

function refuse(element: ConfigReader, feature: string): void {
  element.report('security', notSupported(feature).message);
}
