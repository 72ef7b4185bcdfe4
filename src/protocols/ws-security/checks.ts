// Refuses a binding, a factory or an endpoint whose WS-Security could not work, or would protect less than it seems to.
import { ownCertificateOf, readCertificate } from '../../authentication/certificates/index.js';
import { misconfigured } from '../../authentication/errors.js';
import type { BindingSettings } from '../../channel/binding-settings.js';
import type { OptionsCheck } from '../../channel/option-owner.js';
import type { BindingSecurity, ClientSecurityOptions, HostSecurityOptions } from '../../channel/security-settings.js';
import type { ContractDescription } from '../../contract/description.js';
import { checkIssuedTokenParameters, checkTokenSource, checkTokenTrust } from './federation/checks.js';
import { isUserNameOverTransport, onlyVerifies, tokenKindsOf } from './options.js';

/** The encodings that write a message as its layer has sealed it. */
const XML_ENCODINGS = ['text', 'binary', 'mtom'];

/** Throws unless the parts of a binding go with its security. */
export function checkBinding({ name, security, encoding, transferMode }: BindingSettings): void {
  const refuse = (problem: string): never => {
    throw misconfigured(`The security of ${name}: ${problem}`);
  };
  const { mode, clientCredential, algorithmSuite = '', asymmetric } = security;
  if (mode === 'message' && /Rsa15|tripleDes/.test(algorithmSuite) && !security.allowWeakAlgorithms) {
    refuse(
      `the algorithmSuite ${algorithmSuite} has RSA 1.5 or 3DES, which are weak. If the peer has no other, set "allowWeakAlgorithms: true".`,
    );
  }
  if (security.extendedProtection !== undefined && tokenKindsOf(security).supporting !== 'spnego') {
    refuse('in this mode "extendedProtection" is for the clientCredential "windows", with a negotiation.');
  }
  checkIssuedTokenParameters(name, security);
  if (isUserNameOverTransport(security)) return;
  if (!XML_ENCODINGS.includes(encoding.name))
    refuse(`signing needs the text, binary or MTOM encoding, not ${encoding.name}.`);
  const { protecting, supporting } = tokenKindsOf(security);
  const negotiates = [protecting, supporting].some((kind) => kind === 'spnego' || kind === 'tlsnego');
  if (
    encoding.version.addressing === 'none' &&
    (negotiates || (mode === 'message' && security.establishSecurityContext))
  ) {
    refuse(
      'a negotiation and a security context need WS-Addressing. Switch "negotiateServiceCredential" and "establishSecurityContext" off.',
    );
  }
  if (mode !== 'message') {
    if (security.includeTimestamp === false && supporting !== 'issuedToken')
      refuse(`"${clientCredential}" signs the timestamp, so "includeTimestamp" cannot be false.`);
    return;
  }
  if (transferMode !== 'buffered')
    refuse(`a message is signed as a whole, so transferMode must be 'buffered'. For streams use the mode "transport".`);
  if (asymmetric && (clientCredential !== 'certificate' || security.negotiateServiceCredential)) {
    refuse('"asymmetric" is for the clientCredential "certificate", without "negotiateServiceCredential".');
  }
  if (security.securityVersion === '1.0' && (protecting === 'encryptedKey' || security.requireSignatureConfirmation)) {
    refuse(
      `"securityVersion: '1.0'" has no signature confirmation, and cannot answer under a request's encrypted key.`,
    );
  }
}

/** Throws if the contract has callbacks, for which there would be no key: each request's is for its reply alone. */
export function checkCallbacks(
  { mode, establishSecurityContext }: BindingSecurity,
  contract: ContractDescription,
): void {
  if (mode !== 'message' || establishSecurityContext || contract.callbacks.length === 0) return;
  throw misconfigured(
    `The contract ${contract.name} has callbacks, so its Message security needs "establishSecurityContext: true".`,
  );
}

/** Throws unless a client or a host has the certificates that its security needs. */
export function checkOptions({ side, security, address, options }: OptionsCheck): void {
  if (side === 'client') checkClient(security, address, options);
  else checkHost(security, address, options);
  if (security.clientCredential !== 'issuedToken') return;
  (side === 'client' ? checkTokenSource : checkTokenTrust)(security, address, options);
}

function checkClient(
  security: BindingSecurity,
  address: string,
  { credentials, tls, identity }: ClientSecurityOptions,
): void {
  if (security.clientCredential === 'certificate') ownCertificateOf(credentials?.certificate ?? tls, address);
  const { protecting } = tokenKindsOf(security);
  const encrypts =
    protecting === 'certificate' &&
    (security.establishSecurityContext || (security.protectionLevel ?? 'encryptAndSign') === 'encryptAndSign');
  if (identity?.certificate !== undefined) readCertificate(identity.certificate, address);
  else if (protecting === 'encryptedKey' || encrypts) {
    throw misconfigured(
      `Messages to ${address} are encrypted for the service's certificate. Give it in "identity: { certificate }".`,
    );
  }
}

function checkHost(
  security: BindingSecurity,
  address: string,
  { serviceCertificate, tls, kerberos }: HostSecurityOptions,
): void {
  const { protecting, supporting } = tokenKindsOf(security);
  if ([protecting, supporting].includes('kerberos') && kerberos === undefined) {
    throw misconfigured(
      `Without "negotiateServiceCredential", the Windows callers of ${address} can use only Kerberos. Give the host "kerberos".`,
    );
  }
  if (protecting && protecting !== 'spnego' && protecting !== 'kerberos' && !onlyVerifies(security))
    ownCertificateOf(serviceCertificate ?? tls, address);
}
