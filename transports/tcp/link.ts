import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import type { TLSSocket } from 'node:tls';
import type { BufferBudget } from '../../src/channel/transport.js';
import { isError, ServiceModelError } from '../../src/errors.js';
import type { SecuredStream, StreamUpgrade } from '../../src/authentication/stream-upgrade.js';
import { UnsentBytes } from '../sockets/unsent-bytes.js';
import { faultTextFor, OutOfRoomError } from './faults.js';
import { FramingReader } from './framing-reader.js';
import { FramingWriter } from './framing-writer.js';
import { RecordType, type FramingRecord, type RecordSet } from './records.js';

/** For the sockets of both sides. A half-closed one stays until all that it brought has been read. */
export const SOCKET_OPTIONS = { noDelay: true, allowHalfOpen: true, keepAlive: true, keepAliveInitialDelay: 60_000 };

/** How long a closing socket goes on reading. Closing over unread bytes resets it, and the peer loses our last words. */
const LINGER_MS = 5000;
/** Running calls may soon free room for a message. The wait is short, since incomplete ones could wait for each other. */
const ROOM_RETRY_MS = 20;
const ROOM_RETRIES = 100;

/** The largest message that a .NET service takes by default. */
const DEFAULT_QUOTA_BYTES = 65_536;

/** Why a link is of no more use. Without a `cause`, the peer closed it. */
export class LinkEnded extends Error {}

/** What lies behind an error that came from a link. */
export function causeOf(error: unknown): unknown {
  return error instanceof LinkEnded ? error.cause : error;
}

/** Takes records as they come. */
export interface RecordSink {
  readonly expected: RecordSet;
  record(record: FramingRecord): void;
  /** All input has been read, which may have stopped inside a record. */
  starved?(): void;
}

/**
 * A socket that carries records, in clear or through a security upgrade. It outlives the sessions and calls that use it.
 * It reads only while someone takes records, and its timers never keep the process alive.
 */
export class Link {
  readonly socket: Socket;
  readonly reader = new FramingReader();
  readonly writer = new FramingWriter();
  /** Pays for what is written and not yet sent. */
  budget: BufferBudget | undefined;
  /** Only a host sends faults, and never inside an envelope or after its End. */
  maySendFault = false;
  /** Called when `isBackedUp` has turned false, or `hasPeerLeft` true. */
  onChange: (() => void) | undefined;
  /** Set once nothing more can be read or written. */
  ending: LinkEnded | undefined;
  /** The peer left without a word while more than .NET's default quota was being written to it. */
  wasCutOff = false;

  /** The socket, or the secured stream above it. */
  #stream: Duplex;
  #sink: RecordSink | undefined;
  #watchers: ((ending: LinkEnded) => void)[] = [];
  #deadline: NodeJS.Timeout | undefined;
  #backlogBytes = 0;
  #bytesSinceInput = 0;
  #unsent: UnsentBytes | undefined;
  #roomTimer: NodeJS.Timeout | undefined;
  #roomRetries = 0;
  #isPumping = false;
  #isUpgraded = false;
  #hangUp: { cause: unknown } | undefined;

  constructor(socket: Socket) {
    this.#stream = this.socket = socket;
    socket.on('error', this.#peerLeft);
    this.#listen('on');
  }

  /** Whether the peer reads more slowly than we write. */
  get isBackedUp(): boolean {
    return this.#backlogBytes > 0;
  }

  /** What the peer sent before it left can still be read. The link ends after that. */
  get hasPeerLeft(): boolean {
    return this.#hangUp !== undefined;
  }

  /**
   * After both sides have sent End, .NET drops an upgrade without a word and may send its next preamble in clear.
   * We close such a link instead, which makes .NET try again on a new socket.
   */
  get isReusable(): boolean {
    return !this.#isUpgraded && !this.ending && !this.#hangUp;
  }

  /** Gives all records to `sink`, or holds them back while there is none. */
  deliverTo(sink: RecordSink | undefined): void {
    this.#sink = sink;
    this.#pump();
  }

  /** The next record. Rejects with `LinkEnded`. */
  read(expected: RecordSet): Promise<FramingRecord> {
    return this.readUntil(expected, () => true);
  }

  /** Shows records to `isLast` as they come, and resolves with the one that it accepts. */
  readUntil(expected: RecordSet, isLast: (record: FramingRecord) => boolean): Promise<FramingRecord> {
    return this.#untilEnded((resolve) =>
      this.deliverTo({
        expected,
        record: (record) => {
          if (!isLast(record)) return;
          this.#sink = undefined;
          resolve(record);
        },
      }),
    );
  }

