import type { Worker } from 'node:worker_threads';
import { ServiceModelError, messageOf } from '../../errors.js';
import { createMailbox, Inbox, Outbox } from './mailbox.js';
import type { Command, WorkerEvent, WorkerLink } from './protocol.js';

/** The one worker thread that does the I/O of all blocking channels. It never keeps the process alive. */
export class Bridge {
  static #shared: Bridge | undefined;
  readonly #worker: Worker;
  readonly #commands: Outbox<Command>;
  readonly #events: Inbox<WorkerEvent>;
  readonly #listeners = new Map<number, (event: WorkerEvent) => void>();
  #lastId = 0;

  static shared(): Bridge {
    return (Bridge.#shared ??= new Bridge());
  }

  /** Delivers the events that are waiting. */
  static catchUp(): void {
    if (Bridge.#shared) Bridge.#shared.#events.deliverAll();
  }

  private constructor() {
    const threads = process.getBuiltinModule('node:worker_threads');
    const { port1, port2 } = new threads.MessageChannel();
    const link: WorkerLink = { port: port2, commands: createMailbox(), events: createMailbox() };
    this.#worker = new threads.Worker(workerFile(), {
      workerData: link,
      transferList: [port2],
      // The main thread's flags, such as --input-type or a loader, are not meant for this file.
      execArgv: [],
    });
    this.#worker.on('error', (error) => this.#crash(messageOf(error)));
    this.#worker.unref();
    this.#commands = new Outbox(port1, link.commands);
    this.#events = new Inbox<WorkerEvent>(port1, link.events, (event) => this.#deliver(event));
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
    this.#commands.send(command);
  }

  /** Blocks until an event has been delivered, or until `deadline` on `performance.now()`'s clock. */
  deliverNext(deadline: number): void {
    this.#events.deliverNext(Math.max(deadline - performance.now(), 0));
  }

  #deliver(event: WorkerEvent): void {
    if (event.type === 'crashed') return this.#crash(event.error.message);
    const listener = this.#listeners.get(event.id);
    if (event.type === 'closed' || event.type === 'replied' || event.type === 'stepped') this.forget(event.id);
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
