import type { MessagePort, Worker } from 'node:worker_threads';
import { ServiceModelError, messageOf } from '../../errors.js';
import type { Command, WorkerEvent } from './protocol.js';

/** The one worker thread that does the I/O of all blocking channels. It never keeps the process alive. */
export class Bridge {
  static #shared: Bridge | undefined;
  readonly #threads = process.getBuiltinModule('node:worker_threads');
  readonly #port: MessagePort;
  readonly #worker: Worker;
  /** The worker adds one for each event, after posting it. */
  readonly #posted = new Int32Array(new SharedArrayBuffer(4));
  readonly #listeners = new Map<number, (event: WorkerEvent) => void>();
  #taken = 0;
  #lastId = 0;

  static shared(): Bridge {
    return (Bridge.#shared ??= new Bridge());
  }

  /** Delivers the events that are waiting. */
  static catchUp(): void {
    const bridge = Bridge.#shared;
    while (bridge && Atomics.load(bridge.#posted, 0) !== bridge.#taken && bridge.#deliverWaiting());
  }

  private constructor() {
    const { port1, port2 } = new this.#threads.MessageChannel();
    this.#port = port1;
    this.#worker = new this.#threads.Worker(workerFile(), {
      workerData: { port: port2, posted: this.#posted },
      transferList: [port2],
      // The main thread's flags, such as --input-type or a loader, are not meant for this file.
      execArgv: [],
    });
    this.#worker.on('error', (error) => this.#crash(messageOf(error)));
    this.#worker.unref();
    port1.on('message', (event: WorkerEvent) => this.#deliver(event));
    port1.unref();
  }

  get isAlive(): boolean {
    return Bridge.#shared === this;
  }

  nextId(): number {
    return ++this.#lastId;
  }

  listen(id: number, listener: (event: WorkerEvent) => void): void {
    this.#listeners.set(id, listener);
  }

  forget(id: number): void {
    this.#listeners.delete(id);
  }

  post(command: Command): void {
    this.#port.postMessage(command);
  }

  /** Blocks until an event has been delivered, or until `deadline` on `performance.now()`'s clock. */
  deliverNext(deadline: number): void {
    const posted = Atomics.load(this.#posted, 0);
    if (posted !== this.#taken && this.#deliverWaiting()) return;
    Atomics.wait(this.#posted, 0, posted, Math.max(deadline - performance.now(), 0));
  }

  #deliverWaiting(): boolean {
    const waiting = this.#threads.receiveMessageOnPort(this.#port);
    if (waiting) this.#deliver(waiting.message as WorkerEvent);
    return waiting !== undefined;
  }

  #deliver(event: WorkerEvent): void {
    this.#taken = (this.#taken + 1) | 0;
    if (event.type === 'crashed') return this.#crash(event.error.message);
    const listener = this.#listeners.get(event.id);
    if (event.type === 'closed' || event.type === 'replied') this.forget(event.id);
    listener?.(event);
  }

  /** Fails all that is under way. The next call starts a new worker. */
  #crash(reason: string): void {
    if (this.isAlive) Bridge.#shared = undefined;
    void this.#worker.terminate();
    const message = `The worker thread of the blocking channels has failed: ${reason}`;
    const error = { code: 'CONNECTION_LOST', message, cause: undefined };
    for (const id of [...this.#listeners.keys()]) this.#deliver({ type: 'closed', id, error });
  }
}

function workerFile(): string {
  try {
    return process
      .getBuiltinModule('node:module')
      .createRequire(import.meta.url)
      .resolve('#blocking-worker');
  } catch (cause) {
    const message = 'Blocking channels need the worker file of channel-factory. Keep the package out of your bundle.';
    throw new ServiceModelError('NOT_SUPPORTED', message, { cause });
  }
}
