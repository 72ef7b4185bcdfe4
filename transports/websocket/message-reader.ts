import type { Socket } from 'node:net';
import type { Writable } from 'node:stream';
import { outOfBuffers, tooLarge } from '../../src/packet/gathering.js';
import type { ByteStream } from '../../src/packet/packet.js';
import { ServiceModelError } from '../../src/errors.js';
import { systemCodeOf } from '../sockets/socket-errors.js';
import { ByteQueue } from '../web/byte-queue.js';
import { PIECE_OVERHEAD_BYTES, stalled } from '../web/limits.js';
import { limited } from '../web/streams.js';
import { FrameScanner } from './frame-scanner.js';
import type { Side } from './side.js';
import type { Ws } from './ws.js';

/** What a reader finds. */
export interface ReaderEvents {
  message(body: Uint8Array | ByteStream): void;
  ping(payload: Uint8Array): void;
  close(code: number, reason: string): void;
  fail(error: ServiceModelError): void;
}

const MAX_FRAGMENTS = 16 * 1024;
/** A sender chooses the size of a stream's fragments without knowing our limit. */
const ALWAYS_ALLOWED_FRAGMENT_BYTES = 1024 * 1024;
/** ws keeps its limit in 32 bits. */
const MAX_PAYLOAD_BYTES = 2 ** 31 - 1;
/** What the pieces of a message may cost beyond twice its limit. */
const SLACK_BYTES = 1024 * 1024;

/** Reads a socket's messages, whole or as streams, within the binding's limits and the host's budget. */
export class MessageReader {
  readonly #socket: Socket;
  readonly #side: Side;
  readonly #events: ReaderEvents;
  readonly #scanner: FrameScanner;
  readonly #parser: Writable;
  #stream: ByteQueue | undefined;
  #isStreamFull = false;
  #isPaused = false;
  #isStopped = false;
  #hasAdvanced = false;
  #held = 0;
  /** Of the scanner's `finals`. Shifting each of a read's many tiny frames would take quadratic time. */
  #takenFrames = 0;
  #deadline: NodeJS.Timeout | undefined;

