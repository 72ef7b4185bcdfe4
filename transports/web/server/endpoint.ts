// The one way in to an HTTP or WebSocket endpoint, on a port of ours or mounted: origin, then credentials, then service.
import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import type { Server, Socket } from 'node:net';
import type { Identity } from '../../../src/channel/security-settings.js';
import type { Acceptor, ListenerSettings, Peer } from '../../../src/channel/transport.js';
import { withoutTrailing } from '../../../src/text.js';
import { httpUrlOf } from '../addresses.js';
import { usualName } from '../header-names.js';
import type { Gate, Verdict } from './gate.js';
import { OpenReplies } from './open-replies.js';
import { OriginPolicy } from './origins.js';
import { Reply } from './reply.js';
import { handBack, headOf, LINGER_MS, refuse, refuseUpgrade, type Refusal } from './responses.js';
import { httpRequestOf, takesAnyRequest, targetOf } from './requests.js';

/** What a transport does with the callers that an endpoint lets in. It has one of the two methods. */
export interface Service {
  /** `path` is what follows the endpoint's own. */
  request?(request: IncomingMessage, reply: Reply, peer: Peer, path: string): void;
  /** `headers` belong in the response. */
  upgrade?(request: IncomingMessage, socket: Socket, peer: Peer, headers: OutgoingHttpHeaders): void;
}

const MAX_PIPELINED_REQUESTS = 32;
const MAX_UPGRADE_CHALLENGES = 4;
const FOREIGN_ORIGIN: Refusal = { status: 403, reason: "The page's origin is not in the endpoint's allowedOrigins." };

/** For each socket, how many of its requests wait for their turn, and how many of its upgrades were challenged. */
const pipelined = new WeakMap<Socket, number>();
const challenged = new WeakMap<Socket, number>();
/** Responses whose client holds the body back until we ask for it. */
export const awaitingContinue = new WeakSet<ServerResponse>();

/** Asks for the request's body, if the client waits to be asked. */
export function askForBody(response: ServerResponse): void {
  if (awaitingContinue.delete(response)) response.writeContinue();
}

/** An endpoint that is reached over HTTP. */
export class WebEndpoint {
  readonly settings: ListenerSettings;
  readonly url: URL;
  readonly kind: 'websocket' | undefined;
  isDraining = false;
  readonly replies: OpenReplies;
  readonly #upgraded = new Set<Socket>();
  readonly #acceptor: Acceptor;
  readonly #service: Service;
  readonly #origins: OriginPolicy;
  readonly #gate: Gate | undefined;
  readonly #ownPath: RegExp;

  constructor(settings: ListenerSettings, acceptor: Acceptor, service: Service, gate: Gate | undefined) {
    this.settings = settings;
    this.url = httpUrlOf(settings.address);
    this.kind = service.upgrade && 'websocket';
    this.replies = new OpenReplies(settings.sendTimeoutMs);
    this.#acceptor = acceptor;
    this.#service = service;
    this.#origins = new OriginPolicy(settings.options.allowedOrigins);
    this.#gate = gate;
    // By segments, since the caller may write them in another case or encoding.
    this.#ownPath = new RegExp(`^(?:/[^/?]*){${withoutTrailing('/', this.url.pathname).split('/').length - 1}}`);
  }

