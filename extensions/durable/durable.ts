import { createHash, randomUUID } from 'node:crypto';
import { andThen, callHook, messageOf, refuseUnknownOptions } from '../../src/extension-surface.js';
import {
  InstanceProvider,
  ServiceModelError,
  type DataType,
  type InstanceRequest,
  type OperationContext,
} from '../../src/index.js';
import { contextCookie, contextFault, contextHeader, idFromCookie, idFromHeaders } from './context-id.js';
import { guardStore } from './guarded-store.js';
import { Lease, type LeaseSettings } from './lease.js';
import { encodeRecord, stateFormat } from './record.js';
import { memoryStore, type InstanceStore } from './store.js';
import { Turns, awaitTurn, type Turn } from './turns.js';

/** The options of `durable`. */
export interface DurableOptions<State> {
  /** The descriptor of the state. Its name and namespace keep one service's instances apart from another's. */
  readonly state: DataType<State>;
  /** The state of a new instance. */
  readonly create: (context: OperationContext) => NoInfer<State>;
  /** The operations, by key, that make an instance when a call names none. Default: all that have a reply. */
  readonly createdBy?: readonly string[];
  /** Default: a `memoryStore()` of its own. */
  readonly store?: InstanceStore;
  /** An instance is removed this long after its last call. Default one hour. */
  readonly expiresAfterMs?: number;
  /** How long a host that has died keeps an instance locked. Default 5000. */
  readonly lockMs?: number;
  /** How long a call waits for an instance that another call has. Default 30,000. */
  readonly waitMs?: number;
  /** How long the store may take for one `get` or `swap`. Default 10,000. */
  readonly storeTimeoutMs?: number;
  /** Hears why the store failed, which callers are not told. The default writes to the console. */
  readonly onStoreError?: (error: unknown) => void;
}

/** One instance, for the length of one call. */
export interface DurableInstance<State> {
  readonly id: string;
  /** Change or replace it. It is stored when the handler returns, and not if it throws. */
  state: State;
  /** Removes the instance when the handler returns. */
  complete(): void;
}

const OPTIONS = [
  'state',
  'create',
  'createdBy',
  'store',
  'expiresAfterMs',
  'lockMs',
  'waitMs',
  'storeTimeoutMs',
  'onStoreError',
];

