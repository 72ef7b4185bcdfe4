// One direction between a blocked thread and its worker. Messages go by port, whose cloning costs a fifth of a small
// call. So one that differs from the last only in its packet's bytes goes by shared memory, if its reader is looking.
import type { MessagePort } from 'node:worker_threads';
import type { Packet } from '../../packet/packet.js';

/** The shared counters: the messages that were sent and taken, the size of the one in the box, and a flag. */
const [SENT, TAKEN, BOXED_BYTES, IS_WATCHED] = [0, 1, 2, 3];
const COUNTERS = 4;
const BOX_BYTES = 16 * 1024;
const EMPTY = -1;

/** Anything that survives `structuredClone`. A packet's body must be whole. */
interface Letter {
  readonly type: string;
  readonly packet?: Packet | undefined;
}

/** The memory that the two ends of a mailbox share. */
export function createMailbox(): SharedArrayBuffer {
  const memory = new SharedArrayBuffer(COUNTERS * 4 + BOX_BYTES);
  new Int32Array(memory)[BOXED_BYTES] = EMPTY;
  return memory;
}

abstract class MailboxEnd<Message extends Letter> {
  protected readonly port: MessagePort;
  protected readonly counters: Int32Array;
  protected readonly box: Uint8Array;
  /** The last message with a packet that went by port, less its bytes. Both ends have the same. */
  protected model: Message | undefined;

  constructor(port: MessagePort, memory: SharedArrayBuffer) {
    this.port = port;
    this.counters = new Int32Array(memory, 0, COUNTERS);
    this.box = new Uint8Array(memory, COUNTERS * 4);
  }
}

/** The end that sends. */
export class Outbox<Message extends Letter> extends MailboxEnd<Message> {
  send(message: Message): void {
    const { counters } = this;
    const body = message.packet?.body as Uint8Array | undefined;
    const isBoxed = body !== undefined && this.#fitsBox(message, body);
    if (isBoxed) {
      this.box.set(body);
      Atomics.store(counters, BOXED_BYTES, body.length);
    } else if (body) {
      // Cloning a view would copy the whole slab behind it.
      this.port.postMessage(withBody(message, body.length === body.buffer.byteLength ? body : new Uint8Array(body)));
      this.model = withBody(message, undefined);
    } else {
      this.port.postMessage(message);
    }
    Atomics.add(counters, SENT, 1);
    Atomics.notify(counters, SENT);
    // The reader may have looked away meanwhile.
    if (isBoxed && Atomics.load(counters, IS_WATCHED) === 0) this.port.postMessage(null);
  }

  /** Only when all earlier messages have been taken, so that what is in the box is always the oldest. */
  #fitsBox(message: Message, body: Uint8Array): boolean {
    const { counters, model } = this;
    if (model === undefined || body.length > BOX_BYTES || Atomics.load(counters, IS_WATCHED) === 0) return false;
    if (Atomics.load(counters, TAKEN) !== Atomics.load(counters, SENT)) return false;
    return isSameBut('packet', message, model) && isSameBut('body', message.packet!, model.packet!);
  }
}

/** The end that receives, in order. A message is delivered from the event loop, unless it is asked for sooner. */
export class Inbox<Message extends Letter> extends MailboxEnd<Message> {
  readonly #threads = process.getBuiltinModule('node:worker_threads');
  readonly #deliver: (message: Message) => void;
  /** Taken and not yet delivered. A delivery may make a blocking call, which has to go on from here. */
  readonly #ready: Message[] = [];

  constructor(port: MessagePort, memory: SharedArrayBuffer, deliver: (message: Message) => void) {
    super(port, memory);
    this.#deliver = deliver;
    port.on('message', (message: Message | null) => {
      this.#take(message);
      this.#deliverReady();
    });
  }

  /** Delivers every message that has come. */
  deliverAll(): void {
    while (this.#deliverOldest());
  }

  /** Delivers the oldest message, and first blocks until there is one or the time is up. */
  deliverNext(timeoutMs: number): void {
    const sent = Atomics.load(this.counters, SENT);
    if (this.#deliverOldest()) return;
    this.setWatched(true);
    Atomics.wait(this.counters, SENT, sent, timeoutMs);
    this.setWatched(false);
    this.#deliverOldest();
  }

  /** Says whether this thread is sure to ask for messages soon. It must ask once more after saying no. */
  setWatched(isWatched: boolean): void {
    Atomics.store(this.counters, IS_WATCHED, Number(isWatched));
  }

  #deliverOldest(): boolean {
    const { counters } = this;
    if (this.#ready.length === 0) this.#takeBoxed();
    while (this.#ready.length === 0 && Atomics.load(counters, SENT) !== Atomics.load(counters, TAKEN)) {
      const waiting = this.#threads.receiveMessageOnPort(this.port);
      this.#take((waiting?.message ?? null) as Message | null);
      if (waiting === undefined) break;
    }
    return this.#deliverReady();
  }

  #deliverReady(): boolean {
    const hasAny = this.#ready.length > 0;
    while (this.#ready.length > 0) this.#deliver(this.#ready.shift()!);
    return hasAny;
  }

  /** `null` only asks for a look into the box. */
  #take(message: Message | null): void {
    this.#takeBoxed();
    if (message === null) return;
    if (message.packet) this.model = withBody(message, undefined);
    this.#ready.push(message);
    Atomics.add(this.counters, TAKEN, 1);
  }

  #takeBoxed(): void {
    const { counters } = this;
    const length = Atomics.load(counters, BOXED_BYTES);
    if (length === EMPTY) return;
    this.#ready.push(withBody(this.model!, this.box.slice(0, length)));
    Atomics.store(counters, BOXED_BYTES, EMPTY);
    Atomics.add(counters, TAKEN, 1);
  }
}

function withBody<Message extends Letter>(message: Message, body: Uint8Array | undefined): Message {
  return { ...message, packet: { ...message.packet, body } };
}

function isSameBut(exception: string, first: object, second: object): boolean {
  const [a, b] = [first, second] as [Record<string, unknown>, Record<string, unknown>];
  for (const key in a) if (key !== exception && a[key] !== b[key]) return false;
  for (const key in b) if (!(key in a)) return false;
  return true;
}