  request(request: IncomingMessage, response: ServerResponse): void {
    // A middleware ahead of ours may have taken its time, and the close that would tidy up has then been and gone.
    if (request.socket.destroyed) return;
    if (!response.socket) return this.#awaitTurn(request, response);
    if (request.headers.origin !== undefined) {
      const headers = this.#origins.judge(request);
      if (!headers) return refuse(response, FOREIGN_ORIGIN);
      // Browsers send no credentials with a preflight, and it reaches no handler.
      const isPreflight = request.method === 'OPTIONS' && 'access-control-request-method' in request.headers;
      if (isPreflight) return refuse(response, { status: 200, headers });
      for (const [name, value] of Object.entries(headers)) response.setHeader(usualName(name), value!);
    }
    if (!this.#gate) return this.#serve(request, response, undefined);
    void this.#gate(request).then(({ refusal, identity, lastToken }) => {
      if (response.destroyed || request.socket.destroyed) return;
      if (lastToken) response.setHeader('WWW-Authenticate', lastToken);
      if (!refusal) return this.#serve(request, response, identity);
      // A challenge must leave the connection usable, and Node closes one whose body was never asked for.
      if (refusal.status === 401) askForBody(response);
      refuse(response, refusal, refusal.status === 401 ? this.settings.sendTimeoutMs : LINGER_MS);
    });
  }

  async upgrade(request: IncomingMessage, socket: Socket, head: Uint8Array): Promise<void> {
    const ignore = (): void => {};
    socket.on('error', ignore);
    if (head.length > 0) socket.unshift(head);
    if (request.headers.origin !== undefined && !this.#origins.judge(request))
      return refuseUpgrade(socket, FOREIGN_ORIGIN);
    const { refusal, identity, lastToken }: Verdict = (await this.#gate?.(request)) ?? {};
    if (socket.destroyed) return;
    if (refusal?.status === 401 && head.length === 0) return challenge(socket.off('error', ignore), refusal);
    if (refusal) return refuseUpgrade(socket, refusal);
    if (this.isDraining) return refuseUpgrade(socket, { status: 503, reason: 'The host is closing.' });
    if (!this.#service.upgrade) {
      return refuseUpgrade(socket, { status: 400, reason: 'This endpoint takes HTTP requests, and no WebSocket.' });
    }
    this.#upgraded.add(socket.once('close', () => this.#upgraded.delete(socket)));
    this.#service.upgrade(request, socket, peerOf(request, identity), { 'www-authenticate': lastToken });
  }

  /** Drops every response and connection that is left. */
  close(): void {
    this.isDraining = true;
    this.replies.close();
    for (const socket of this.#upgraded) socket.destroy();
  }

  #serve(request: IncomingMessage, response: ServerResponse, identity: Identity | undefined): void {
    const { method } = request;
    if (!takesAnyRequest(this.settings) && method !== 'POST') {
      if (method === 'GET' || method === 'HEAD') return void this.#servePage(request, response);
      return refuse(response, { status: 405, headers: { allow: 'GET, HEAD, POST' } });
    }
    if (!this.#service.request) return refuse(response, ONLY_WEBSOCKET);
    const path = targetOf(request).replace(this.#ownPath, '');
    this.#service.request(request, new Reply(this, response), peerOf(request, identity), path);
  }

  async #servePage(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { headers, socket } = request;
    const url = `${'encrypted' in socket ? 'https' : 'http'}://${headers.host ?? this.url.host}${targetOf(request)}`;
    if (!URL.canParse(url)) return refuse(response, { status: 400, reason: 'The Host header is malformed.' });
    const reply = new Reply(this, response);
    const page = await this.#acceptor.page({ url, headers });
    if (page) reply.send(page);
    else reply.refuse(this.#service.request ? { status: 405, headers: { allow: 'POST' } } : ONLY_WEBSOCKET);
  }

  /** A pipelined request starts when those before it are answered, so one socket never holds more than one call. */
  #awaitTurn(request: IncomingMessage, response: ServerResponse): void {
    const { socket } = request;
    if (count(pipelined, socket, 1) > MAX_PIPELINED_REQUESTS) return void socket.destroy();
    response.once('socket', () => {
      count(pipelined, socket, -1);
      process.nextTick(() => this.request(request, response));
    });
  }
}

const ONLY_WEBSOCKET: Refusal = { status: 400, reason: 'This endpoint only takes WebSocket connections.' };

function peerOf(request: IncomingMessage, identity: Identity | undefined): Peer {
  const { socket, headers } = request;
  const httpRequest = httpRequestOf(request, identity !== undefined);
  return { address: socket.remoteAddress, port: socket.remotePort, identity, httpHeaders: headers, httpRequest };
}

function count(counts: WeakMap<Socket, number>, socket: Socket, change: number): number {
  const total = (counts.get(socket) ?? 0) + change;
  counts.set(socket, total);
  return total;
}

/** NTLM goes on over the same connection, which the server let go of at the upgrade. So it is handed back. */
function challenge(socket: Socket, refusal: Refusal): void {
  const { server } = socket as { server?: Server };
  if (!server || count(challenged, socket, 1) > MAX_UPGRADE_CHALLENGES) return refuseUpgrade(socket, refusal);
  handBack(server, socket);
  socket.write(headOf({ ...refusal, headers: { ...refusal.headers, 'content-length': 0 } }));
}
