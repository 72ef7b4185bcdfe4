import type { Socket } from 'node:net';
import type { Connection, ConnectionEvents } from '../../src/channel/transport.js';
import type { Packet } from '../../src/packet/packet.js';
import { ServiceModelError } from '../../src/errors.js';
import { connectionLost } from '../sockets/socket-errors.js';
import { discard } from '../web/streams.js';
import { MessageReader } from './message-reader.js';
import { MessageWriter } from './message-writer.js';
import { closeCodeOf, closeErrorOf, closeTimedOut, NORMAL_CLOSURE } from './protocol.js';
import type { Side } from './side.js';
import type { Ws } from './ws.js';

/** How long a failed connection's Close frame has to get through. Closing at once would reset it away. */
const FAREWELL_MS = 1000;
const SILENT_REFUSAL =
  ' The host sent nothing, which is how .NET refuses a message in the wrong encoding or too large.';

/** The life of a WebSocket in Node, at either end. Each side's Close frame plays the part of net.tcp's End. */
export class WebSocketConnection implements Connection {
  /** Set before anything can happen. */
  events!: ConnectionEvents;
  /** Called as the connection ends, ahead of `events.closed`. */
  onFinished: (() => void) | undefined;
  /** Those of a client's handshake, which the host may quote in a fault or in its Close frame. */
  secrets: readonly string[] | undefined;
  readonly #side: Side;
  readonly #writer: MessageWriter;
  #reader: MessageReader | undefined;
  #socket: Socket | undefined;
  /** What has arrived from a client that is behind with reading its replies. */
  #held: (() => void)[] | undefined;
  #isPaused = false;
  #hasSentClose = false;
  #hasReceivedClose = false;
  #isFinished = false;
  #closing: NodeJS.Timeout | undefined;

  constructor(side: Side) {
    this.#side = side;
    this.#writer = new MessageWriter(side, (error) => this.fail(error));
  }

  get isGone(): boolean {
    return this.#isFinished;
  }

  /** Takes over a socket whose handshake is done. */
  attach(ws: Ws, socket: Socket): void {
    if (this.#isFinished) return void socket.destroy();
    const { peer, isHost } = this.#side;
    const secrets = this.secrets?.length ? this.secrets : undefined;
    const handshakeBytes = socket.bytesRead - socket.readableLength;
    const lose = (cause?: unknown): void => {
      const error = this.#hasReceivedClose && this.#closing ? undefined : connectionLost(peer, cause);
      if (error && !isHost && socket.bytesRead === handshakeBytes) error.message += SILENT_REFUSAL;
      this.#finish(error);
      socket.destroy();
    };
    this.#socket = socket.setNoDelay(true).setTimeout(0);
    socket.on('error', lose).on('close', () => lose());
    socket.on('end', () => (this.#hasReceivedClose && this.#hasSentClose) || lose());
    this.#reader = new MessageReader(ws, socket, this.#side, {
      message: (body) =>
        this.#mustHold()
          ? this.#hold(() => this.events.received({ body, secrets }))
          : this.events.received({ body, secrets }),
      ping: (payload) => this.#hasSentClose || this.#writer.pong(payload),
      close: (code, reason) =>
        this.#held ? this.#hold(() => this.#receiveClose(code, reason)) : this.#receiveClose(code, reason),
      fail: (error) => this.fail(error),
    });
    if (this.#isPaused) this.pause();
    this.#writer.attach(ws, socket);
    if (!isHost) this.events.opened();
    if (socket.destroyed || socket.readableEnded) lose();
  }

  send(packet: Packet, sent?: () => void): void {
    if (this.#closing) discard(packet.body);
    else this.#writer.send(packet.body, sent);
  }

  close(): void {
    if (this.#closing || this.#isFinished) return;
    const { peer, settings } = this.#side;
    this.#closing = setTimeout(() => this.fail(closeTimedOut(peer, settings.closeTimeoutMs)), settings.closeTimeoutMs);
    this.resume();
    this.#writer.whenIdle(() => {
      this.#writer.close(NORMAL_CLOSURE);
      this.#hasSentClose = true;
      this.#endIfBothClosed();
    });
  }

  abort(reason?: ServiceModelError): void {
    if (this.#finish(undefined)) this.#hangUp(this.#side.isHost ? reason : undefined);
  }

  /** Ends the connection with an error, which the peer is told. */
  fail(error: ServiceModelError): void {
    if (this.#finish(error)) this.#hangUp(error);
  }

  pause(): void {
    this.#isPaused = true;
    this.#reader?.setPaused(true);
  }

  resume(): void {
    this.#isPaused = false;
    this.#reader?.setPaused(this.#held !== undefined);
  }

  /** A host stops reading from a client that does not read. A client always reads, or each could wait for the other. */
  #mustHold(): boolean {
    return this.#held !== undefined || (this.#side.isHost && this.#writer.isFull);
  }

  #hold(step: () => void): void {
    (this.#held ??= []).push(step);
    this.#reader?.setPaused(true);
    this.#writer.onRoom ??= () => this.#takeHeld();
  }

  #takeHeld(): void {
    const held = this.#held!;
    let taken = 0;
    while (taken < held.length && !this.#isFinished && !this.#writer.isFull) held[taken++]!();
    held.splice(0, taken);
    if (held.length > 0) return;
    this.#held = this.#writer.onRoom = undefined;
    this.#reader?.setPaused(this.#isPaused);
  }

  #receiveClose(code: number, reason: string): void {
    if (this.#isFinished) return;
    const error = closeErrorOf(this.#side.peer, code, reason, this.secrets);
    if (error) return this.fail(error);
    this.#hasReceivedClose = true;
    this.#reader?.stop(() => connectionLost(this.#side.peer));
    this.#endIfBothClosed();
    this.events.ended();
  }

  #endIfBothClosed(): void {
    if (!this.#hasSentClose || !this.#hasReceivedClose) return;
    this.#socket?.end(() => {
      this.#finish(undefined);
      this.#socket?.destroy();
    });
  }

  #hangUp(reason: ServiceModelError | undefined): void {
    const socket = this.#socket;
    if (!socket || !reason || this.#hasSentClose || socket.writableNeedDrain) return void socket?.destroy();
    // Errors from a user's stream are not for the peer to read.
    this.#writer.close(closeCodeOf(reason), reason.code === 'CONNECTION_LOST' ? '' : reason.message);
    const timer = setTimeout(() => socket.destroy(), FAREWELL_MS).unref();
    socket.end().once('close', () => clearTimeout(timer));
  }

  #finish(error: ServiceModelError | undefined): boolean {
    if (this.#isFinished) return false;
    this.#isFinished = true;
    clearTimeout(this.#closing);
    this.#writer.stop();
    this.#reader?.stop(
      () => error ?? new ServiceModelError('ABORTED', `The connection with ${this.#side.peer} was aborted.`),
    );
    this.onFinished?.();
    process.nextTick(() => this.events.closed(error));
    return true;
  }
}
