import type { Socket } from 'node:net';
import type { PeerCertificate } from 'node:tls';
import type { Dispatcher } from 'undici';
import type { ConnectorSettings } from '../../../src/channel/transport.js';
import type { HttpHeaders } from '../../../src/packet/packet.js';
import { ServiceModelError } from '../../../src/errors.js';
import { secretsOf } from '../../../src/reporting/secrets.js';
import { systemCodeOf } from '../../sockets/socket-errors.js';
import { ByteQueue, type ByteSource } from '../byte-queue.js';
import { secretsIn } from '../secrets.js';
import type { ResponseHead } from '../status-errors.js';
import type { InterimResponses } from './interim-responses.js';
import { tripFailure } from './trip-failures.js';

/** What a round trip needs of the lane that carries it. */
interface TripLane {
  readonly socket: Socket | undefined;
  readonly certificate: PeerCertificate | undefined;
  readonly interim: InterimResponses | undefined;
  trip: RoundTrip | undefined;
  reset(): void;
}

/** A response whose head has come. Its body must be read to the end, or given up. */
export interface HttpResponse extends ResponseHead {
  readonly body: ByteQueue;
  /** Of an accepted upgrade. It is the receiver's to close. */
  readonly socket?: Socket;
  /** The host's, if a logon is to be tied to it. */
  readonly certificate?: PeerCertificate | undefined;
}

type Controller = Pick<Dispatcher.DispatchController, 'abort' | 'pause' | 'resume'>;

/** One request and its response, as undici's dispatch API reports them. */
export class RoundTrip implements Dispatcher.DispatchHandler, ByteSource {
  readonly response: Promise<HttpResponse>;
  readonly settings: ConnectorSettings;
  /** Nothing more will happen on the lane. */
  isOver = false;
  /** Called when `isOver` turns true. */
  onOver: (() => void) | undefined;
  /** It failed on a connection that had died while idle, before any byte of it was written. */
  metStaleSocket = false;
  readonly #lane: TripLane;
  readonly #requestHeaders: HttpHeaders;
  readonly #body: ByteQueue;
  #resolve!: (response: HttpResponse) => void;
  #reject!: (error: ServiceModelError) => void;
  #controller: Controller | undefined;
  /** How much of the body is still to come, if that is known. */
  #bytesLeft = NaN;
  #hasResponse = false;
  readonly #bodyBytes: number | undefined;
  #writtenBefore = 0;

  /** `bodyBytes` is absent for a stream. */
  constructor(lane: TripLane, settings: ConnectorSettings, requestHeaders: HttpHeaders, bodyBytes: number | undefined) {
    this.#bodyBytes = bodyBytes;
    this.#lane = lane;
    this.settings = settings;
    this.#requestHeaders = requestHeaders;
    this.#body = new ByteQueue(this, `The reply from ${settings.address}`, settings.sendTimeoutMs);
    this.response = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
  }

  /** All that the request carries and no error may show. */
  get secrets(): string[] {
    return [...secretsOf(this.settings), ...secretsIn(this.#requestHeaders)];
  }

  onRequestStart(controller: Controller): void {
    this.#controller = controller;
    if (this.#bodyBytes === undefined) this.#writtenBefore = this.#lane.socket?.bytesWritten ?? 0;
    if (this.isOver) controller.abort(this.#cancelled());
    else this.#lane.interim?.expectResponse();
  }

  onRequestUpgrade(_: unknown, status: number, headers: HttpHeaders, socket: Socket): void {
    // The lane no longer watches the socket, and its new owner has yet to.
    socket.on('error', () => {});
    if (this.isOver) return void socket.destroy();
    this.#resolve({ status, statusText: '', headers, body: this.#body, socket, requestHeaders: this.#requestHeaders });
    this.#finish();
  }

  onResponseStart(_: unknown, status: number, headers: HttpHeaders, statusText = ''): void {
    if (status < 200) return;
    this.#bytesLeft = Number(headers['content-length']);
    this.#hasResponse = true;
    this.#resolve({
      status,
      statusText,
      headers,
      body: this.#body,
      certificate: this.#lane.certificate,
      requestHeaders: this.#requestHeaders,
      requestBytes: this.#requestBytes,
    });
  }

  onResponseData(_: unknown, piece: Uint8Array): void {
    this.#bytesLeft -= piece.length;
    this.#body.push(piece);
  }

  onResponseEnd(): void {
    this.#finish();
  }

  onResponseError(_: unknown, error: Error): void {
    if (this.isOver) return;
    this.metStaleSocket = !this.#controller && ['ECONNRESET', 'EPIPE'].includes(systemCodeOf(error) ?? '');
    const stage = this.#hasResponse ? 'reading' : this.#controller ? 'requesting' : 'connecting';
    this.#finish(
      tripFailure(error, this.settings, { stage, socket: this.#lane.socket, requestBytes: this.#requestBytes }),
    );
  }

  pause(): void {
    // Paused on the last byte, undici does not see the end, and fails the whole reply if the host then hangs up.
    if (!(this.#bytesLeft <= 0)) this.#controller?.pause();
  }

  /** Takes all that the socket has read, however far behind the reader is. */
  takeRest(): void {
    this.#bytesLeft = 0;
    this.resume();
  }

  resume(): void {
    if (!this.isOver) this.#controller?.resume();
  }

  cancel(error = this.#cancelled()): void {
    if (this.isOver) return;
    this.isOver = true;
    this.#controller?.abort(error);
    this.#lane.reset();
    this.#finish(error);
  }

  #finish(error?: ServiceModelError): void {
    this.isOver = true;
    if (this.#lane.trip === this) this.#lane.trip = undefined;
    if (error) this.#reject(error);
    this.#body.end(error);
    this.onOver?.();
  }

  #cancelled(): ServiceModelError {
    return new ServiceModelError('ABORTED', `The request to ${this.settings.address} was cancelled.`);
  }

  /** Of a stream, as much as has been written. */
  get #requestBytes(): number {
    return this.#bodyBytes ?? (this.#lane.socket?.bytesWritten ?? 0) - this.#writtenBefore;
  }
}