/** Stands in place of a service object whose state outlives the call, the connection and the process. */
export function durable<State, Service extends object>(
  options: DurableOptions<State>,
  handlers: (instance: DurableInstance<NoInfer<State>>) => Service,
): InstanceProvider<Service> {
  refuseUnknownOptions('durable', options, OPTIONS);
  const { state: type, create, createdBy, onStoreError } = options;
  const { expiresAfterMs = 3_600_000, lockMs = 5000, waitMs = 30_000, storeTimeoutMs = 10_000 } = options;
  if (typeof type?.kind !== 'string' || typeof create !== 'function' || typeof handlers !== 'function') {
    throw new ServiceModelError(
      'INVALID_CONFIGURATION',
      'durable takes { state, create } and a function that gives the handlers.',
    );
  }
  if (![expiresAfterMs, lockMs, waitMs, storeTimeoutMs].every((ms) => ms > 0 && Number.isFinite(ms))) {
    throw new ServiceModelError(
      'INVALID_CONFIGURATION',
      'expiresAfterMs, lockMs, waitMs and storeTimeoutMs must be finite and above 0.',
    );
  }
  if (createdBy !== undefined && !Array.isArray(createdBy)) {
    throw new ServiceModelError('INVALID_CONFIGURATION', "createdBy is a list of operations' keys.");
  }
  const format = stateFormat(type);
  const store = guardStore(options.store ?? memoryStore(), storeTimeoutMs, onStoreError);
  const settings: LeaseSettings = { store, expiresAfterMs, lockMs };
  const hookDeadline = { timeoutMs: waitMs, option: 'waitMs' };
  // The store's lock is polled, so by that alone a later call could pass an earlier one.
  const turns = new Turns<string>();
  // Hashed, since whoever knows an id can use its instance.
  const keyOf = (id: string): string =>
    `${type.name}:${createHash('sha256').update(`${type.namespace} ${id.toLowerCase()}`).digest('hex')}`;

  /** Runs the handler. `saved` is what to store, or nothing if the instance is complete. */
  async function handle({ run }: InstanceRequest<Service>, id: string, state: State) {
    let isComplete = false;
    const instance = { id, state, complete: () => void (isComplete = true) };
    const result = await andThen(
      callHook("durable's function for the handlers", () => handlers(instance), hookDeadline),
      run,
    );
    return { result, saved: isComplete ? undefined : format.write(instance.state) };
  }

  async function start(request: InstanceRequest<Service>): Promise<unknown> {
    const { key, name, reply } = request.context.operation;
    // A one-way call could not tell its caller the id.
    if (reply === undefined || createdBy?.includes(key) === false) {
      throw contextFault(
        'Sender',
        'MissingContext',
        `${name} needs the context of an instance, and the request has none.`,
      );
    }
    const id = randomUUID();
    const created = callHook('create', () => create(request.context), hookDeadline);
    const { result, saved } = await andThen(created, (state) => handle(request, id, state));
    if (saved === undefined) return result;
    await store.swap(keyOf(id), undefined, encodeRecord({ state: saved }), expiresAfterMs);
    request.context.replyHeaders.set(contextHeader(id));
    setCookie(request.context, id);
    return result;
  }

  async function resume(request: InstanceRequest<Service>, id: string, key: string, turn: Turn): Promise<unknown> {
    // A one-way call has been accepted, so it runs even if its caller has gone.
    const signal = request.context.isOneWay ? undefined : request.context.signal;
    const deadline = performance.now() + waitMs;
    const lease = (await awaitTurn(turn, waitMs, signal))
      ? await Lease.acquire(settings, key, deadline, signal)
      : 'busy';
    if (lease === 'busy') {
      signal?.throwIfAborted();
      throw contextFault('Receiver', 'InstanceLocked', `Another call has had the instance for ${waitMs} ms.`);
    }
    if (lease === 'missing') {
      setCookie(request.context, undefined);
      throw contextFault(
        'Sender',
        'InstanceNotFound',
        'The instance does not exist. It may have completed or expired.',
      );
    }
    const { result, saved } = await (async () => handle(request, id, format.read(lease.state)))().catch(
      async (error) => {
        await lease.release(lease.state).catch(() => {});
        throw error;
      },
    );
    if (!(await lease.release(saved))) {
      throw contextFault(
        'Receiver',
        'InstanceLocked',
        'Another host took the instance over during the call, so its changes were not stored.',
      );
    }
    if (saved === undefined) setCookie(request.context, undefined);
    return result;
  }

  return new InstanceProvider(
    (request) => {
      const id = idOf(request.context);
      if (id === undefined) return start(request);
      const key = keyOf(id);
      const turn = turns.take(key);
      return resume(request, id, key, turn).finally(turn.end);
    },
    { exchangesContext: true },
  );
}

function idOf({ headers, peer, session }: OperationContext): string | undefined {
  try {
    // A WebSocket's cookie belongs to the connection, not to this call.
    return idFromHeaders(headers) ?? (session ? undefined : idFromCookie(peer.httpHeaders?.cookie));
  } catch (error) {
    throw contextFault('Sender', 'InvalidContext', `The context cannot be read. ${messageOf(error)}`);
  }
}

/** With no id, tells the client to forget its cookie. */
function setCookie({ replyHttpHeaders, address, httpRequest }: OperationContext, id: string | undefined): void {
  const { pathname, protocol } = new URL(address);
  const rest = `${id === undefined ? ';Max-Age=0' : ''}${protocol === 'https:' ? ';Secure' : ''};HttpOnly`;
  const cookie = `${contextCookie(id)};Path=${cookiePath(pathname, httpRequest?.path).split(';')[0]}${rest}`;
  replyHttpHeaders['set-cookie'] = [replyHttpHeaders['set-cookie'] ?? [], cookie].flat();
}

/** The endpoint's path as the caller spelt it, since .NET's cookie jar throws unless it begins the request's own. */
function cookiePath(own: string, sent = own): string {
  if (sent.startsWith(own)) return own;
  return sent.split('/', own.split('/').length - (own.endsWith('/') ? 1 : 0)).join('/') || '/';
}
