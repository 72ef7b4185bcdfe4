// TLSNego: a TLS handshake whose records travel in SOAP messages.
import type { X509Certificate } from 'node:crypto';
import type { DetailedPeerCertificate, SecureContext, SecureContextOptions, TLSSocket } from 'node:tls';
import { authenticateCertificate } from '../../../authentication/callers.js';
import {
  certificateTrust,
  ownCertificateOf,
  pemOf,
  type OwnCertificate,
} from '../../../authentication/certificates/index.js';
import { misconfigured, securityFailed } from '../../../authentication/errors.js';
import { tlsFailure } from '../../../authentication/tls-failures.js';
import type { Identity } from '../../../channel/security-settings.js';
import { messageOf } from '../../../errors.js';
import type { Acceptor, AcceptorSettings, Initiator, InitiatorSettings } from './handshake.js';
import { MemoryTls } from './memory-tls.js';

const MAX_CHAIN_LENGTH = 8;

/** The client's end. */
export function tlsInitiator({ address, security, options }: InitiatorSettings): Initiator {
  const hasCertificate = security.clientCredential === 'certificate';
  const own = hasCertificate ? ownCertificateOf(options.credentials?.certificate ?? options.tls, address) : undefined;
  const trust = certificateTrust(options.tls, address);
  const secureContext = secureContextOf(options.tls, own, address);
  // `unwrapKey` judges the certificate, by the same rules as in the modes that have no negotiation.
  const tls = new MemoryTls((socket) =>
    process.getBuiltinModule('node:tls').connect({ socket, secureContext, rejectUnauthorized: false }),
  );
  const explain = (error: unknown): never => {
    throw tlsFailure(error, address) ?? error;
  };
  return {
    step: (token) => tls.exchange(token).catch(explain),
    async unwrapKey(wrapped) {
      if (!tls.isSecure) throw securityFailed('The key came before the TLS handshake was complete.');
      const [certificate, ...issuers] = chainOf(tls.socket);
      trust.checkService(certificate, options.identity, issuers);
      return tls.decrypt(wrapped).catch(explain);
    },
    dispose: () => tls.dispose(),
  };
}

/** The host's ends. */
export function tlsAcceptors({ address, security, options, openTimeoutMs }: AcceptorSettings): () => Acceptor {
  const { TLSSocket } = process.getBuiltinModule('node:tls');
  const own = ownCertificateOf(options.serviceCertificate ?? options.tls, address);
  const secureContext = secureContextOf(options.tls, own, address);
  const choosesCallers = options.authenticateCertificate !== undefined;
  const trust =
    security.clientCredential === 'certificate'
      ? certificateTrust(options.tls, address, { choosesCallers })
      : undefined;
  const socketOptions = { isServer: true, secureContext, requestCert: trust !== undefined, rejectUnauthorized: false };
  return () => {
    const tls = new MemoryTls((wire) => new TLSSocket(wire, socketOptions));
    const acceptor: Acceptor & { isComplete: boolean; identity: Identity | undefined } = {
      isComplete: false,
      identity: undefined,
      async step(token, hookContext) {
        const answer = await tls.exchange(token).catch(explainAtHost);
        if (!tls.isSecure) return answer;
        if (trust) {
          const [certificate, ...issuers] = chainOf(tls.socket);
          if (certificate === undefined) throw securityFailed('The caller has shown no certificate.');
          trust.checkCaller(certificate, issuers);
          acceptor.identity = await authenticateCertificate(options, certificate, openTimeoutMs, hookContext);
        }
        acceptor.isComplete = true;
        return answer;
      },
      wrapKey: (key) => tls.encrypt(key),
      dispose: () => tls.dispose(),
    };
    return acceptor;
  };
}

function explainAtHost(error: unknown): never {
  const { code, reason = messageOf(error) } = Object(error) as { code?: string; reason?: string };
  const advice =
    code === 'ERR_SSL_UNSUPPORTED_PROTOCOL'
      ? ` If the caller has only TLS 1.0 or 1.1, as .NET before 4.6 has, allow them with "tls: { minVersion: 'TLSv1' }".`
      : '';
  throw securityFailed(`A caller's TLS negotiation failed: ${reason}.${advice}`, error);
}

function secureContextOf(
  {
    minVersion = 'TLSv1.2',
    maxVersion = 'TLSv1.2',
    ciphers,
    ecdhCurve,
    sigalgs,
    secureOptions = 0,
  }: SecureContextOptions = {},
  own: OwnCertificate | undefined,
  address: string,
): SecureContext {
  const { constants } = process.getBuiltinModule('node:crypto');
  try {
    return process.getBuiltinModule('node:tls').createSecureContext({
      ...(own && pemOf(own)),
      minVersion,
      // .NET Framework's negotiation cannot do TLS 1.3, so that is used only where nothing else is allowed.
      maxVersion: minVersion === 'TLSv1.3' ? minVersion : maxVersion === 'TLSv1.3' ? 'TLSv1.2' : maxVersion,
      // OpenSSL has the older versions only at its lowest security level.
      ciphers: ciphers ?? (minVersion < 'TLSv1.2' ? 'DEFAULT@SECLEVEL=0' : undefined),
      ecdhCurve,
      sigalgs,
      // A resumed session would skip the certificates, and .NET expects the key in one record.
      secureOptions:
        secureOptions |
        constants.SSL_OP_NO_TICKET |
        constants.SSL_OP_NO_RENEGOTIATION |
        constants.SSL_OP_DONT_INSERT_EMPTY_FRAGMENTS,
    });
  } catch (error) {
    throw misconfigured(`The option "tls" for ${address} cannot be used in a negotiation: ${messageOf(error)}.`, error);
  }
}

/** The peer's certificate, followed by the issuers that came with it. */
function chainOf(socket: TLSSocket): X509Certificate[] {
  const { X509Certificate } = process.getBuiltinModule('node:crypto');
  const links = new Set<DetailedPeerCertificate>();
  let link: DetailedPeerCertificate | undefined = socket.getPeerCertificate(true);
  for (; link?.raw && !links.has(link) && links.size < MAX_CHAIN_LENGTH; link = link.issuerCertificate) links.add(link);
  return [...links].map(({ raw }) => new X509Certificate(raw));
}
