// The calling side of an operation: a client's calls, and a host's callbacks.
import type { Binding } from '../channel/binding.js';
import type { PendingCall, PendingCalls, Waiter } from '../channel/pending-calls.js';
import type { MessageDescription, OperationDescription } from '../contract/description.js';
import type { MessageHeader } from '../contract/message.js';
import { ServiceModelError } from '../errors.js';
import { MessageHeaders, headersOf } from '../message/headers.js';
import type { HttpHeaders } from '../message/http-properties.js';
import type { IncomingMessage, OutgoingMessage, ReceivedHeader } from '../message/message.js';
import { errorOfFault } from './faults.js';
import { formatMessage, notUnderstood, parseMessage } from './formatter.js';
import {
  intercept,
  observedIncoming,
  observedOutgoing,
  type Call,
  type Interceptor,
  type ObservedMessage,
} from './interceptor.js';
import type { Scheduler } from './scheduler.js';
import { nameSecurityMismatch } from './security-mismatch.js';

/** The options of `withOptions`. */
export interface CallOptions {
  readonly signal?: AbortSignal | undefined;
  /** In place of the binding's `sendTimeoutMs`. */
  readonly timeoutMs?: number | undefined;
  /** SOAP headers for the request. */
  readonly headers?: readonly MessageHeader[] | undefined;
  /** HTTP headers for the request. Other transports do not send them. */
  readonly httpHeaders?: HttpHeaders | undefined;
  /** They run outside the factory's interceptors. */
  readonly interceptors?: readonly Interceptor[] | undefined;
  /** Is shown the SOAP headers of each reply or fault. Those that it reads count as understood. */
  readonly onReplyHeaders?: ((headers: MessageHeaders) => void) | undefined;
}

/** What carries a caller's requests. */
export interface CallTarget {
  readonly binding: Binding;
  readonly address: string;
  readonly calls: PendingCalls;
  readonly scheduler: Scheduler;
  readonly interceptors: readonly Interceptor[];
  /** Sends a request and sees that `pending` ends. It may throw instead. */
  send(request: OutgoingMessage, pending: PendingCall, operation: OperationDescription, address: string): void;
  /** Sees each reply before it is read, and may throw to refuse it. */
  checkReply?(reply: IncomingMessage, address: string): void;
  /** Hears of each answer, with its error if any. Returns whether the call did not run and should be sent again. */
  answered?(operation: OperationDescription, address: string, error: unknown): boolean;
}

/** Calls an operation. */
export function invoke(
  target: CallTarget,
  operation: OperationDescription,
  args: readonly unknown[],
  options: CallOptions | undefined,
): Promise<unknown> {
  if (options === undefined && target.interceptors.length === 0) return perform(target, operation, args, undefined);
  return target.scheduler.settle(() => {
    const observers: Observer[] = [];
    const call = describeCall(target, operation, args, options ?? {}, observers);
    const extras = { observers, onReplyHeaders: options?.onReplyHeaders };
    const last = (final: Call): unknown => perform(target, operation, final.args, { call: final, ...extras });
    const interceptors = [...(options?.interceptors ?? []), ...target.interceptors];
    // Interceptors see the reply's headers on the way back, so only then is it known which were understood.
    return intercept(interceptors, call, last, target.scheduler.settle).then((result) => {
      checkUnderstood(call.replyHeaders.received, operation);
      return result;
    });
  });
}

function checkUnderstood(headers: readonly ReceivedHeader[], operation: OperationDescription): void {
  const header = notUnderstood(headers);
  if (header === undefined) return;
  throw new ServiceModelError(
    'PROTOCOL_ERROR',
    `The reply to ${operation.name} has the header "${header.name}" in "${header.namespace}", marked mustUnderstand. Read it in a message contract, an interceptor or onReplyHeaders.`,
  );
}

type Observer = (message: ObservedMessage) => void;

/** What only calls with options or interceptors have. */
interface Extras extends Pick<CallOptions, 'onReplyHeaders'> {
  readonly call: Call;
  readonly observers: readonly Observer[];
}

function describeCall(
  target: CallTarget,
  operation: OperationDescription,
  args: readonly unknown[],
  { headers, httpHeaders, signal, timeoutMs }: CallOptions,
  observers: Observer[],
): Call {
  const { settings } = operation.request;
  return {
    side: 'client',
    operation,
    args,
    address: target.address,
    headers: headersOf(headers, settings),
    replyHeaders: new MessageHeaders(settings),
    httpHeaders: Object.fromEntries(Object.entries(httpHeaders ?? {}).map(([name, v]) => [name.toLowerCase(), v])),
    replyHttpHeaders: {},
    signal,
    timeoutMs: timeoutMs ?? target.binding.sendTimeoutMs,
    context: undefined,
    channel: target,
    isBlocking: target.scheduler.isBlocking,
    observe: (observer) => void observers.push(observer),
    delay: (ms) => delay(target.scheduler, target.calls, ms, signal),
  };
}

