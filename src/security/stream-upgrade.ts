// The two stream upgrades of net.tcp, from the upgrade response on. Load it by dynamic import.
//
// The transport hands over a socket that is paused, has no `data` listener of its own and has had any bytes read
// ahead put back with `unshift`. It keeps its `error` listener and its deadline: destroying the socket ends a handshake.
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import type { TLSSocket } from 'node:tls';
import type { Identity } from '../channel/security-settings.js';
import { messageOf } from '../errors.js';
import { authenticateCertificate } from './callers.js';
import { hostOf, upgradeProtocolOf } from './channel-security.js';
import { securityFailed } from './errors.js';
import { PendingHandshakes } from './pending-handshakes.js';
import { clientTlsOptions, hostTlsOptions, tlsFailure, type ClientSettings, type HostSettings } from './tls.js';

/** A connection after its upgrade. Ending or destroying the stream does the same to the socket below. */
export interface SecuredStream {
  readonly stream: Duplex;
  /** The caller's, on a host whose binding asks for a credential. */
  readonly identity?: Identity | undefined;
}

/** Secures one socket. If it rejects, it has already told the peer what it can, and closes the socket itself. */
export type StreamUpgrade = (socket: Socket) => Promise<SecuredStream>;

/** The upgrade for all the connections of a client. Rejects if its options cannot work. */
export async function createClientUpgrade(settings: ClientSettings): Promise<StreamUpgrade> {
  if (upgradeProtocolOf(settings.security) === 'application/negotiate') {
    return (await import('./windows/negotiate-handshake.js')).createNegotiateClient(settings);
  }
  const { address } = settings;
  const options = { ...clientTlsOptions(settings), host: hostOf(address) };
  return (socket) =>
    new Promise((resolve, reject) => {
      const stream = process.getBuiltinModule('node:tls').connect({ ...options, socket });
      const fail = (error?: unknown) => {
        const why = error instanceof Error ? `: ${messageOf(error)}` : '';
        reject(tlsFailure(error, address) ?? securityFailed(`${address} broke off the TLS handshake${why}.`, error));
        stream.destroy();
      };
      stream.on('error', fail).once('close', fail);
      stream.once('secureConnect', () => {
        stream.off('error', fail).off('close', fail).on('error', leaveToTransport);
        resolve({ stream });
      });
    });
}

/** The upgrade for all the connections of an endpoint. Rejects if the host's options cannot work. */
export async function createHostUpgrade(settings: HostSettings): Promise<StreamUpgrade> {
  const upgrade =
    upgradeProtocolOf(settings.security) === 'application/negotiate'
      ? await (await import('./windows/negotiate-handshake.js')).createNegotiateHost(settings)
      : createTlsHost(settings);
  const pending = new PendingHandshakes(settings.options);
  return (socket) => {
    pending.begin(socket);
    return upgrade(socket).finally(() => pending.end(socket));
  };
}

function createTlsHost(settings: HostSettings): StreamUpgrade {
  // Only a tls.Server verifies client certificates. This one never listens, and is handed its sockets.
  const server = process.getBuiltinModule('node:tls').createServer(hostTlsOptions(settings));
  const waiting = new Map<string, (stream: TLSSocket, error?: Error) => void>();
  const keyOf = (socket: Socket) => `${socket.localAddress} ${socket.remoteAddress} ${socket.remotePort}`;
  server.on('secureConnection', (stream) => waiting.get(keyOf(stream))?.(stream));
  server.on('tlsClientError', (error, stream) => {
    waiting.get(keyOf(stream))?.(stream, error);
    stream.destroy();
  });

  const handshake = (socket: Socket) =>
    new Promise<TLSSocket>((resolve, reject) => {
      const key = keyOf(socket);
      const settle = (stream?: TLSSocket, error?: Error) => {
        waiting.delete(key);
        socket.off('close', closed);
        if (stream !== undefined && error === undefined) resolve(stream.on('error', leaveToTransport));
        else reject(securityFailed(`The TLS handshake with a caller of ${settings.address} failed.`, error));
      };
      const closed = () => settle();
      if (socket.destroyed) return closed();
      waiting.set(key, settle);
      server.emit('connection', socket.once('close', closed));
    });

  return async (socket) => {
    const stream = await handshake(socket);
    if (settings.security.clientCredential !== 'certificate') return { stream };
    try {
      return { stream, identity: await authenticateCertificate(settings.options, stream) };
    } catch (error) {
      stream.destroy();
      throw error;
    }
  };
}

/** An error may come before the transport has the stream. It then finds the stream destroyed, or hears `close`. */
function leaveToTransport(): void {}
