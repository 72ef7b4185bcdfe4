import { createServer, type Server, type Socket } from 'node:net';
import type { Peer } from '../../src/channel/transport.js';
import { ServiceModelError } from '../../src/errors.js';
import type { SharedPort } from '../sockets/shared-port.js';
import { FramingError, OutOfRoomError } from './faults.js';
import { admit, readRequestedEndpoint, readVersion, type PreambleRequest, type TcpEndpoint } from './host-preamble.js';
import { causeOf, Link, SOCKET_OPTIONS } from './link.js';
import { RecordType } from './records.js';
import { FramedSession } from './session.js';
import { serveCall } from './streamed-exchange.js';

/** How long a new socket may stay silent before it has to make room for another. */
const SILENCE_MS = 1000;

/** An HTTP client can show this to its user, which it cannot do with a framing fault. */
const HTTP_REFUSAL =
  'HTTP/1.1 400 This port speaks net.tcp\r\nContent-Type: text/plain\r\nConnection: close\r\n\r\n' +
  'This port speaks net.tcp, not HTTP. Use netTcpBinding and a net.tcp:// address.\n';

/** Serves the sockets of one port, each from preamble to preamble. */
export class PortServer {
  readonly server: Server = createServer(SOCKET_OPTIONS, (socket) => this.#accept(socket));
  readonly #port: SharedPort<TcpEndpoint>;
  /** The links that have not yet asked for an endpoint, each with the time from which it may be evicted. */
  readonly #waiting = new Map<Link, number>();

  constructor(port: SharedPort<TcpEndpoint>) {
    this.#port = port;
  }

  #accept(socket: Socket): void {
    const link = new Link(socket);
    link.maySendFault = true;
    if (this.#port.isOverfull && !this.#evictOne()) {
      const refusal = new FramingError('ServerTooBusy', 'A client was turned away at maxConnections.');
      this.#port.endpoints[0]?.acceptor.warn?.(refusal);
      return link.refuse(refusal);
    }
    socket.prependOnceListener('data', (bytes: Buffer) => {
      if (link.ending || !/[A-Z]/.test(bytes.toString('latin1', 0, 1))) return;
      socket.write(HTTP_REFUSAL);
      link.close();
    });
    this.#serve(link);
  }

  #evictOne(): boolean {
    const now = performance.now();
    for (const [link, evictableFrom] of this.#waiting) {
      if (evictableFrom > now || link.ending) continue;
      link.destroy();
      return true;
    }
    return false;
  }

  /** `lastServed` is set for a socket that its client has pooled. */
  #serve(link: Link, lastServed?: TcpEndpoint): void {
    this.#dispatch(link, lastServed).catch((error: unknown) => link.refuse(causeOf(error)));
  }

  async #dispatch(link: Link, lastServed: TcpEndpoint | undefined): Promise<void> {
    const request = await this.#awaitRequest(link, lastServed);
    const { endpoint } = request;
    const { settings, acceptor, links } = endpoint;
    links.add(link);
    const unwatch = link.watch(({ cause }) => {
      links.delete(link);
      if (concernsOperator(cause)) acceptor.warn?.(cause);
    });
    const release = (): void => {
      unwatch();
      links.delete(link);
      if (!link.isReusable || endpoint.isDraining) return link.close();
      link.recycle();
      link.maySendFault = true;
      this.#serve(link, endpoint);
    };

    link.budget = settings.buffers;
    link.setDeadline(settings.openTimeoutMs, 'the end of the preamble', 'openTimeoutMs');
    const peer = await admit(link, endpoint);
    link.clearDeadline();
    if (settings.transferMode === 'buffered') return startSession(link, request, peer, release);
    link.writer.byte(RecordType.preambleAck);
    link.flush();
    await serveCall(link, settings, acceptor, peer);
    release();
  }

  async #awaitRequest(link: Link, lastServed: TcpEndpoint | undefined): Promise<PreambleRequest> {
    // Until the caller names an endpoint, the most patient one speaks for the port.
    const openMs = Math.max(0, ...this.#port.endpoints.map(({ settings }) => settings.openTimeoutMs));
    this.#waiting.set(link, performance.now() + (lastServed ? 0 : SILENCE_MS));
    try {
      if (lastServed) link.setDeadline(lastServed.settings.receiveTimeoutMs, 'another preamble', 'receiveTimeoutMs');
      else link.setDeadline(openMs, 'a preamble', 'openTimeoutMs');
      await readVersion(link);
      if (lastServed) link.setDeadline(openMs, 'a preamble', 'openTimeoutMs');
      return await readRequestedEndpoint(link, this.#port);
    } finally {
      this.#waiting.delete(link);
    }
  }
}

function startSession(link: Link, { endpoint, contentType }: PreambleRequest, peer: Peer, release: () => void): void {
  const { settings, acceptor } = endpoint;
  const session = new FramedSession(link, { side: 'host', settings, release });
  const events = acceptor.connect(session, peer, contentType);
  if (!events) throw new FramingError('ServerTooBusy', 'The host takes no more sessions.');
  link.reader.allowEnvelopes({ bytes: settings.maxMessageBytes, option: 'maxMessageBytes', budget: settings.buffers });
  link.writer.byte(RecordType.preambleAck);
  session.events = events;
  session.open();
}

/** A limit that may need raising. A failed handshake goes to `onAuthenticationFailure`, as on every transport. */
function concernsOperator(cause: unknown): cause is ServiceModelError {
  if (cause instanceof OutOfRoomError) return true;
  return cause instanceof ServiceModelError && cause.code === 'QUOTA_EXCEEDED';
}
