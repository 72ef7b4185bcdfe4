import { customBinding } from '../assembly/custom-binding.js';
import type { OperationContext } from '../calls/context.js';
import { checkInterceptors, type Interceptor } from '../calls/interceptor.js';
import { createProxy, promiseStyle, sourceOf, type CallStyle } from '../calls/proxy.js';
import { errorReporter, type ErrorListener } from '../calls/reporting.js';
import { eventLoop } from '../calls/scheduler.js';
import type { Binding } from '../channel/binding.js';
import { descriptionOf } from '../channel/compatibility.js';
import type { Dial } from '../channel/stack/port.js';
import { needsSession } from '../channel/state.js';
import { createCallbacks } from '../client/callback-receiver.js';
import { Connectors } from '../client/connectors.js';
import { ServiceChannel, type ChannelSettings } from '../client/service-channel.js';
import type { OperationDescription } from '../contract/description.js';
import type { CallbackImplementation, Channel, ServiceContract } from '../contract/public.js';
import { refuseUnknownOptions, ServiceModelError } from '../errors.js';
import type { HostRuntime } from '../host/endpoint-dispatcher.js';
import type { Service } from '../host/service-host-base.js';
import { Throttle } from '../host/throttle.js';
import { MockSession } from './mock-session.js';
import { implementationOf, type RecordedCall, type Stubs } from './stubs.js';

/** The options of `mockChannel`. */
export interface MockOptions<C extends ServiceContract> {
  /** The client's handlers, for a stub that uses `context.callback`. Those left out answer with samples. */
  readonly callbacks?: Stubs<CallbackImplementation<C, OperationContext<undefined>>>;
  /** As a factory's. */
  readonly interceptors?: readonly Interceptor[];
  /** Hears of errors that no call can reject with. The default makes each an unhandled rejection, to fail the test. */
  readonly onError?: ErrorListener;
}

const ADDRESS = 'mock://service';
/** Streams are held whole, so this is their limit too. */
const MAX_MESSAGE_BYTES = 256 * 1024 * 1024;

class MockChannel extends ServiceChannel {
  readonly recorded: { readonly operation: OperationDescription; readonly call: RecordedCall }[] = [];

  /** Unlike a real channel with callbacks, it starts no timer to keep the process alive. */
  override linkOpened(): void {
    if (this.lifecycle.state === 'opened' || !this.lifecycle.isUsable) return;
    this.linkConnecting();
    this.lifecycle.enter('opened');
  }
}

/** A binding whose one layer ends in `dial`, so that its transport is never used. */
function bindingTo(dial: Dial): Binding {
  const refuse = (): never => {
    throw new ServiceModelError('NOT_SUPPORTED', "A mock's binding serves only that mock.");
  };
  const createConnector = () => ({ connect: refuse, dispose() {} });
  return customBinding({
    transport: { name: 'mock', schemes: ['mock'], shape: 'duplex', createConnector, listen: refuse },
    // The one encoding that has attachments in a session.
    encoding: 'mtom',
    layers: [{ name: 'mock', client: () => dial, host: refuse }],
    maxMessageBytes: MAX_MESSAGE_BYTES,
  });
}

/** A channel whose calls go to `stubs`. Other operations answer with sample values. It needs no opening or closing. */
export function mockChannel<C extends ServiceContract>(
  contract: C,
  stubs: NoInfer<Stubs<Service<C>>> = {},
  options: NoInfer<MockOptions<C>> = {},
): Channel<C> & AsyncDisposable {
  const description = descriptionOf(contract, 'mockChannel');
  refuseUnknownOptions('mockChannel', options, ['callbacks', 'interceptors', 'onError']);
  const onError: ErrorListener = options.onError
    ? errorReporter(options.onError)
    : (error) => void Promise.reject(error);
  const host: HostRuntime = {
    contract: description,
    service: implementationOf(`The stubs for ${description.name}`, stubs, description.operations, (operation, call) =>
      target.recorded.push({ operation, call }),
    ),
    options: { understoodHeaders: 'all' },
    concurrency: 'multiple',
    hasSessionState: needsSession(description),
    throttle: new Throttle({}, MAX_MESSAGE_BYTES),
    onError,
    // A callback's failure is the stub's to handle, or has reached onError from the client's side.
    warn() {},
  };
  const binding: Binding = bindingTo(
    (events) => new MockSession({ host, binding, address: ADDRESS }, events).clientPort,
  );
  const settings: ChannelSettings = {
    contract: description,
    binding,
    address: ADDRESS,
    via: ADDRESS,
    interceptors: checkInterceptors('interceptors', options.interceptors),
    callbackInterceptors: [],
    onError,
    security: {},
    explainFault: (error) => error,
    live: new Set(),
    isClosed: () => false,
  };
  const handlers = implementationOf(
    `The callbacks for ${description.name}`,
    options.callbacks ?? {},
    description.callbacks,
  );
  const connectors = new Connectors(binding, ADDRESS, {});
  const target: MockChannel = new MockChannel(
    settings,
    connectors,
    eventLoop,
    createCallbacks(settings, handlers, false),
  );
  // No timer is left between calls, since a test may switch between real and fake ones.
  const style: CallStyle = (start, key) => promiseStyle((args) => start(args).finally(() => target.calls.rest()), key);
  const dispose = (): Promise<void> => target.close();
  return createProxy({ target, operations: description.operations, style, dispose }) as Channel<C> & AsyncDisposable;
}

type ParametersOf<Method> = Method extends (...args: infer Args) => unknown ? Args : never;

/** Overloads are an object of methods. This is not recursive, which TypeScript 5.7 would find too deep. */
type ArgumentsOf<Method> = ParametersOf<keyof Method extends never ? Method : Method[keyof Method]>;

/** The calls that have reached a mock so far, in order. It is a function, so that no operation's name can clash with it. */
export function callsOf(channel: object): RecordedCall[];
/** The calls of one method. */
export function callsOf<Mock extends object, Key extends keyof Mock & string>(
  channel: Mock,
  key: Key,
): RecordedCall<ArgumentsOf<Mock[Key]> & unknown[]>[];
export function callsOf(channel: object, key?: string): RecordedCall[] {
  const { target, operations } = sourceOf(channel, 'callsOf');
  if (!(target instanceof MockChannel)) {
    throw new ServiceModelError('INVALID_VALUE', 'callsOf takes a channel that mockChannel made.');
  }
  if (key !== undefined && !operations.some((operation) => operation.key === key)) {
    throw new ServiceModelError('INVALID_VALUE', `The mock has no method "${key}".`);
  }
  return target.recorded.filter(({ operation }) => key === undefined || operation.key === key).map(({ call }) => call);
}
