// The messages of the streamed modes: a run of chunks, which ends with an empty one.
import type { BufferBudget, TransportSettings } from '../../src/channel/transport.js';
import { ByteBuffer } from '../../src/packet/gathering.js';
import type { ByteStream, Packet } from '../../src/packet/packet.js';
import { ServiceModelError } from '../../src/errors.js';
import { connectionLost } from '../sockets/socket-errors.js';
import { nextInTime } from '../sockets/sources.js';
import { OutOfRoomError } from './faults.js';
import { causeOf, type Link } from './link.js';
import { MAX_VARINT_BYTES, RecordType } from './records.js';

const NO_RECORD = 0;
/** The start of a stream is held back for this many bytes, or this long, in case it is all. */
const MAX_HELD_BYTES = 64 * 1024;
const MAX_HELD_MS = 20;
const DONE = { done: true, value: undefined } as const;

/** Sets the limit for the next envelope, which depends on whether it will be gathered. */
export function allowEnvelope(link: Link, settings: TransportSettings, isStreamed: boolean): void {
  const option = isStreamed ? 'maxStreamBytes' : 'maxMessageBytes';
  link.reader.allowEnvelopes({ bytes: settings[option], option });
}

/**
 * Writes an envelope but for its last few bytes, which stay in the link's writer to leave with what follows.
 * A small stream leaves in one write, since Microsoft's client can hang on a reply whose frames come apart. A larger one
 * is asked for more only when the link has taken what came before.
 */
