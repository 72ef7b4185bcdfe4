import type { TransportCredential } from '../../../channel/policy.js';
import type { AssertionReader } from '../../../message/policy-assertions.js';
import type { XmlElement } from '../../../xml/tree.js';
import { SECURITY_POLICY } from './names.js';

/** What an assertion for TLS asks of a caller, if one was taken from the `token`. */
export function readTlsToken(token: AssertionReader, tls: XmlElement | undefined): TransportCredential | undefined {
  if (!tls) return undefined;
  const needsCertificate =
    ['true', '1'].includes(tls.attribute('RequireClientCertificate')?.trim() ?? '') ||
    tls.element('RequireClientCertificate');
  return token.nested([tls], (inner) => {
    if (inner.take(SECURITY_POLICY, 'RequireClientCertificate') ?? needsCertificate) {
      return { clientCredential: 'certificate' };
    }
    return { clientCredential: inner.take(SECURITY_POLICY, 'HttpBasicAuthentication') ? 'basic' : 'none' };
  });
}
