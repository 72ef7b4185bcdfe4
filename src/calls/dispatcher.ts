// The handling side of an operation: a host's calls, and a client's callbacks.
import { andThen, isThenable, type MaybePromise } from '../maybe-promise.js';
import { PendingCalls } from '../channel/pending-calls.js';
import type { OperationDescription, QualifiedName } from '../contract/description.js';
import { validateMessage, type ValidationIssue } from '../contract/validation.js';
import { ServiceModelError } from '../errors.js';
import { FaultError } from '../message/fault-error.js';
import type { MessageFault } from '../message/message.js';
import {
  accessDeniedFault,
  addressingFault,
  dispatcherFault,
  mustUnderstandFault,
} from '../message/standard-faults.js';
import { callHook, type HookClock, type HookDeadline } from '../reporting/hooks.js';
import { observedBytes } from '../reporting/observed-bytes.js';
import type { ReadOptions } from '../serialization/index.js';
import { delay } from './caller.js';
import type { OperationContext } from './context.js';
import { notUnderstood, parseMessage, parseMessageInSlices } from './formatter.js';
import { HeapClaim } from './heap-claim.js';
import { callHandler } from './implementation.js';
import { HandlerContext, type CallSite, type IncomingCall } from './incoming-call.js';
import { InstanceProvider } from './instance-provider.js';
import { intercept, observedIncoming, showTo, type Call, type Interceptor } from './interceptor.js';
import { Responder, type ResponderSettings } from './responder.js';
import { eventLoop } from './scheduler.js';
import { adoptSource } from './stream-source.js';

/** How requests are handled. */
export interface DispatcherSettings extends ResponderSettings, CallSite {
  readonly service: object | InstanceProvider<object>;
  readonly interceptors: readonly Interceptor[];
  readonly authorize?: ((context: OperationContext) => MaybePromise<boolean>) | undefined;
  readonly understoodHeaders?: readonly QualifiedName[] | 'all' | undefined;
  /** Given, it lets parameters with other names be taken by position. */
  readonly onRenamed?: ((operation: OperationDescription, sent: string[], expected: string[]) => void) | undefined;
}

/** A validator that refuses a long list would otherwise make a fault larger than the request. */
const MAX_ISSUES = 100;
/** A call of up to this size makes no claim on the heap. */
const LIGHT_BYTES = 16 * 1024;

/** Takes a request through authorization, interceptors and checks to its handler, and has it answered. */
export class Dispatcher {
  readonly responder: Responder;
  readonly #settings: DispatcherSettings;
  /** Each of the user's hooks may take as long as a whole call may. The handler itself has no limit. */
  readonly #deadline: HookDeadline;
  readonly #readOptions = new Map<OperationDescription, ReadOptions>();

  constructor(settings: DispatcherSettings) {
    this.responder = new Responder(settings);
    this.#settings = settings;
    this.#deadline = { timeoutMs: settings.binding.sendTimeoutMs, option: 'sendTimeoutMs' };
  }

  /** Never throws, and always ends with the source's `finished`: at once, if the handler does not wait. */
  dispatch(call: IncomingCall): void {
    let result: unknown;
    try {
      result = this.#authorize(call, new HandlerContext(call, this.#settings));
      if (!isThenable(result)) return this.responder.succeed(call, result);
    } catch (error) {
      return this.responder.fail(call, error);
    }
    Promise.resolve(result).then(
      (value) => this.responder.succeed(call, value),
      (error) => this.responder.fail(call, error),
    );
  }

  #authorize(call: IncomingCall, context: OperationContext): unknown {
    const { authorize } = this.#settings;
    if (authorize === undefined) return this.#read(call, context);
    return andThen(
      callHook('authorize', () => authorize(context), this.#deadline),
      (isAllowed) => {
        if (isAllowed !== true) throw toError(accessDeniedFault());
        return this.#read(call, context);
      },
    );
  }

