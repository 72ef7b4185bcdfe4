// The WebSocket client in a browser, which sends and receives only whole messages and sets no header.
import type { Connection, ConnectionEvents, ConnectorSettings, DuplexConnector } from '../../src/channel/transport.js';
import { gather, tooLarge } from '../../src/packet/gathering.js';
import type { Packet } from '../../src/packet/packet.js';
import type { ServiceModelError } from '../../src/errors.js';
import { secretsOf } from '../../src/reporting/secrets.js';
import { connectFailed, connectionLost } from '../sockets/socket-errors.js';
import { checkBrowserSecurity } from '../web/browser.js';
import { causeWithoutSecrets } from '../web/secrets.js';
import { discard, isStream } from '../web/streams.js';
import { closeErrorOf, closeTimedOut, NORMAL_CLOSURE, openTimedOut, SUBPROTOCOL } from './protocol.js';

/** The part of the browser's class that we use. */
interface BrowserSocket {
  binaryType: string;
  readonly bufferedAmount: number;
  onopen: (() => void) | null;
  onmessage: ((event: { data: ArrayBuffer | string }) => void) | null;
  onclose: ((event: { code: number; reason: string }) => void) | null;
  send(data: Uint8Array): void;
  close(code?: number): void;
}
declare const WebSocket: new (url: string, protocols: string[]) => BrowserSocket;

/** A page cannot just drop its socket, and beside 1000 may give only codes from 3000 up. */
const ABORTED = 4000;
const BACKED_UP_BYTES = 1024 * 1024;
/** A browser has no event for a buffer that has drained. */
const POLL_MS = 20;
const REFUSED =
  "the browser does not say why. Check that the service is running and has this page's origin in allowedOrigins";

/** Makes a connector over the browser's own WebSocket. */
export function createBrowserConnector(settings: ConnectorSettings, subProtocol = SUBPROTOCOL): DuplexConnector {
  checkBrowserSecurity(settings, false);
  const connections = new Set<Connection>();
  return {
    connect: (events) => new BrowserConnection(settings, subProtocol ? [subProtocol] : [], events, connections),
    dispose: () => connections.forEach((connection) => connection.abort()),
  };
}

class BrowserConnection implements Connection {
  readonly #settings: ConnectorSettings;
  readonly #events: ConnectionEvents;
  readonly #all: Set<Connection>;
  #socket: BrowserSocket | undefined;
  /** Each step waits for the one before it, and the first for the socket to open. */
  #steps: Promise<void>;
  #start!: () => void;
  #isOpen = false;
  readonly #finished = new AbortController();
  #timer: ReturnType<typeof setTimeout>;

  constructor(settings: ConnectorSettings, protocols: string[], events: ConnectionEvents, all: Set<Connection>) {
    this.#settings = settings;
    this.#events = events;
    this.#all = all.add(this);
    this.#steps = new Promise((resolve) => (this.#start = resolve));
    this.#timer = setTimeout(() => this.#finish(openTimedOut(settings)), settings.openTimeoutMs);
    try {
      this.#socket = this.#listenTo(new WebSocket(settings.address.replace(/^http/i, 'ws'), protocols));
    } catch (error) {
      this.#finish(connectFailed(settings.address, causeWithoutSecrets(error, secretsOf(settings))));
    }
  }

  send({ body }: Packet, sent?: () => void): void {
    this.#then(async () => {
      if (!this.#socket) return discard(body);
      const bytes = isStream(body)
        ? await gather(
            body,
            { maxBytes: this.#settings.maxMessageBytes, subject: 'The message' },
            this.#finished.signal,
          )
        : body;
      this.#socket?.send(bytes);
      while (this.#socket && this.#socket.bufferedAmount > BACKED_UP_BYTES) {
        await new Promise((resolve) => setTimeout(resolve, POLL_MS));
      }
      if (this.#socket) sent?.();
    });
  }

  close(): void {
    const { address, closeTimeoutMs } = this.#settings;
    this.#then(() => {
      if (!this.#socket) return;
      clearTimeout(this.#timer);
      this.#timer = setTimeout(() => this.#finish(closeTimedOut(address, closeTimeoutMs)), closeTimeoutMs);
      this.#socket.close(NORMAL_CLOSURE);
    });
  }

  abort(): void {
    this.#finish(undefined);
  }

  #listenTo(socket: BrowserSocket): BrowserSocket {
    const { address, maxMessageBytes } = this.#settings;
    socket.binaryType = 'arraybuffer';
    socket.onopen = () => {
      clearTimeout(this.#timer);
      this.#isOpen = true;
      this.#start();
      this.#events.opened();
    };
    socket.onmessage = ({ data }) => {
      const body = typeof data === 'string' ? new TextEncoder().encode(data) : new Uint8Array(data);
      if (body.length <= maxMessageBytes) this.#events.received({ body });
      else this.#finish(tooLarge(`The message from ${address}`, 'maxMessageBytes', maxMessageBytes));
    };
    socket.onclose = ({ code, reason }) => {
      const error = this.#isOpen
        ? closeErrorOf(address, code, reason, secretsOf(this.#settings))
        : connectFailed(address, REFUSED);
      if (!error) this.#events.ended();
      this.#finish(error);
    };
    return socket;
  }

  #then(step: () => void | Promise<void>): void {
    this.#steps = this.#steps.then(step).catch((error) => this.#finish(connectionLost(this.#settings.address, error)));
  }

  #finish(error: ServiceModelError | undefined): void {
    if (!this.#all.delete(this)) return;
    clearTimeout(this.#timer);
    const socket = this.#socket;
    this.#socket = undefined;
    this.#finished.abort();
    this.#start();
    if (socket) {
      socket.onopen = socket.onmessage = socket.onclose = null;
      socket.close(ABORTED);
    }
    queueMicrotask(() => this.#events.closed(error));
  }
}
