// A pool of our own over undici's single-connection clients. undici's Pool chooses the connection for each request,
// but NTLM must hold one for several, and a cancelled call must be able to stop its connecting.
import type { Socket } from 'node:net';
import type { PeerCertificate, TLSSocket } from 'node:tls';
import type { Client, Dispatcher } from 'undici';
// undici's index takes three times as long to load, and replaces the dispatcher of the process's own `fetch`.
// @ts-expect-error: only the index has types.
import UntypedClient from 'undici/lib/dispatcher/client.js';
import { bindsMessageLogon, usesWindowsAuthentication } from '../../../src/authentication/channel-security.js';
import { connectionLost, systemCodeOf } from '../../sockets/socket-errors.js';
import { dial } from './dial.js';
import { dispatchThrough } from './dispatcher.js';
import { InterimResponses } from './interim-responses.js';
import type { RoundTrip } from './round-trip.js';
import { readBeforeFailing, spellHeads } from './socket-repairs.js';
import { MAX_HEADER_BYTES } from './trip-failures.js';
import type { Destination } from './destination.js';

/** Carries one request at a time, on one connection for as long as that lasts. */
export class Lane {
  /** The latest connection, unless a dispatcher of the user's makes them. */
  socket: Socket | undefined;
  /** The host's, for channel binding. The socket forgets it when the host closes after a challenge. */
  certificate: PeerCertificate | undefined;
  interim: InterimResponses | undefined;
  /** When its last response ended. */
  idleSince = Infinity;
  /** The request under way. */
  trip: RoundTrip | undefined;
  readonly #destination: Destination;
  #client: Client | undefined;
  #dialling: AbortController | undefined;

  constructor(destination: Destination) {
    this.#destination = destination;
  }

  dispatch(options: Dispatcher.DispatchOptions, trip: RoundTrip): void {
    this.trip = trip;
    const given = trip.settings.options.dispatcher as Dispatcher | undefined;
    if (given) dispatchThrough(given, options, trip);
    else (this.#client ??= this.#createClient()).dispatch(options, trip);
  }

  /** Drops the connection, and fails the request on it. The lane can be used again. */
  reset(): void {
    this.#dialling?.abort();
    void this.#client?.destroy();
    this.#client = this.#dialling = this.socket = undefined;
  }

  #createClient(): Client {
    return new (UntypedClient as typeof Client)(this.#destination.url.origin, {
      maxHeaderSize: MAX_HEADER_BYTES,
      connect: (_, callback) => {
        this.#connect().then(
          (socket) => callback(null, socket),
          (error: Error) => callback(error, null),
        );
      },
    });
  }

  async #connect(): Promise<Socket> {
    if (!this.trip) throw new Error('no request waits for the connection');
    const { settings } = this.trip;
    const socket = await dial(this.#destination, settings, (this.#dialling = new AbortController()));
    this.socket = socket;
    this.interim = new InterimResponses(socket);
    spellHeads(socket);
    readBeforeFailing(socket);
    if (usesWindowsAuthentication(settings.security) || bindsMessageLogon(settings.security)) {
      this.certificate = (socket as Partial<TLSSocket>).getPeerCertificate?.();
    }
    // IIS resets a connection that it takes for idle, and Node then drops what a paused reader has yet to take.
    const destroy = socket.destroy.bind(socket);
    socket.destroy = (error) => {
      if (systemCodeOf(error) === 'ECONNRESET' && this.socket === socket) this.trip?.takeRest();
      return destroy(error);
    };
    return socket;
  }
}

/** Hands out lanes, the most recently used first, so that spare connections grow idle and close. */
export class LanePool {
  readonly #destination: Destination;
  readonly #all: Lane[] = [];
  readonly #free: Lane[] = [];
  readonly #waiting = new Set<(lane: Lane) => void>();

  constructor(destination: Destination) {
    this.#destination = destination;
  }

  /** Calls `use` once there is a lane, which may be at once. */
  take(use: (lane: Lane) => void): void {
    if (this.#free.length > 0) return use(this.#free.pop()!);
    if (this.#all.length >= this.#destination.maxSockets) return void this.#waiting.add(use);
    const lane = new Lane(this.#destination);
    this.#all.push(lane);
    use(lane);
  }

  /** Undoes a `take` that still waits. */
  withdraw(use: (lane: Lane) => void): void {
    this.#waiting.delete(use);
  }

  give(lane: Lane): void {
    for (const use of this.#waiting) {
      this.#waiting.delete(use);
      return use(lane);
    }
    lane.idleSince = performance.now();
    this.#free.push(lane);
  }

  dispose(): void {
    this.#waiting.clear();
    for (const lane of this.#all) {
      lane.trip?.cancel(connectionLost(lane.trip.settings.address, 'its channel factory was closed'));
      lane.reset();
    }
  }
}