  #read(call: IncomingCall, context: OperationContext): unknown {
    const { size, operation } = call;
    const turn = size > LIGHT_BYTES ? (call.heap = new HeapClaim()).enter(size, !operation.reply) : undefined;
    if (turn === undefined) return this.#intercept(call, context);
    return turn.then((hasRoom) => {
      if (call.source.abandoned && operation.reply) throw call.source.abandoned;
      if (!hasRoom) throw this.#heapIsFull();
      return this.#intercept(call, context);
    });
  }

  #intercept(call: IncomingCall, context: OperationContext): unknown {
    const args = this.#readArguments(call);
    if (!isThenable(args)) return this.#interceptWith(args, call, context);
    const outcome = args.then((read) => {
      if (call.source.abandoned && call.operation.reply) throw call.source.abandoned;
      return this.#interceptWith(read, call, context);
    });
    call.source.holdUntil?.(args);
    return outcome;
  }

  #interceptWith(args: unknown[], call: IncomingCall, context: OperationContext): unknown {
    const growth = (call.message.weight ?? 0) - call.size;
    if (growth > LIGHT_BYTES && !(call.heap ??= new HeapClaim()).tryGrow(growth)) throw this.#heapIsFull();
    const { interceptors } = this.#settings;
    if (interceptors.length === 0) return this.#check(call, args, context);
    const run = (clock: HookClock): unknown => {
      const last = (final: Call): unknown => clock.exclude(() => this.#check(call, final.args, context));
      return intercept(interceptors, describeCall(call, args, context, clock), last, eventLoop.settle);
    };
    return callHook('An interceptor', run, this.#deadline);
  }

  #heapIsFull(): FaultError {
    const reason = "The host is too busy: its heap has no room for the request's values. Raise --max-old-space-size.";
    return toError(addressingFault('EndpointUnavailable', reason, this.#settings.binding.encoding.version));
  }

  #readArguments({ operation, message }: IncomingCall): MaybePromise<unknown[]> {
    const options = this.#readOptionsOf(operation);
    try {
      if ((message.weight ?? 0) <= LIGHT_BYTES) return parseMessage(operation.request, message, options);
      const args = parseMessageInSlices(operation.request, message, options);
      return isThenable(args) ? args.then(undefined, (error) => refuseUnreadable(operation, error)) : args;
    } catch (error) {
      return refuseUnreadable(operation, error);
    }
  }

  #readOptionsOf(operation: OperationDescription): ReadOptions {
    const { onRenamed, reading } = this.#settings;
    let options = this.#readOptions.get(operation);
    if (options === undefined) {
      options = { reading, onRenamed: onRenamed && ((sent, expected) => onRenamed(operation, sent, expected)) };
      this.#readOptions.set(operation, options);
    }
    return options;
  }

  /** After the interceptors, since they may understand headers and replace arguments. */
  #check(call: IncomingCall, args: readonly unknown[], context: OperationContext): unknown {
    if (call.message.headers.length > 0) this.#checkHeaders(call);
    const { request } = call.operation;
    if (!request.hasValidators) return this.#run(call, args, context);
    const validating = callHook('A validator', () => validateMessage(request, request.toValues(args)), this.#deadline);
    return andThen(validating, (issues) => {
      if (issues.length > 0) throw validationError(call.operation, issues);
      return this.#run(call, args, context);
    });
  }

  #checkHeaders(call: IncomingCall): void {
    const { understoodHeaders = [] } = this.#settings;
    if (understoodHeaders === 'all') return;
    const header = notUnderstood(
      call.message.headers.filter(
        ({ name, namespace }) =>
          !understoodHeaders.some((known) => known.name === name && known.namespace === namespace),
      ),
    );
    if (header === undefined) return;
    this.responder.nameNotUnderstood(call, header);
    throw toError(mustUnderstandFault(header));
  }

  #run(call: IncomingCall, args: readonly unknown[], context: OperationContext): unknown {
    const { operation, source } = call;
    const { service } = this.#settings;
    // As in WCF, a one-way request is accepted before it runs. A stream is still arriving, so its sender must wait.
    if (operation.reply === undefined && operation.request.streamIndex === undefined) this.responder.accept(call);
    if (!(service instanceof InstanceProvider)) return handle(call, service, args, context);
    const provide = (clock: HookClock): unknown =>
      service.provide({
        context,
        run: (instance) => clock.exclude(() => handle(call, instance, args, context)),
        afterReply: (cleanUp) => call.afterReply(cleanUp),
        afterSession: (cleanUp) =>
          source.afterSession ? source.afterSession(cleanUp, call) : call.afterReply(cleanUp),
      });
    return callHook('Providing an instance', provide, this.#deadline);
  }
}

/** Runs the handler. A stream that it returns is adopted at once, since interceptors may hold it for a while. */
function handle(call: IncomingCall, instance: object, args: readonly unknown[], context: OperationContext): unknown {
  const { reply } = call.operation;
  const outcome = callHandler(instance, call.operation, args, context);
  if (reply?.streamIndex === undefined) return outcome;
  return andThen(outcome, (result) => {
    call.stream = adoptSource(reply, [result]);
    return result;
  });
}

function describeCall(call: IncomingCall, args: readonly unknown[], context: OperationContext, clock: HookClock): Call {
  return {
    side: 'host',
    operation: call.operation,
    args,
    address: context.address,
    headers: context.headers,
    replyHeaders: context.replyHeaders,
    httpHeaders: context.peer.httpHeaders ?? {},
    replyHttpHeaders: context.replyHttpHeaders,
    attachments: [...context.attachments],
    replyAttachments: context.replyAttachments,
    get signal() {
      return context.signal;
    },
    timeoutMs: undefined,
    context,
    channel: undefined,
    isBlocking: false,
    observe(observer) {
      (call.observers ??= []).push(observer);
      showTo([observer], () => observedIncoming('request', call.message));
    },
    observeBytes(observer) {
      const { packet } = call;
      (call.byteObservers ??= []).push(observer);
      if (packet) showTo([observer], () => observedBytes('request', packet));
    },
    delay: (ms) => clock.exclude(() => delay(eventLoop, new PendingCalls(), ms, context.signal)),
  };
}

function refuseUnreadable(operation: OperationDescription, error: unknown): never {
  if (!(error instanceof ServiceModelError)) throw error;
  const reason = `The request for ${operation.name} cannot be read. ${error.message}`;
  throw toError(dispatcherFault('DeserializationFailed', reason));
}

function validationError(operation: OperationDescription, issues: readonly ValidationIssue[]): FaultError {
  const listed = issues.slice(0, MAX_ISSUES).map(({ path, message }) => `${path}: ${message}`);
  if (issues.length > MAX_ISSUES) listed.push(`and ${issues.length - MAX_ISSUES} more`);
  return new FaultError(`The request for ${operation.name} is not valid. ${listed.join('; ')}`, {
    codes: ['Sender', { name: 'ValidationFailed', namespace: 'urn:channel-factory' }],
  });
}

function toError({ reason, codes, action }: MessageFault): FaultError {
  return new FaultError(reason, { codes, action });
}
