// Says which option mends a client's failed TLS handshake.
import { messageOf, type ServiceModelError } from '../errors.js';
import { securityFailed } from './errors.js';

const WEAK_CIPHERS = "ciphers: 'DEFAULT@SECLEVEL=0'";
const OLD_TLS = `"tls: { minVersion: 'TLSv1', ${WEAK_CIPHERS} }"`;

/** For a host that hangs up in the handshake. Windows does that where others send an alert. */
export const BROKEN_OFF_ADVICE =
  `Windows does that when it has no certificate for the port, or shares no TLS version or cipher with the client. ` +
  `If the host has only TLS 1.0 or 1.1, or old ciphers, allow them with ${OLD_TLS}.`;

/** By the error's code, followed by OpenSSL's reason in the same style. */
const ADVICE: readonly (readonly [RegExp, string])[] = [
  [/^ERR_TLS_CERT_ALTNAME/, 'If the certificate is right, give its name in "identity: { dns }".'],
  [
    /SELF_SIGNED|^UNABLE_TO_(GET_ISSUER|VERIFY)|^CERT_UNTRUSTED/,
    'If you trust its issuer, give that in "tls: { ca }".',
  ],
  [/^CERT_(HAS_EXPIRED|NOT_YET_VALID)/, "Check the certificate's dates and this machine's clock."],
  [/^CERT_REVOKED/, 'The service needs a new certificate.'],
  [/WRONG_VERSION_NUMBER|PACKET_LENGTH_TOO_LONG/, 'The peer does not seem to speak TLS on this port.'],
  [
    /UNSUPPORTED_PROTOCOL|ALERT_PROTOCOL_VERSION|NO_PROTOCOLS_AVAILABLE/,
    `The two sides share no TLS version. If the host has only TLS 1.0 or 1.1, allow them with ${OLD_TLS}; ` +
      `if it has only 1.3, set no lower "tls.maxVersion".`,
  ],
  [
    /UNSAFE_LEGACY_RENEGOTIATION/,
    'The host lacks secure renegotiation. To do without, give "tls: { secureOptions: crypto.constants.SSL_OP_LEGACY_SERVER_CONNECT }".',
  ],
  [
    /KEY_TOO_(SMALL|WEAK)|(MD|ALGORITHM)_TOO_WEAK|WRONG_SIGNATURE_TYPE|LEGACY_SIGALG|INSUFFICIENT_SECURITY/,
    `The host's key, cipher or signature is too weak for Node. To allow it, give "tls: { ${WEAK_CIPHERS} }".`,
  ],
  [/^ERR_TLS_DH_PARAM_SIZE/, `The host's Diffie-Hellman key is small. To allow it, lower "tls: { minDHSize }".`],
  [
    /ALERT_(CERTIFICATE|BAD_CERTIFICATE|UNSUPPORTED_CERTIFICATE|UNKNOWN_CA)/,
    'The service wants a client certificate that it trusts, in "tls".',
  ],
  [
    /ALERT_HANDSHAKE_FAILURE/,
    `The service wants a client certificate in "tls", or shares no cipher with the client. ` +
      `To allow old versions and ciphers, give ${OLD_TLS}.`,
  ],
  [/UNRECOGNIZED_NAME/, 'The host serves no site of this name. Check "tls.servername".'],
  [/^ERR_(SSL|TLS)_|^EPROTO |^\S*(CERT|CRL)|^INVALID_(CA|PURPOSE) /, 'Check the "tls" options on both sides.'],
];

/** Explains an error of a client's socket if TLS was its cause, and otherwise gives nothing. */
export function tlsFailure(error: unknown, address: string, advice?: string): ServiceModelError | undefined {
  const { code, reason = messageOf(error) } = Object(error) as { code?: unknown; reason?: unknown };
  if (typeof code !== 'string') return undefined;
  // Node has no code of their own for these.
  const detail = code === 'EPROTO' || code === 'UNSPECIFIED' ? String(reason).toUpperCase().replaceAll(' ', '_') : '';
  const hint = ADVICE.find(([pattern]) => pattern.test(`${code} ${detail}`))?.[1];
  if (hint === undefined) return undefined;
  return securityFailed(`TLS with ${address} failed: ${String(reason).trim()} (${code}). ${advice ?? hint}`, error);
}