  /** Writes what is in `writer`. */
  flush(written?: (error?: Error | null) => void): void {
    if (this.ending || this.writer.queuedBytes === 0) return;
    const stream = this.#stream;
    this.#bytesSinceInput += this.writer.queuedBytes;
    this.writer.flushTo(stream, written);
    const unsent = stream.writableLength;
    if (unsent < stream.writableHighWaterMark || unsent <= this.#backlogBytes) return;
    if (this.budget) this.#unsent ??= new UnsentBytes(this.budget, this.socket, () => this.#dropBacklog());
    if (this.#unsent?.set(unsent) === false) return this.#dropBacklog();
    if (!this.isBackedUp) stream.once('drain', () => this.#drained());
    this.#backlogBytes = unsent;
  }

  /** Flushes, and settles when all has left the process. `writer` must not be empty. */
  send(): Promise<void> {
    return this.#untilEnded((resolve) =>
      this.flush((error) => {
        // Whoever is reading gets a turn first, since the peer may have said why it left.
        if (error) setImmediate(() => this.destroy(this.#hangUp ? this.#hangUp.cause : error));
        else resolve();
      }),
    );
  }

  /** Sends an End record after what is in `writer`. */
  sendEnd(): Promise<void> {
    this.maySendFault = false;
    this.writer.byte(RecordType.end);
    return this.send();
  }

  /** Waits for something else, unless the link ends first. */
  during<T>(work: PromiseLike<T> | T): Promise<T> {
    const promise = Promise.resolve(work);
    promise.catch(() => {});
    return this.#untilEnded((resolve, reject) => promise.then(resolve, reject));
  }

  /** Calls `watcher` in a later tick once the link has ended. Returns the way to take that back. */
  watch(watcher: (ending: LinkEnded) => void): () => void {
    this.#watchers.push(watcher);
    if (this.ending) this.#tellWatchers(this.ending);
    return () => void (this.#watchers = this.#watchers.filter((other) => other !== watcher));
  }

  /** Destroys the link with a `TIMEOUT` unless the deadline is set again or cleared in time. */
  setDeadline(ms: number, what: string, option: string): void {
    if (this.ending) return;
    clearTimeout(this.#deadline);
    this.#deadline = this.destroyAfter(ms, what, option);
  }

  /** A deadline beside the link's own, which the caller clears. */
  destroyAfter(ms: number, what: string, option: string): NodeJS.Timeout {
    return setTimeout(() => {
      this.destroy(new ServiceModelError('TIMEOUT', `Timed out after ${ms} ms (${option}) waiting for ${what}.`));
    }, ms).unref();
  }

  clearDeadline(): void {
    if (this.ending) return;
    clearTimeout(this.#deadline);
    this.#deadline = undefined;
  }

  /** The peer's certificate, after an upgrade to TLS. */
  get peerCertificate(): Uint8Array | undefined {
    return (this.#stream as Partial<TLSSocket>).getPeerCertificate?.()?.raw;
  }

  /** Runs a security handshake, and carries all further records through the stream that it gives. */
  async upgrade(secure: StreamUpgrade): Promise<SecuredStream> {
    if (this.hasPeerLeft) this.destroy();
    if (this.ending) throw this.ending;
    this.#isUpgraded = true;
    this.#listen('off');
    this.socket.pause();
    if (this.reader.inputBytes > 0) this.socket.unshift(this.reader.takeInput());
    try {
      const secured = await this.during(secure(this.socket));
      this.#stream = secured.stream.on('error', this.#peerLeft);
      this.#listen('on');
      if (this.#stream.destroyed) this.#peerLeft(this.#stream.errored ?? undefined);
      this.#stream.resume();
      return secured;
    } catch (error) {
      this.close(error);
      throw error;
    }
  }

  /** Forgets the last session or call, after both sides have sent End. */
  recycle(): void {
    this.#sink = this.onChange = undefined;
    this.clearDeadline();
  }

  /** Ends the link, and tells the peer why if a framing fault can say it. */
  refuse(reason: unknown): void {
    if (this.ending) return;
    const fault = this.maySendFault ? faultTextFor(reason) : undefined;
    if (fault === undefined) return this.destroy(reason);
    this.writer.byte(RecordType.fault).string(fault);
    this.close(reason);
  }

  /** Closes so that the peer can still read all that was written. */
  close(cause?: unknown): void {
    if (this.ending) return;
    const stream = this.#stream;
    // A backlog would no longer be paid for, and a peer that does not read would miss our last words anyway.
    if (this.isBackedUp || !stream.writable || this.socket.connecting) return this.destroy(cause);
    this.flush();
    this.#end(cause);
    stream.end().resume();
    const timer = setTimeout(() => this.destroy(), LINGER_MS).unref();
    this.socket.once('close', () => clearTimeout(timer));
  }

  /** Drops the socket now. */
  destroy(cause?: unknown): void {
    this.#end(cause);
    this.#stream.destroy();
    this.socket.destroy();
  }

  #listen(method: 'on' | 'off'): void {
    this.#stream[method]('data', this.#receive)[method]('end', this.#peerLeft)[method]('close', this.#peerLeft);
  }

  readonly #receive = (bytes: Buffer): void => {
    if (this.ending) return;
    this.#bytesSinceInput = 0;
    this.reader.feed(bytes);
    this.#pump();
  };

  #pump(): void {
    if (this.#isPumping || this.ending) return;
    this.#isPumping = true;
    try {
      for (let record; this.#sink && (record = this.reader.next(this.#sink.expected));) {
        this.#sink.record(record);
      }
    } catch (error) {
      this.refuse(error);
    }
    this.#isPumping = false;

    if (this.ending) return;
    if (this.reader.lacksRoom && this.#sink) return this.#awaitRoom();
    this.#roomRetries = 0;
    if (this.reader.inputBytes > 0) {
      this.#stream.pause();
    } else if (this.#hangUp) {
      // A peer that has said all it had to say may close its half, and still read.
      if (this.#sink || !this.#stream.writable) this.destroy(this.#hangUp.cause);
    } else {
      if (this.#stream.isPaused()) this.#stream.resume();
      this.#sink?.starved?.();
    }
  }

  #awaitRoom(): void {
    if (this.#roomRetries >= ROOM_RETRIES) return this.refuse(new OutOfRoomError('its message'));
    this.#stream.pause();
    clearTimeout(this.#roomTimer);
    this.#roomTimer = setTimeout(() => {
      this.#roomRetries++;
      this.#pump();
    }, ROOM_RETRY_MS).unref();
  }

  readonly #peerLeft = (error?: unknown): void => {
    if (this.ending) return;
    const wasWriting = this.isBackedUp || (error as NodeJS.ErrnoException | undefined)?.syscall === 'write';
    this.wasCutOff ||= wasWriting && this.#bytesSinceInput > DEFAULT_QUOTA_BYTES;
    this.#hangUp ??= { cause: isError(error) ? error : undefined };
    this.#pump();
    if (!this.ending) this.onChange?.();
  };

  #drained(): void {
    this.#releaseBacklog();
    if (!this.ending) this.onChange?.();
  }

  #dropBacklog(): void {
    this.destroy(new OutOfRoomError('what its client had not yet read'));
  }

  #releaseBacklog(): void {
    this.#unsent?.set(0);
    this.#unsent = undefined;
    this.#backlogBytes = 0;
  }

  #end(cause: unknown): void {
    clearTimeout(this.#deadline);
    if (this.ending) return;
    this.ending = new LinkEnded('The link has ended.', { cause });
    this.#sink = undefined;
    this.reader.discard();
    this.#releaseBacklog();
    this.#tellWatchers(this.ending);
  }

  #tellWatchers(ending: LinkEnded): void {
    process.nextTick(() => this.#watchers.splice(0).forEach((watcher) => watcher(ending)));
  }

  #untilEnded<T>(start: (resolve: (value: T) => void, reject: (error: unknown) => void) => void): Promise<T> {
    if (this.ending) return Promise.reject(this.ending);
    return new Promise((resolve, reject) => {
      const unwatch = this.watch(reject);
      start(
        (value) => (unwatch(), resolve(value)),
        (error) => (unwatch(), reject(error)),
      );
    });
  }
}