/** Waits as a pending call whose deadline is its goal, so that whatever ends calls early ends it too. */
export function delay(scheduler: Scheduler, calls: PendingCalls, ms: number, signal?: AbortSignal): Promise<void> {
  return scheduler.wait<void>(calls, (resolve, reject) => {
    const fail = (error: unknown): void =>
      (error as ServiceModelError).code === 'TIMEOUT' ? resolve() : reject(error);
    calls.start({ describe: () => 'The call', timeoutOption: '', succeed: () => resolve(), fail }, ms, signal);
  });
}

function perform(
  target: CallTarget,
  operation: OperationDescription,
  args: readonly unknown[],
  extras: Extras | undefined,
): Promise<unknown> {
  return target.scheduler.wait(target.calls, (resolve, reject) =>
    new OutgoingCall(target, operation, args, extras, resolve, reject).send(),
  );
}

/** Behind a balancer, a call may meet one closing host after another. */
const MOST_RESENDS = 3;

/** Sends one call's request, and turns the reply into its result or error. */
class OutgoingCall implements Waiter {
  readonly address: string;
  readonly fail: (error: unknown) => void;
  readonly #resolve: (result: unknown) => void;
  readonly #target: CallTarget;
  readonly #operation: OperationDescription;
  readonly #args: readonly unknown[];
  readonly #extras: Extras | undefined;
  #resends = 0;

  constructor(
    target: CallTarget,
    operation: OperationDescription,
    args: readonly unknown[],
    extras: Extras | undefined,
    resolve: (result: unknown) => void,
    reject: (error: unknown) => void,
  ) {
    this.address = extras?.call.address ?? target.address;
    this.fail = reject;
    this.#resolve = resolve;
    this.#target = target;
    this.#operation = operation;
    this.#args = args;
    this.#extras = extras;
  }

  get timeoutOption(): string {
    return "the call's timeoutMs or the binding's sendTimeoutMs";
  }

  describe(): string {
    return `The call to ${this.#operation.name} at ${this.address}`;
  }

  send(): void {
    const target = this.#target;
    const call = this.#extras?.call;
    let pending: PendingCall | undefined;
    try {
      const request = formatMessage(this.#operation.request, this.#args, call?.headers);
      if (this.#extras) this.#showRequest(request, this.#extras);
      pending = target.calls.start(this, call?.timeoutMs ?? target.binding.sendTimeoutMs, call?.signal);
      if (!pending.isSettled) target.send(request, pending, this.#operation, this.address);
    } catch (error) {
      (pending ?? this).fail(error);
    }
  }

  succeed(reply: IncomingMessage | undefined): void {
    let result: unknown;
    try {
      result = this.#read(reply);
    } catch (error) {
      reply?.discard?.();
      const mayResend = this.#target.answered?.(this.#operation, this.address, error);
      return mayResend && this.#resends++ < MOST_RESENDS ? this.send() : this.fail(error);
    }
    this.#target.answered?.(this.#operation, this.address, undefined);
    this.#resolve(result);
  }

  #read(reply: IncomingMessage | undefined): unknown {
    const description = this.#operation.reply;
    if (reply === undefined) {
      if (description === undefined) return undefined;
      if (description.isUntyped) return { body: '' };
      throw this.#protocolError('got no reply. The service may have it as a one-way operation.');
    }
    this.#target.checkReply?.(reply, this.address);
    if (this.#extras) this.#showReply(reply, this.#extras);
    if (reply.isFault) {
      const error = errorOfFault(reply, this.address, this.#operation);
      throw nameSecurityMismatch(error, this.#target.binding, this.address);
    }
    // Some services answer a one-way request with an empty envelope.
    if (description === undefined) return reply.discard?.();
    if (reply.action !== undefined && reply.action !== description.action && description.action !== '*') {
      throw this.#protocolError(`expects the reply action "${description.action}", but got "${reply.action}".`);
    }
    if (reply.violation) throw this.#protocolError(`got a bad reply. ${reply.violation.reason}`);
    const result = this.#parse(description, reply);
    if (!this.#extras) checkUnderstood(reply.headers, this.#operation);
    return result;
  }

  #parse(description: MessageDescription, reply: IncomingMessage): unknown {
    try {
      return parseMessage(description, reply)[0];
    } catch (cause) {
      if (!(cause instanceof ServiceModelError)) throw cause;
      const message = `${this.describe()} got a reply that cannot be read. ${cause.message}`;
      throw new ServiceModelError(cause.code, message, { cause });
    }
  }

  #showRequest(request: OutgoingMessage, { call, observers }: Extras): void {
    request.http = { headers: call.httpHeaders };
    request.to = this.address;
    const { version } = this.#target.binding.encoding;
    for (const observer of observers) observer(observedOutgoing('request', request, version));
  }

  #showReply(reply: IncomingMessage, { call, observers, onReplyHeaders }: Extras): void {
    call.replyHeaders.reset(reply.headers);
    Object.assign(call.replyHttpHeaders, reply.http?.headers);
    onReplyHeaders?.(call.replyHeaders);
    for (const observer of observers) observer(observedIncoming('reply', reply));
  }

  #protocolError(rest: string): ServiceModelError {
    return new ServiceModelError('PROTOCOL_ERROR', `${this.describe()} ${rest}`);
  }
}
