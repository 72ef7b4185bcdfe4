// The HTTP server on a port of our own.
import { createServer, IncomingMessage, type Server, type ServerOptions, type ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { TlsOptions } from 'node:tls';
import type { ListenerSettings } from '../../../src/channel/transport.js';
import { PendingHandshakes } from '../../../src/authentication/pending-handshakes.js';
import type { SharedPort } from '../../sockets/shared-port.js';
import { awaitingContinue, type WebEndpoint } from './endpoint.js';
import { refuse, refuseUpgrade, type Refusal } from './responses.js';
import { wantsWebSocket } from './requests.js';
import { findEndpoint } from './routing.js';

/** As long as IIS keeps an idle connection, and longer than the common load balancers do. */
const MAX_KEEP_ALIVE_MS = 120_000;
/** Kerberos tickets of users in many groups outgrow Node's 16 KiB. */
const MAX_HEADER_BYTES = 64 * 1024;
/** So many sockets beyond `maxConnections` are kept, for so long, to be told that the host is busy. */
const MAX_SURPLUS_SOCKETS = 128;
const SURPLUS_MS = 2000;

const NOT_FOUND: Refusal = { status: 404 };
const TOO_BUSY: Refusal = {
  status: 503,
  reason: 'The host has as many connections as its maxConnections allows.',
  headers: { connection: 'close' },
};

/** Node takes any `Upgrade` header for an upgrade, and some clients offer HTTP/2 that way on every POST. */
class Request extends IncomingMessage {
  declare private offersUpgrade: boolean;

  get upgrade(): boolean {
    return this.offersUpgrade && wantsWebSocket(this);
  }

  set upgrade(value: boolean) {
    this.offersUpgrade = value;
  }
}

/** Makes a port's server, which takes its timeouts from the port's first endpoint. */
export function createPortServer(
  port: SharedPort<WebEndpoint>,
  settings: ListenerSettings,
  tls: TlsOptions | undefined,
): Server {
  const headersTimeout = Math.ceil(settings.openTimeoutMs);
  const options: ServerOptions = {
    IncomingMessage: Request,
    headersTimeout,
    // Each endpoint times its own bodies, and a stream may take as long as it keeps moving.
    requestTimeout: 0,
    connectionsCheckingInterval: Math.ceil(Math.min(headersTimeout / 4, 5000)),
    keepAliveTimeout: Math.ceil(Math.min(settings.receiveTimeoutMs, MAX_KEEP_ALIVE_MS)),
    maxHeaderSize: MAX_HEADER_BYTES,
  };
  const server = tls
    ? process.getBuiltinModule('node:https').createServer({ handshakeTimeout: headersTimeout, ...tls, ...options })
    : createServer(options);

  if (tls) boundHandshakes(server, settings);

  const surplus = new Set<string>();
  const isSurplus = (socket: Socket): boolean => surplus.size > 0 && surplus.has(keyOf(socket));
  server.on('connection', (socket: Socket) => {
    if (!port.isOverfull) return;
    if (surplus.size >= MAX_SURPLUS_SOCKETS) return void socket.destroy();
    const key = keyOf(socket);
    const timer = setTimeout(() => socket.destroy(), SURPLUS_MS);
    surplus.add(key);
    socket.once('close', () => {
      surplus.delete(key);
      clearTimeout(timer);
    });
  });

  const serve = (request: IncomingMessage, response: ServerResponse): void => {
    if (isSurplus(request.socket)) return refuse(response, TOO_BUSY);
    const endpoint = findEndpoint(port, request, false);
    if (endpoint) endpoint.request(request, response);
    else refuse(response, NOT_FOUND);
  };
  server.on('request', serve);
  server.on('checkContinue', (request, response) => {
    awaitingContinue.add(response);
    serve(request, response);
  });
  server.on('upgrade', (request, socket: Socket, head) => {
    if (isSurplus(socket)) return refuseUpgrade(socket, TOO_BUSY);
    const endpoint = findEndpoint(port, request, true);
    if (endpoint) void endpoint.upgrade(request, socket, head);
    else refuseUpgrade(socket, NOT_FOUND);
  });
  return server;
}

function boundHandshakes(server: Server, { options }: ListenerSettings): void {
  const pending = new PendingHandshakes(options);
  const accepted = new Map<string, Socket>();
  server.on('connection', (socket: Socket) => {
    const key = keyOf(socket);
    accepted.set(
      key,
      socket.once('close', () => accepted.delete(key)),
    );
    pending.begin(socket);
  });
  server.on('secureConnection', (secured: Socket) => {
    const socket = accepted.get(keyOf(secured));
    if (socket) pending.end(socket);
  });
}

/** The same for an accepted socket and for the TLS socket over it. */
function keyOf(socket: Socket): string {
  return `${socket.remoteAddress} ${socket.remotePort}`;
}
