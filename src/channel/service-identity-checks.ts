import { refuseUnknownOptions } from '../errors.js';
import { describe, misconfigured, requireObject } from './security-errors.js';
import { transportSecurityOf, type BindingSecurity, type ClientSecurityOptions } from './security-settings.js';

/** Throws unless a client's `tls` and `identity` would be used, and `tls` has the certificate that the binding needs. */
export function checkTlsAndIdentity(
  security: BindingSecurity,
  address: string,
  overTls: boolean,
  options: ClientSecurityOptions,
): void {
  const { tls, identity } = options;
  // There `tls` and `identity` describe the certificates, and the layer checks them.
  const inMessage = security.mode === 'message';
  if (tls !== undefined) {
    requireObject('tls', tls);
    if (!overTls && !inMessage)
      throw misconfigured(`The option "tls" would not be used: ${describe(security, address)} has no TLS.`);
  }
  if (
    transportSecurityOf(security).clientCredential === 'certificate' &&
    !(tls?.pfx ?? (tls?.cert && tls.key) ?? tls?.secureContext)
  ) {
    // A browser picks the certificate itself.
    if (globalThis.process?.versions?.node !== undefined) {
      throw misconfigured(`${address} needs a client certificate. Give "tls: { cert, key }" or "tls: { pfx }".`);
    }
  }
  if (identity === undefined) return;
  refuseUnknownOptions('The option "identity"', identity, ['dns', 'spn', 'upn', 'certificate']);
  if (identity.certificate !== undefined && !inMessage) {
    throw misconfigured(
      `"identity.certificate" is for Message security. For TLS, give the certificate in "tls: { ca }".`,
    );
  }
  const names = Object.values(identity).filter((name) => name !== undefined);
  const isName = identity.certificate !== undefined || (typeof names[0] === 'string' && /^[^\0]+$/.test(names[0]));
  if (names.length !== 1 || !isName) {
    throw misconfigured('The option "identity" takes exactly one name: { dns }, { spn }, { upn } or { certificate }.');
  }
  const isWindows = security.clientCredential === 'ntlm' || security.clientCredential === 'windows';
  const isOfCertificate = (identity.dns ?? identity.certificate) !== undefined;
  if (isWindows ? identity.certificate !== undefined : !((overTls || inMessage) && isOfCertificate)) {
    throw misconfigured(
      `The option "identity" cannot be checked on ${describe(security, address)}. ` +
        `"dns" needs TLS or Windows security; "spn" and "upn" need Windows security.`,
    );
  }
}
