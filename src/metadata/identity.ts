// Who an endpoint tells its clients to expect. As in WCF, https names nobody: there the address does.
import type { X509Certificate } from 'node:crypto';
import type { TlsOptions } from 'node:tls';
import { hostOf, upgradeProtocolOf, usesWindowsAuthentication } from '../authentication/channel-security.js';
import { ownCertificateOf } from '../authentication/certificates/index.js';
import { withPem } from '../authentication/pem.js';
import type { Binding } from '../channel/binding.js';
import type { EndpointIdentity, HostSecurityOptions } from '../channel/security-settings.js';
import { importedPorts } from './imported-ports.js';

/** The certificate that a TLS server with these options shows to a client that names no host. */
function certificateIn(options: TlsOptions, address: string): X509Certificate | undefined {
  const { createSecureContext, TLSSocket } = process.getBuiltinModule('node:tls');
  const { PassThrough } = process.getBuiltinModule('node:stream');
  // Only through a socket does Node give the certificate of a PFX.
  const secureContext = createSecureContext(withPem(options, address));
  const socket = new TLSSocket(new PassThrough(), { isServer: true, secureContext });
  try {
    return socket.getX509Certificate();
  } finally {
    socket.destroy();
  }
}

/** As .NET takes them: the DNS names among the alternative ones, or else the common name. */
function dnsNameOf(certificate: X509Certificate, host: string): string | undefined {
  const first = /(?:^|, )DNS:([\w*.-]+)/.exec(certificate.subjectAltName ?? '')?.[1];
  // A common name may be no host's name at all, which clients that are content with the address would then refuse.
  const isForAddress = process.getBuiltinModule('node:net').isIP(host) > 0 && certificate.checkIP(host) !== undefined;
  const common = isForAddress ? /^CN=([\w*.-]+)$/m : /^CN=([^\\\n]+)$/m;
  return certificate.checkHost(host) ?? first ?? common.exec(certificate.subject)?.[1];
}

/** Gives the identity of an endpoint at its public address. `given` is what the options say of it. */
export function endpointIdentities({
  tls,
  serviceCertificate,
}: HostSecurityOptions): (
  binding: Binding,
  address: string,
  given: EndpointIdentity | undefined,
) => EndpointIdentity | undefined {
  let shown: { certificate: X509Certificate | undefined } | undefined;
  let own: X509Certificate | undefined;
  return (binding, address, given) => {
    const { security, transport } = binding;
    const { dns, spn, upn } = given ?? importedPorts.get(binding)?.identity ?? {};
    const isTcp = transport.name === 'tcp';
    const onTransport = usesWindowsAuthentication(security);
    if (onTransport || security.clientCredential === 'windows') {
      // The default is the name that a client would ask its Kerberos server for anyway.
      return upn ? { upn } : { spn: spn ?? `${onTransport && !isTcp ? 'HTTP' : 'host'}/${dns ?? hostOf(address)}` };
    }
    if (security.mode === 'message') {
      if (given?.dns && security.negotiateServiceCredential) return { dns: given.dns };
      return { certificate: (own ??= ownCertificateOf(serviceCertificate ?? tls, address).certificate) };
    }
    if (!isTcp || upgradeProtocolOf(security) !== 'application/ssl-tls') return undefined;
    if (given?.dns) return { dns: given.dns };
    // With SNICallback the certificate depends on the caller.
    shown ??= { certificate: tls && !tls.SNICallback ? certificateIn(tls, address) : undefined };
    // An imported name is kept only if this host's certificate has it too.
    const name = shown.certificate ? dnsNameOf(shown.certificate, dns ?? hostOf(address)) : dns;
    return name ? { dns: name } : undefined;
  };
}