  constructor(ws: Ws, socket: Socket, side: Side, events: ReaderEvents) {
    this.#socket = socket;
    this.#side = side;
    this.#events = events;
    this.#scanner = new FrameScanner(side.receivesStreams);
    this.#parser = new ws.Receiver({
      isServer: side.isHost,
      maxPayload: Math.min(this.#limit, MAX_PAYLOAD_BYTES),
      maxFragments: MAX_FRAGMENTS,
      // The XML reader judges the text.
      skipUTF8Validation: true,
    })
      .on('message', (payload: Uint8Array) => this.#take(payload))
      .on('ping', (payload: Uint8Array) => events.ping(payload))
      .on('conclude', (code: number, reason: Uint8Array) => events.close(code, String(reason)))
      .on('error', (error) => events.fail(this.#explain(error)));
    socket.on('data', (bytes: Uint8Array) => this.#read(bytes)).resume();
  }

  setPaused(isPaused: boolean): void {
    this.#isPaused = isPaused;
    this.#steer();
  }

  /** Drops whatever else comes. A stream that is under way gets the error. */
  stop(error: () => ServiceModelError): void {
    this.#isStopped = true;
    this.#stream?.end(error());
    this.#stream = undefined;
    this.#parser.destroy();
    this.#letGo();
    this.#socket.resume();
  }

  /** The most that the parser gathers: a message, or one fragment of a stream. */
  get #limit(): number {
    const { settings, receivesStreams } = this.#side;
    return Math.max(settings.maxMessageBytes, receivesStreams ? ALWAYS_ALLOWED_FRAGMENT_BYTES : 0);
  }

  get #subject(): string {
    return this.#side.isHost ? 'The message' : `The message from ${this.#side.peer}`;
  }

  #read(bytes: Uint8Array): void {
    if (this.#isStopped) return;
    this.#hasAdvanced = false;
    this.#scanner.scan(bytes);
    this.#parser.write(bytes);
    if (this.#takenFrames > 0) this.#scanner.finals.splice(0, this.#takenFrames);
    this.#takenFrames = 0;
    if (this.#hasAdvanced || !this.#scanner.isPartway) this.#letGo();
    if (this.#scanner.isPartway && !this.#isStopped) this.#hold(bytes.length + PIECE_OVERHEAD_BYTES);
  }

  /** The parser keeps each whole piece that a message has a byte in. */
  #hold(cost: number): void {
    const { settings, buffers } = this.#side;
    if (this.#held + cost > this.#limit * 2 + SLACK_BYTES) return this.#events.fail(this.#tooManyPieces());
    if (buffers?.tryReserve(cost, this.#held + cost) === false) return this.#events.fail(outOfBuffers());
    this.#held += cost;
    this.#deadline ??= setTimeout(() => {
      if (this.#socket.isPaused()) this.#deadline?.refresh();
      else this.#events.fail(stalled(this.#subject, settings.sendTimeoutMs));
    }, settings.sendTimeoutMs).unref();
  }

  #letGo(): void {
    if (this.#held === 0) return;
    this.#side.buffers?.release(this.#held);
    clearTimeout(this.#deadline);
    this.#held = 0;
    this.#deadline = undefined;
  }

  #take(payload: Uint8Array): void {
    if (this.#isStopped) return;
    this.#hasAdvanced = true;
    if (!this.#side.receivesStreams) return this.#events.message(payload);
    const isLast = this.#scanner.finals[this.#takenFrames++];
    const { maxStreamBytes, maxMessageBytes } = this.#side.settings;
    if (isLast && !this.#stream && payload.length <= Math.min(maxStreamBytes, maxMessageBytes))
      return this.#events.message(payload);
    const isFirst = !this.#stream;
    const stream = this.#stream ?? this.#openStream();
    stream.push(payload);
    if (isLast) {
      stream.end();
      this.#setStream(undefined);
    }
    if (isFirst) this.#events.message(limited(stream, this.#subject, maxStreamBytes));
  }

  #openStream(): ByteQueue {
    const setFull = (isFull: boolean): void => {
      if (this.#stream !== stream) return;
      this.#isStreamFull = isFull;
      this.#steer();
    };
    // The rest of a stream that its reader gives up is dropped as it comes, and the connection goes on.
    const source = {
      pause: () => setFull(true),
      resume: () => setFull(false),
      cancel: (error?: ServiceModelError) => error && this.#events.fail(error),
    };
    const stream = new ByteQueue(source, this.#subject, this.#side.settings.sendTimeoutMs);
    this.#setStream(stream);
    return stream;
  }

  #setStream(stream: ByteQueue | undefined): void {
    this.#stream = stream;
    this.#isStreamFull = false;
    this.#steer();
  }

  /** A stream's reader outranks the runtime's pause, since the call that reads it is one that the pause waits for. */
  #steer(): void {
    if (this.#isStopped) return;
    if (this.#stream ? this.#isStreamFull : this.#isPaused) this.#socket.pause();
    else this.#socket.resume();
  }

  #explain(cause: Error): ServiceModelError {
    const code = systemCodeOf(cause) ?? '';
    if (/^WS_ERR_UNSUPPORTED_.*_LENGTH$/.test(code)) {
      return tooLarge(this.#subject, 'maxMessageBytes', this.#limit);
    }
    if (code === 'WS_ERR_TOO_MANY_BUFFERED_PARTS') return this.#tooManyPieces();
    return new ServiceModelError('PROTOCOL_ERROR', `${this.#subject} breaks the protocol. ${cause.message}.`, {
      cause,
    });
  }

  #tooManyPieces(): ServiceModelError {
    return new ServiceModelError('QUOTA_EXCEEDED', `${this.#subject} comes in too many tiny pieces.`);
  }
}
