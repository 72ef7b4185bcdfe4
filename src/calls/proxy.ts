// Builds the ordinary objects that stand for a contract's operations.
import type { OperationDescription } from '../contract/description.js';
import { ServiceModelError, refuseUnknownOptions } from '../errors.js';
import { throwAtCaller } from './caller-stack.js';
import { invoke, type CallOptions, type ViewOptions } from './caller.js';
import type { CallTarget } from './outgoing-call.js';
import { checkInterceptors } from './interceptor.js';
import { invokeOverload } from './overloaded-call.js';

/** Turns a function that gives this scheduler's promise into a method of some call style. */
export type CallStyle = (start: (args: unknown[]) => Promise<unknown>, key: string) => (...args: unknown[]) => unknown;

/** Methods that return promises. */
export const promiseStyle: CallStyle =
  (start) =>
  (...args) =>
    start(args).then(undefined, throwAtCaller);

/** Methods whose last argument is an `(error, result)` function. */
export const callbackStyle: CallStyle =
  (start, key) =>
  (...args) => {
    const done = args.pop();
    if (typeof done !== 'function') {
      throw new ServiceModelError('INVALID_VALUE', `The last argument of ${key} must be an (error, result) function.`);
    }
    // Outside the promise, so that what `done` throws is an uncaught exception, as with Node's own callbacks.
    start(args).then(
      (result) => queueMicrotask(() => done(null, result)),
      (error) => queueMicrotask(() => done(error)),
    );
  };

/** What stands behind a proxy. */
export interface ProxySource {
  readonly target: CallTarget;
  readonly operations: readonly OperationDescription[];
  readonly style: CallStyle;
  readonly options?: ViewOptions | undefined;
  /** What `await using` does. */
  readonly dispose?: () => Promise<void>;
}

const sources = new WeakMap<object, ProxySource>();

/** An object with a method for each operation, and nothing else. */
export function createProxy(source: ProxySource): object {
  const { target, style, options, dispose } = source;
  const proxy: Record<PropertyKey, unknown> = {};
  const method = (operation: OperationDescription): unknown =>
    style((args) => invoke(target, operation, args, options), operation.key);

  for (const operation of source.operations) {
    const { key, name } = operation;
    if (!operation.isOverload) {
      proxy[key] = method(operation);
      continue;
    }
    if (!Object.hasOwn(proxy, key)) {
      const overloads = source.operations.filter((other) => other.key === key);
      proxy[key] = style(
        (args) => target.scheduler.settle(() => invokeOverload(target, overloads, args, options)),
        key,
      );
    }
    // Defined, not assigned: a function's own `name` and `length` are read-only.
    Object.defineProperty(proxy[key], name, { value: method(operation), enumerable: true });
  }
  if (dispose && Symbol.asyncDispose) Object.defineProperty(proxy, Symbol.asyncDispose, { value: dispose });
  sources.set(proxy, source);
  return proxy;
}

/** What stands behind a channel. `user` names the function that asks. */
export function sourceOf(channel: object, user: string): ProxySource {
  const source = sources.get(channel);
  if (source) return source;
  throw new ServiceModelError('INVALID_VALUE', `${user} takes a channel that a ChannelFactory made.`);
}

/** A view of a channel, or of `context.callback`, whose calls have these options. Both share one connection. */
export function withOptions<Channel extends object>(channel: Channel, options: CallOptions): Channel {
  const source = sourceOf(channel, 'withOptions');
  refuseUnknownOptions('withOptions', options, [
    'signal',
    'timeoutMs',
    'headers',
    'httpHeaders',
    'interceptors',
    'onReplyHeaders',
    'attachments',
    'onReplyAttachments',
  ]);
  const { timeoutMs, signal } = options;
  if (timeoutMs !== undefined && !(typeof timeoutMs === 'number' && timeoutMs > 0)) {
    throw new ServiceModelError('INVALID_CONFIGURATION', `timeoutMs must be a number above 0, not ${timeoutMs}.`);
  }
  if (signal !== undefined && typeof signal?.addEventListener !== 'function') {
    throw new ServiceModelError('INVALID_CONFIGURATION', 'signal must be an AbortSignal.');
  }
  if (options.headers !== undefined && !Array.isArray(options.headers)) {
    throw new ServiceModelError('INVALID_CONFIGURATION', 'headers must be an array of { name, namespace, value }.');
  }
  const interceptors = checkInterceptors('interceptors', options.interceptors);
  source.target.scheduler.checkInterceptors?.(interceptors);
  if (options.attachments !== undefined && !Array.isArray(options.attachments)) {
    throw new ServiceModelError('INVALID_CONFIGURATION', 'attachments must be an array of { bytes, contentType }.');
  }
  for (const name of ['onReplyHeaders', 'onReplyAttachments'] as const) {
    if (options[name] !== undefined && typeof options[name] !== 'function') {
      throw new ServiceModelError('INVALID_CONFIGURATION', `${name} must be a function.`);
    }
  }
  const earlier = source.options ?? {};
  const merged: ViewOptions = {
    signals: [...(earlier.signals ?? []), ...(signal ? [signal] : [])],
    timeoutMs: timeoutMs ?? earlier.timeoutMs,
    headers: [...(earlier.headers ?? []), ...(options.headers ?? [])],
    httpHeaders: { ...earlier.httpHeaders, ...options.httpHeaders },
    interceptors: [...(earlier.interceptors ?? []), ...interceptors],
    onReplyHeaders: options.onReplyHeaders ?? earlier.onReplyHeaders,
    attachments: [...(earlier.attachments ?? []), ...(options.attachments ?? [])],
    onReplyAttachments: options.onReplyAttachments ?? earlier.onReplyAttachments,
  };
  return createProxy({ ...source, options: merged }) as Channel;
}
