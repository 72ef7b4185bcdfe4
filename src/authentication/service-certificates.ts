// Holds a service's certificate to a client's `tls.ca`. Load it by dynamic import.
import type { ConnectionOptions, DetailedPeerCertificate } from 'node:tls';
import { authoritiesIn, chainOf, pathToAuthority } from './issuers.js';

const narrowed = new WeakMap<ConnectionOptions, ConnectionOptions>();

/** Options for `tls.connect` under which a service needs the word of `ca`, whatever else Node trusts. */
export function trustingCaAlone(options: ConnectionOptions, address: string): ConnectionOptions {
  const known = narrowed.get(options);
  if (known !== undefined) return known;
  const authorities = authoritiesIn(options.ca, address);
  const checkName = options.checkServerIdentity ?? process.getBuiltinModule('node:tls').checkServerIdentity;
  const result: ConnectionOptions = {
    ...options,
    checkServerIdentity(host, certificate) {
      if (pathToAuthority(chainOf(certificate as DetailedPeerCertificate), authorities)) {
        return checkName(host, certificate);
      }
      return Object.assign(new Error('no authority in "tls.ca" has issued the certificate'), {
        code: 'CERT_UNTRUSTED',
      });
    },
  };
  narrowed.set(options, result);
  return result;
}
