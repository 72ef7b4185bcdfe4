import type { OperationContext } from '../calls/context.js';
import { checkInterceptors, type Interceptor } from '../calls/interceptor.js';
import type { ErrorListener } from '../calls/reporting.js';
import type { Binding } from '../channel/binding.js';
import type { CustomOptions } from '../channel/option-owner.js';
import {
  hostSecurityOptionNames,
  type EndpointIdentity,
  type HostSecurityOptions,
} from '../channel/security-settings.js';
import type { EndpointTransportOptions } from '../channel/transport-options.js';
import type { QualifiedName } from '../contract/description.js';
import type { ServiceContract } from '../contract/public.js';
import { ServiceModelError, refuseUnknownOptions } from '../errors.js';

/** What a host holds at once, over all its endpoints. Past a limit it answers "too busy". */
export interface HostLimits {
  /** Running or queued. Default 10,000. */
  readonly maxConcurrentCalls: number;
  /** Open net.tcp and WebSocket connections. Default 10,000. */
  readonly maxConcurrentSessions: number;
  /** Sockets on each port. Default 16,384. */
  readonly maxConnections: number;
  /** Bytes of messages that are arriving, running or unsent. Default 128 MiB, or four times `maxMessageBytes`. */
  readonly maxBufferedBytes: number;
}

/** The options that the host itself acts on. */
export interface HostOptions extends HostSecurityOptions, Partial<HostLimits> {
  readonly interceptors?: readonly Interceptor[];
  /** For the calls that the host makes to its clients' callbacks. */
  readonly callbackInterceptors?: readonly Interceptor[];
  /** Decides whether the caller may run the operation, before its arguments are read. Only `true` allows it. */
  readonly authorize?: (context: OperationContext) => boolean | Promise<boolean>;
  /**
   * How one session's calls run: `single` in order and one at a time, `multiple` side by side, and `reentrant` like
   * `single`, but letting the next call in while a callback is awaited. The default is `single` for a contract with
   * a session or callbacks and for `perSession`, and otherwise `multiple`.
   */
  readonly concurrency?: 'single' | 'reentrant' | 'multiple';
  /** `body` finds the operation by the body's first element, whatever the action. The default is the contract's. */
  readonly dispatchBy?: 'action' | 'body';
  /** Sends an unexpected exception's message and stack to the caller. For debugging. Default false. */
  readonly includeExceptionDetailInFaults?: boolean;
  /** `name` is what .NET does. The default also takes parameters with other names by their position. */
  readonly matchParametersBy?: 'name' | 'nameOrPosition';
  /** Repairs requests that break the contract in the usual ways, and tells `onWarning`. Default false. */
  readonly lenient?: boolean;
  /** Headers that may be marked mustUnderstand because handlers read them from `context.headers`. */
  readonly understoodHeaders?: readonly QualifiedName[] | 'all';
  /** Hears what handlers throw unexpectedly. The default writes to the console. */
  readonly onError?: ErrorListener;
  /** Hears of callers that were served with doubts, or refused. The default is a process warning, once for each kind. */
  readonly onWarning?: (warning: ServiceModelError) => void;
}

/** The options of one endpoint. */
export interface EndpointOptions extends EndpointTransportOptions, CustomOptions {
  /** Handlers see it as `context.endpointName`. */
  readonly name?: string;
  /**
   * `prefix` also serves the paths below the endpoint's own. `any` takes requests whatever their To header says, as
   * behind a proxy that rewrites paths. Default `path`.
   */
  readonly addressFilter?: 'path' | 'prefix' | 'any';
  /** Who metadata tells this endpoint's clients to expect, in place of `metadata.identity`. */
  readonly identity?: EndpointIdentity | undefined;
}

/** An endpoint as it was added to a host. Its address has the real port once it is open. */
export interface PlannedEndpoint {
  readonly endpoint: { readonly binding: Binding; address: string; readonly contract: ServiceContract };
  readonly service: object;
  readonly options: EndpointOptions;
}

const LIMITS = ['maxConcurrentCalls', 'maxConcurrentSessions', 'maxConnections', 'maxBufferedBytes'] as const;
const FUNCTIONS = ['authorize', 'onError', 'onWarning'] as const;
const CHOICES = {
  concurrency: ['single', 'reentrant', 'multiple'],
  dispatchBy: ['action', 'body'],
  matchParametersBy: ['name', 'nameOrPosition'],
  includeExceptionDetailInFaults: [true, false],
  lenient: [true, false],
};

/** Throws unless the options make sense. Those in `otherNames` are allowed, and left to their owner to check. */
export function checkHostOptions(options: HostOptions, otherNames: readonly string[]): void {
  const lists = ['interceptors', 'callbackInterceptors', 'understoodHeaders'];
  const names = [...lists, ...FUNCTIONS, ...Object.keys(CHOICES), ...LIMITS, ...hostSecurityOptionNames];
  refuseUnknownOptions('ServiceHost', options, [...names, ...otherNames]);
  checkInterceptors('interceptors', options.interceptors);
  checkInterceptors('callbackInterceptors', options.callbackInterceptors);
  const check = (name: keyof HostOptions, expected: string, fits: (value: unknown) => boolean): void => {
    if (options[name] === undefined || fits(options[name])) return;
    throw new ServiceModelError('INVALID_CONFIGURATION', `${name} must be ${expected}, not ${String(options[name])}.`);
  };
  for (const name of LIMITS) check(name, 'a number above 0', (value) => typeof value === 'number' && value > 0);
  for (const name of FUNCTIONS) check(name, 'a function', (value) => typeof value === 'function');
  for (const [name, choices] of Object.entries<unknown[]>(CHOICES)) {
    check(name as keyof typeof CHOICES, `one of ${choices.join(', ')}`, (value) => choices.includes(value));
  }
  check('understoodHeaders', '"all" or an array of { name, namespace }', (v) => v === 'all' || Array.isArray(v));
}

/** Throws unless an endpoint's options make sense. Those in `otherNames` are its transport's and its layers'. */
export function checkEndpointOptions(binding: Binding, options: EndpointOptions, otherNames: readonly string[]): void {
  const names = ['name', 'addressFilter', 'identity', 'contract', 'service', ...otherNames];
  refuseUnknownOptions(`An endpoint with ${binding.name}`, options, names);
  const { addressFilter = 'path' } = options;
  if (['path', 'prefix', 'any'].includes(addressFilter)) return;
  const message = `addressFilter must be one of path, prefix, any, not ${String(addressFilter)}.`;
  throw new ServiceModelError('INVALID_CONFIGURATION', message);
}