export async function writeEnvelope(link: Link, body: Packet['body'], settings: TransportSettings): Promise<void> {
  link.writer.byte(RecordType.unsizedEnvelope);
  if (body instanceof Uint8Array) {
    if (body.length > 0) link.writer.sized(body);
  } else {
    const source = body[Symbol.asyncIterator]();
    let isHolding = true;
    const release = (): void => ((isHolding = false), link.flush());
    const timer = setTimeout(release, MAX_HELD_MS);
    try {
      for (let next; !(next = await link.during(nextInTime(source, settings.sendTimeoutMs))).done;) {
        if (next.value.length === 0) continue;
        isHolding &&= link.writer.queuedBytes + next.value.length <= MAX_HELD_BYTES;
        // What is held is a copy, since the source may use its buffer again.
        link.writer.sized(isHolding ? Buffer.from(next.value) : next.value);
        if (!isHolding) await sendInTime(link, settings, () => link.send());
      }
    } catch (error) {
      release();
      abandon(source);
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }
  link.writer.byte(0);
}

/** Ends a stream that will not be sent, without waiting: one that is stuck in `next` would never answer. */
export function abandon(source: Packet['body'] | AsyncIterator<Uint8Array>): void {
  if (source instanceof Uint8Array) return;
  const end = async (): Promise<unknown> => ('next' in source ? source : source[Symbol.asyncIterator]()).return?.();
  end().catch(() => {});
}

/** Gives up on a peer that does not read. It has its own timer, since a read may be under way too. */
export async function sendInTime(link: Link, settings: TransportSettings, send: () => Promise<void>): Promise<void> {
  const timer = link.destroyAfter(settings.sendTimeoutMs, `the peer to read (${settings.address})`, 'sendTimeoutMs');
  try {
    await send();
  } finally {
    clearTimeout(timer);
  }
}

/** Reads a whole envelope, whose first byte has been read, into memory. */
export async function gatherEnvelope(
  link: Link,
  settings: TransportSettings,
  budget?: BufferBudget,
): Promise<Uint8Array> {
  const pieces = new ByteBuffer(budget);
  link.setDeadline(settings.sendTimeoutMs, `the rest of a message (${settings.address})`, 'sendTimeoutMs');
  try {
    await link.readUntil(NO_RECORD, (record) => {
      if (record.type === 'chunk' && !pieces.tryAdd(record.bytes, settings.maxMessageBytes))
        throw new OutOfRoomError('its request');
      return record.type === 'lastChunk';
    });
    link.clearDeadline();
    return pieces.take();
  } finally {
    pieces.discard();
  }
}

/** An envelope, whose first byte has been read, as a stream. The link reads no further than its reader asks. */
export class IncomingEnvelope implements ByteStream, AsyncIterator<Uint8Array> {
  /** Says whether the envelope was read to its end or given up. It rejects if the link ends first. */
  readonly outcome: Promise<'read' | 'abandoned'>;
  readonly #link: Link;
  readonly #settings: TransportSettings;
  readonly #holdsProcess: boolean;
  #settle!: (outcome: 'read' | 'abandoned') => void;
  #state: 'open' | 'read' | 'returned' | 'expired' = 'open';
  #isAtEnd = false;
  #lastRead: Promise<unknown> = Promise.resolve();

  /** With `holdsProcess`, the socket keeps the process alive only while a read waits. */
  constructor(link: Link, settings: TransportSettings, holdsProcess: boolean) {
    this.#link = link;
    this.#settings = settings;
    this.#holdsProcess = holdsProcess;
    this.outcome = link.during(new Promise((resolve) => (this.#settle = resolve)));
    this.outcome.catch(() => {});
    this.#awaitReader();
  }

  get isAtEnd(): boolean {
    return this.#isAtEnd;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<IteratorResult<Uint8Array>> {
    const read = this.#lastRead.then(() => this.#read());
    this.#lastRead = read.catch(() => {});
    return read;
  }

  async return(): Promise<IteratorResult<Uint8Array>> {
    this.#leave('returned');
    return DONE;
  }

  /** Takes the stream from a reader that has not finished, who then gets an error rather than a short stream. */
  expire(): void {
    this.#leave('expired');
  }

  /** Reads past the rest of an envelope that was given up. */
  async skipRest(): Promise<void> {
    const timer = this.#link.destroyAfter(this.#settings.sendTimeoutMs, 'the end of a stream', 'sendTimeoutMs');
    try {
      await this.#lastRead;
      while (!this.#isAtEnd) await this.#readChunks();
    } finally {
      clearTimeout(timer);
    }
  }

  #leave(state: 'returned' | 'expired'): void {
    if (this.#state !== 'open') return;
    this.#state = state;
    this.#settle('abandoned');
  }

  async #read(): Promise<IteratorResult<Uint8Array>> {
    if (this.#state === 'expired') {
      throw new ServiceModelError('INVALID_OPERATION', 'A request stream cannot be read after its reply was sent.');
    }
    if (this.#state !== 'open') return DONE;
    const { socket } = this.#link;
    try {
      if (this.#holdsProcess) socket.ref();
      const value = await this.#readChunks();
      return value.length > 0 ? { done: false, value } : DONE;
    } catch (error) {
      throw connectionLost(this.#settings.address, causeOf(error));
    } finally {
      if (this.#holdsProcess) socket.unref();
    }
  }

  /** All chunks that have arrived, as one, so that tiny chunks do not cost a turn each. Empty only at the end. */
  async #readChunks(): Promise<Buffer> {
    const link = this.#link;
    const { sendTimeoutMs, address } = this.#settings;
    const chunks: Buffer[] = [];
    link.setDeadline(sendTimeoutMs, `more of a stream (${address})`, 'sendTimeoutMs');
    const last = await link.readUntil(NO_RECORD, (record) => {
      if (record.type === 'chunk') chunks.push(record.bytes);
      // What is left may be no more than a size, and then no further record would come to end the wait.
      return record.type === 'lastChunk' || link.reader.inputBytes <= MAX_VARINT_BYTES;
    });
    if (last.type === 'lastChunk') {
      link.clearDeadline();
      this.#isAtEnd = true;
      if (this.#state === 'open') this.#state = 'read';
      this.#settle('read');
    } else {
      this.#awaitReader();
    }
    return chunks.length === 1 ? chunks[0]! : Buffer.concat(chunks);
  }

  #awaitReader(): void {
    const { receiveTimeoutMs, address } = this.#settings;
    this.#link.setDeadline(receiveTimeoutMs, `someone to read a stream (${address})`, 'receiveTimeoutMs');
  }
}
