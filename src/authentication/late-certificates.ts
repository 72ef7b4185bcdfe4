// IIS and HttpListener ask for a client certificate only once they have read a request. In TLS 1.2 they renegotiate,
// which Node does. In TLS 1.3 they need post-handshake authentication, which Node does not offer, so they hang up.
import type { Socket } from 'node:net';
import type { ConnectionOptions, TLSSocket } from 'node:tls';

/** Whether a client's options have a certificate to show. */
export function hasCertificate(tls: ConnectionOptions | undefined): boolean {
  return Boolean(tls?.cert ?? tls?.pfx);
}

/** Connections that have TLS 1.3, and whose host has not asked for a certificate. A closed socket no longer says. */
const unasked = new WeakSet<Socket>();

/** Takes note of a handshake that has just finished. */
export function noteHandshake(socket: TLSSocket): void {
  // A client has the host's signature algorithms only from its request for a certificate. Deno does not tell.
  if (socket.getProtocol() === 'TLSv1.3' && socket.getSharedSigalgs?.().length === 0) unasked.add(socket);
}

/** Whether the host may yet want a certificate, which this connection could not give. */
export function mayAskLate(socket: Socket): boolean {
  return unasked.has(socket);
}

/** Whether a client has a certificate, and leaves the choice of the TLS version to us. */
export function mayPreferTls12(tls: ConnectionOptions | undefined): boolean {
  return (
    hasCertificate(tls) &&
    !(tls!.minVersion === 'TLSv1.3' || tls!.maxVersion || tls!.secureProtocol || tls!.secureContext)
  );
}
