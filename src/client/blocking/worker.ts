// The worker thread behind blocking channels. It runs transports and tasks, and knows nothing of contracts.
import { availableParallelism } from 'node:os';
import { workerData } from 'node:worker_threads';
import type { Task } from '../../channel/task.js';
import type { Connection, DuplexConnector, RequestConnector, Transport } from '../../channel/transport.js';
import { gather } from '../../packet/gathering.js';
import type { Packet } from '../../packet/packet.js';
import { Inbox, Outbox } from './mailbox.js';
import { cloneError, type Command, type WorkerEvent, type WorkerLink } from './protocol.js';

const link = workerData as WorkerLink;
const events = new Outbox<WorkerEvent>(link.port, link.events);
const commands = new Inbox<Command>(link.port, link.commands, run);

interface Slot {
  readonly maxMessageBytes: number;
  connector?: RequestConnector | DuplexConnector;
  task?: Task<unknown, unknown>;
  failure?: unknown;
  /** The commands that came while the recipe's module was loading. */
  waiting?: Command[] | undefined;
}

const slots = new Map<number, Slot>();
const open = new Map<number, Pick<Connection, 'abort'> & Partial<Connection>>();

/** Waking a thread costs as much as a call on loopback, so this one stays awake while things happen this fast. */
const SPIN_MS = 0.25;
const hasSpareCore = availableParallelism() > 1;
let lastActive = -Infinity;
let isAwake = false;

/** Keeps the event loop polling instead of sleeping, for as long as commands and events follow each other closely. */
function stayAwake(): void {
  const now = performance.now();
  if (hasSpareCore && !isAwake && now - lastActive < SPIN_MS) setAwake(true);
  lastActive = now;
}

function setAwake(isPolling: boolean): void {
  commands.setWatched((isAwake = isPolling));
  if (isPolling) setImmediate(poll);
}

function poll(): void {
  setAwake(performance.now() - lastActive < SPIN_MS);
  commands.deliverAll();
}

function emit(event: WorkerEvent): void {
  stayAwake();
  if (event.type === 'closed' || event.type === 'replied') open.delete(event.id);
  events.send(event);
}

function fail(id: number, error: unknown): void {
  const failed = open.get(id);
  emit({ type: 'closed', id, error: cloneError(error) });
  failed?.abort();
}

/** A blocked thread cannot read a stream, so a streamed packet is gathered here. */
function whole(packet: Packet, slot: Slot, use: (packet: Packet) => void): void | Promise<void> {
  const { body } = packet;
  if (ArrayBuffer.isView(body)) return use(packet);
  return gather(body, { maxBytes: slot.maxMessageBytes }).then((bytes) => use({ ...packet, body: bytes }));
}

async function create(command: Extract<Command, { type: 'create' | 'start' }>): Promise<void> {
  const { connector, recipe } = command;
  const settings = command.type === 'create' ? command.settings : undefined;
  const slot: Slot = { maxMessageBytes: settings?.maxMessageBytes ?? 0, waiting: [] };
  slots.set(connector, slot);
  try {
    const module = (await import(recipe.module)) as Record<string, (options: unknown) => unknown>;
    const made = module[recipe.exportName]!(recipe.options);
    if (settings) slot.connector = (made as Transport).createConnector(settings);
    else slot.task = made as Slot['task'];
  } catch (error) {
    slot.failure = error;
  }
  const waiting = slot.waiting!;
  slot.waiting = undefined;
  waiting.forEach(run);
}

function request(id: number, packet: Packet, slot: Slot): void {
  const abort = (slot.connector as RequestConnector).request(packet, {
    replied(reply, empty) {
      if (reply === undefined) return emit({ type: 'replied', id, packet: undefined, empty });
      whole(reply, slot, (packet) => emit({ type: 'replied', id, packet }))?.catch((error) => fail(id, error));
    },
    failed: (error) => emit({ type: 'closed', id, error: cloneError(error) }),
  });
  open.set(id, { abort: () => open.delete(id) && abort() });
}

function connect(id: number, slot: Slot): void {
  // Set once a packet has had to be gathered, so that nothing overtakes it.
  let turn: void | Promise<void>;
  const inTurn = (step: () => void | Promise<void>): void => {
    turn = (turn ? turn.then(step) : step())?.catch((error) => fail(id, error));
  };
  const connection = (slot.connector as DuplexConnector).connect({
    opened: () => emit({ type: 'opened', id }),
    received: (each) => inTurn(() => whole(each, slot, (packet) => emit({ type: 'received', id, packet }))),
    ended: () => inTurn(() => emit({ type: 'ended', id })),
    closed: (error) => inTurn(() => emit({ type: 'closed', id, error: error && cloneError(error) })),
  });
  open.set(id, connection);
}

function step(id: number, input: unknown, task: Task<unknown, unknown>): void {
  task.step(input).then(
    (output) => emit({ type: 'stepped', id, output }),
    (error) => fail(id, error),
  );
}

function run(command: Command): void {
  stayAwake();
  if (command.type === 'create' || command.type === 'start') return void create(command);
  const slot = slots.get(command.connector);
  if (slot?.waiting) return void slot.waiting.push(command);
  if (command.type === 'dispose') {
    slots.delete(command.connector);
    return (slot?.connector ?? slot?.task)?.dispose();
  }
  const { id } = command;
  try {
    if (command.type === 'send') {
      // Confirmed only after this tick's writes have left: the process may exit as soon as it hears.
      const sent = (): void => void setImmediate(emit, { type: 'sent', id });
      open.get(id)?.send?.(command.packet, command.confirm ? sent : undefined);
    } else if (command.type === 'close' || command.type === 'abort') open.get(id)?.[command.type]?.();
    else if (command.type === 'step' && slot?.task) step(id, command.input, slot.task);
    else if (slot?.connector === undefined) fail(id, slot?.failure);
    else if (command.type === 'request') request(id, command.packet, slot);
    else connect(id, slot);
  } catch (error) {
    fail(id, error);
  }
}

// A blocked thread cannot hear the worker's `error` event, and would wait for its deadline.
process.on('uncaughtException', (error) => emit({ type: 'crashed', id: 0, error: cloneError(error) }));
