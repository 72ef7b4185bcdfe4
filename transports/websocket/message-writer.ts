import type { Socket } from 'node:net';
import { outOfBuffers } from '../../src/packet/gathering.js';
import type { ByteStream } from '../../src/packet/packet.js';
import type { ServiceModelError } from '../../src/errors.js';
import { NO_BYTES } from '../../src/xml/bytes.js';
import { connectionLost } from '../sockets/socket-errors.js';
import { progressOf, UnsentBytes } from '../sockets/unsent-bytes.js';
import { WriteBatch } from '../sockets/write-batch.js';
import { printable } from '../web/headers.js';
import { stalled } from '../web/limits.js';
import { discard, isStream, pump } from '../web/streams.js';
import type { Side } from './side.js';
import { OPCODES, type Ws } from './ws.js';

/** A peer gathers each fragment of a stream whole. */
const MAX_FRAGMENT_BYTES = 64 * 1024;
const MAX_REASON_BYTES = 123;
/** With this much unsent, a peer is not keeping up. */
const FULL_BYTES = 1024 * 1024;

interface Waiting {
  readonly body: Uint8Array | ByteStream;
  readonly sent: (() => void) | undefined;
}

/** Sends messages in their order, and keeps a peer that reads slowly within the host's time and memory. */
export class MessageWriter {
  /** Called now and then while `isFull` is false. */
  onRoom: (() => void) | undefined;
  readonly #side: Side;
  readonly #fail: (error: ServiceModelError) => void;
  #ws!: Ws;
  #socket!: Socket;
  #batch!: WriteBatch;
  /** Messages wait until there is a socket, and while a stream has it. */
  #mustWait = true;
  readonly #waiting: Waiting[] = [];
  #waitingBytes = 0;
  #whenIdle: (() => void) | undefined;
  #unconfirmed: (() => void)[] = [];
  #isReviewDue = false;
  #isStopped = false;
  #unsent: UnsentBytes | undefined;
  #stall: NodeJS.Timeout | undefined;

  constructor(side: Side, fail: (error: ServiceModelError) => void) {
    this.#side = side;
    this.#fail = fail;
  }

  get isFull(): boolean {
    return this.#waitingBytes + this.#socket.writableLength >= FULL_BYTES;
  }

  attach(ws: Ws, socket: Socket): void {
    const { buffers } = this.#side;
    this.#unsent = buffers && new UnsentBytes(buffers, socket, () => this.#fail(outOfBuffers()));
    this.#ws = ws;
    this.#socket = socket.on('drain', () => MessageWriter.#review(this));
    this.#batch = new WriteBatch(socket);
    this.#proceed();
  }

  send(body: Uint8Array | ByteStream, sent: (() => void) | undefined): void {
    if (this.#isStopped) return discard(body);
    if (this.#mustWait) {
      this.#waiting.push({ body, sent });
      if (!isStream(body)) this.#waitingBytes += body.length;
    } else if (isStream(body)) {
      void this.#sendStream(body, sent);
    } else {
      // .NET sends binary frames whatever the encoding.
      this.#frame(OPCODES.binary, body, true);
      if (sent) this.#unconfirmed.push(sent);
    }
    this.#reviewSoon();
    // Many handlers may answer before the review has its turn.
    if (this.#unsent && this.isFull) this.#account();
  }

  /** Calls back once everything sent so far is with the socket. */
  whenIdle(callback: () => void): void {
    if (this.#mustWait) this.#whenIdle = callback;
    else callback();
  }

  pong(payload: Uint8Array): void {
    // A peer that pings and does not read must not fill our memory.
    if (!this.#socket.writableNeedDrain) this.#frame(OPCODES.pong, payload, true);
  }

  close(code: number, reason = ''): void {
    const payload = Buffer.from(`..${printable(reason, MAX_REASON_BYTES)}`);
    payload.writeUInt16BE(code);
    this.#frame(OPCODES.close, payload, true);
  }

  /** Drops what still waits. */
  stop(): void {
    this.#isStopped = true;
    for (const { body } of this.#waiting.splice(0)) discard(body);
    this.#unsent?.set(0);
    clearTimeout(this.#stall);
  }

  #frame(opcode: number, payload: Uint8Array, fin: boolean): void {
    if (!this.#socket.writable) return;
    this.#batch.write(this.#ws.Sender.frame(payload, { fin, opcode, mask: !this.#side.isHost, readOnly: true }));
  }

  async #sendStream(stream: ByteStream, sent: (() => void) | undefined): Promise<void> {
    this.#mustWait = true;
    let opcode: number = OPCODES.binary;
    const write = (piece: Uint8Array): void => {
      if (this.#isStopped) throw connectionLost(this.#side.peer);
      for (let at = 0; at < piece.length; at += MAX_FRAGMENT_BYTES) {
        this.#frame(opcode, piece.subarray(at, at + MAX_FRAGMENT_BYTES), false);
        opcode = OPCODES.continuation;
      }
    };
    try {
      await pump(stream, this.#socket, write, this.#side.settings.sendTimeoutMs);
    } catch (error) {
      // WebSocket has no way to take back half a message.
      return this.#fail(connectionLost(this.#side.peer, error));
    }
    if (this.#isStopped) return;
    this.#frame(opcode, NO_BYTES, true);
    if (sent) this.#unconfirmed.push(sent);
    this.#proceed();
  }

  #proceed(): void {
    this.#mustWait = false;
    this.#waitingBytes = 0;
    for (const { body, sent } of this.#waiting.splice(0)) this.send(body, sent);
    this.#reviewSoon();
    const callback = this.#whenIdle;
    this.#whenIdle = undefined;
    if (callback) this.whenIdle(callback);
  }

  #reviewSoon(): void {
    if (this.#isReviewDue || !this.#socket) return;
    this.#isReviewDue = true;
    process.nextTick(MessageWriter.#review, this);
  }

  /** Runs when a tick's writes have gone to the socket, and when that has drained. */
  static #review(writer: MessageWriter): void {
    writer.#isReviewDue = false;
    if (writer.#isStopped) return;
    const socket = writer.#socket;
    writer.#account();
    if (writer.#isStopped) return;
    if (writer.onRoom && !writer.isFull) writer.onRoom();
    if (socket.writableNeedDrain) return writer.#watchProgress();
    clearTimeout(writer.#stall);
    writer.#stall = undefined;
    const confirmed = writer.#unconfirmed;
    writer.#unconfirmed = [];
    if (socket.writable || socket.writableEnded) for (const sent of confirmed) sent();
  }

  #account(): void {
    const unsent = this.#waitingBytes + (this.#socket.writableNeedDrain ? this.#socket.writableLength : 0);
    if (!this.#isStopped && this.#unsent?.set(unsent) === false) this.#fail(outOfBuffers());
  }

  #watchProgress(): void {
    if (this.#stall || this.#isStopped) return;
    const { sendTimeoutMs } = this.#side.settings;
    const before = progressOf(this.#socket);
    this.#stall = setTimeout(() => {
      this.#stall = undefined;
      if (progressOf(this.#socket) !== before) MessageWriter.#review(this);
      else this.#fail(stalled(`Sending to ${this.#side.peer}`, sendTimeoutMs));
    }, sendTimeoutMs).unref();
  }
}
