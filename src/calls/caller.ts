// The calling side of an operation: a client's calls, and a host's callbacks.
import { abortedError, type PendingCalls } from '../channel/pending-calls.js';
import type { OperationDescription } from '../contract/description.js';
import type { Attachment, MessageHeader } from '../contract/message.js';
import type { ErrorCode, ServiceModelError } from '../errors.js';
import { headersOf, MessageHeaders } from '../message/headers.js';
import type { HttpHeaders } from '../message/http-properties.js';
import { callHook } from '../reporting/hooks.js';
import type { ObservedBytes } from '../reporting/observed-bytes.js';
import { combineSignals, onAbort } from '../signals.js';
import { intercept, type Call, type Interceptor, type Observer } from './interceptor.js';
import { checkUnderstood, perform, type CallTarget } from './outgoing-call.js';
import type { Scheduler } from './scheduler.js';
import { adoptSource, closeSource } from './stream-source.js';

/** The options of `withOptions`. */
export interface CallOptions {
  readonly signal?: AbortSignal | undefined;
  /** In place of the binding's `sendTimeoutMs`. */
  readonly timeoutMs?: number | undefined;
  /** SOAP headers for the request. */
  readonly headers?: readonly MessageHeader[] | undefined;
  /** HTTP headers for the request. Other transports do not send them. */
  readonly httpHeaders?: HttpHeaders | undefined;
  /** MIME attachments for the request. A value that is one's very `bytes` refers to it. */
  readonly attachments?: readonly Attachment[] | undefined;
  /** Is shown the MIME attachments of each reply or fault, those that its values came in included. */
  readonly onReplyAttachments?: ((attachments: readonly Attachment[]) => void) | undefined;
  /** They run outside the factory's interceptors. */
  readonly interceptors?: readonly Interceptor[] | undefined;
  /** Is shown the SOAP headers of each reply or fault. Those that it reads count as understood. */
  readonly onReplyHeaders?: ((headers: MessageHeaders) => void) | undefined;
}

/** The options of a view, merged with those of the views that it was made from. */
export interface ViewOptions extends Omit<CallOptions, 'signal'> {
  readonly signals?: readonly AbortSignal[];
}

/** A call that fails so was refused before it began, and its stream can still be given to another. */
const REFUSALS: readonly ErrorCode[] = [
  'CHANNEL_CLOSED',
  'CHANNEL_FAULTED',
  'INVALID_OPERATION',
  'INVALID_VALUE',
  'NOT_SUPPORTED',
];

/** Calls an operation. */
export function invoke(
  target: CallTarget,
  operation: OperationDescription,
  args: readonly unknown[],
  options: ViewOptions | undefined,
): Promise<unknown> {
  const source = adoptSource(operation.request, args);
  const outcome =
    options === undefined && target.interceptors.length === 0
      ? perform(target, operation, args, undefined)
      : invokeWithOptions(target, operation, args, options ?? {});
  if (source === undefined) return outcome;
  return outcome.catch((error) => {
    if (!REFUSALS.includes(error?.code)) closeSource(source);
    throw error;
  });
}

/** Those whom a call's interceptors have asked to be shown its messages. */
interface Watchers {
  readonly observers: Observer[];
  readonly byteObservers: Observer<ObservedBytes>[];
}

function invokeWithOptions(
  target: CallTarget,
  operation: OperationDescription,
  args: readonly unknown[],
  options: ViewOptions,
): Promise<unknown> {
  const { signal, release } = combineSignals(options.signals ?? []);
  const watchers: Watchers = { observers: [], byteObservers: [] };
  const { onReplyHeaders, onReplyAttachments } = options;
  const spellings = options.httpHeaders && Object.keys(options.httpHeaders);
  const last = (call: Call): Promise<unknown> =>
    perform(target, operation, call.args, { call, ...watchers, spellings, onReplyHeaders, onReplyAttachments });
  const outcome = target.scheduler.settle(() => {
    const call = describeCall(target, operation, args, options, signal, watchers);
    const interceptors = [...(options.interceptors ?? []), ...target.interceptors];
    // Interceptors see the reply's headers on the way back, so only then is it known which were understood.
    return runInterceptors(target, interceptors, call, last).then((result) => {
      checkUnderstood(call.replyHeaders.received, operation);
      return result;
    });
  });
  outcome.then(release, release);
  return outcome;
}

/** While the interceptors hold a call, no pending call times it or hears its signal, so both are done here. */
function runInterceptors(
  { scheduler, binding }: CallTarget,
  interceptors: readonly Interceptor[],
  call: Call,
  last: (call: Call) => Promise<unknown>,
): Promise<unknown> {
  if (interceptors.length === 0 || scheduler.isBlocking) return intercept(interceptors, call, last, scheduler.settle);
  const { signal, operation, delay: sleep } = call;
  const timeoutMs = Math.max(call.timeoutMs ?? 0, binding.sendTimeoutMs);
  let unwatch: (() => void) | undefined;
  const outcome = callHook(
    `An interceptor of ${operation.name}`,
    (clock) => {
      unwatch = signal && onAbort(signal, () => clock.giveUp(abortedError(`The call to ${operation.name}`, signal)));
      const timed = { ...call, delay: (ms: number) => clock.exclude(() => sleep(ms)) };
      return intercept(interceptors, timed, (final) => clock.exclude(() => last(final)), scheduler.settle);
    },
    { timeoutMs, option: 'sendTimeoutMs', keepsAlive: true },
  ) as Promise<unknown>;
  if (unwatch) outcome.then(unwatch, unwatch);
  return outcome;
}

function describeCall(
  target: CallTarget,
  operation: OperationDescription,
  args: readonly unknown[],
  { headers, httpHeaders, timeoutMs, attachments = [] }: ViewOptions,
  signal: AbortSignal | undefined,
  { observers, byteObservers }: Watchers,
): Call {
  const { settings } = operation.request;
  return {
    side: 'client',
    operation,
    args,
    address: target.address,
    headers: headersOf(headers, settings),
    replyHeaders: new MessageHeaders(settings, [], target.reading),
    httpHeaders: Object.fromEntries(Object.entries(httpHeaders ?? {}).map(([name, v]) => [name.toLowerCase(), v])),
    replyHttpHeaders: {},
    attachments: [...attachments],
    replyAttachments: [],
    signal,
    timeoutMs: timeoutMs ?? target.binding.sendTimeoutMs,
    context: undefined,
    channel: target,
    isBlocking: target.scheduler.isBlocking,
    observe: (observer) => void observers.push(observer),
    observeBytes: (observer) => void byteObservers.push(observer),
    delay: (ms) => delay(target.scheduler, target.calls, ms, signal),
  };
}

/** Sleeps for `ms`. Aborting the channel or the signal ends the sleep early. */
export function delay(scheduler: Scheduler, calls: PendingCalls, ms: number, signal?: AbortSignal): Promise<void> {
  return scheduler.wait<void>(calls, (resolve, reject) => {
    const fail = (error: unknown): void =>
      (error as ServiceModelError).code === 'TIMEOUT' ? resolve() : reject(error);
    calls.start({ describe: () => 'The call', timeoutOption: '', succeed: () => resolve(), fail }, ms, signal);
  });
}
