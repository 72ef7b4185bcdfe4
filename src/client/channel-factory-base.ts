import { notingCaller } from '../calls/caller-stack.js';
import type { OperationContext } from '../calls/context.js';
import { checkInterceptors } from '../calls/interceptor.js';
import { callbackStyle, createProxy, promiseStyle, type CallStyle } from '../calls/proxy.js';
import { errorReporter, readingOf } from '../calls/reporting.js';
import { eventLoop, type Scheduler } from '../calls/scheduler.js';
import { checkAddress } from '../channel/address.js';
import type { Binding } from '../channel/binding.js';
import { checkCompatibility, descriptionOf } from '../channel/compatibility.js';
import { optionNamesOf } from '../channel/endpoint-checks.js';
import { clientSecurityOptionNames } from '../channel/security-settings.js';
import type { ConnectorSettings } from '../channel/transport.js';
import type {
  CallbackChannel,
  CallbackImplementation,
  Channel,
  ServiceContract,
  SyncChannel,
} from '../contract/public.js';
import { ServiceModelError, refuseUnknownOptions } from '../errors.js';
import { keepUnprinted } from '../reporting/secrets.js';
import { Connectors } from './connectors.js';
import type { ChannelFactoryOptions } from './options.js';
import type { Blocking, ClientParts } from './parts.js';
import { ServiceChannel, type ChannelSettings } from './service-channel.js';

/** The options of one channel. */
export interface ChannelOptions<C extends ServiceContract> {
  /** The handlers of the contract's callbacks. Required if it has any. */
  readonly callbacks?: CallbackImplementation<C, OperationContext<undefined>>;
}

/** All of a `ChannelFactory` that is the same in Node and in a browser. */
export abstract class ChannelFactoryBase<C extends ServiceContract = ServiceContract> implements AsyncDisposable {
  readonly contract: C;
  readonly binding: Binding;
  readonly address: string;
  readonly #settings: ChannelSettings;
  readonly #transportOptions: ConnectorSettings['options'];
  readonly #connectors: Connectors;
  readonly #parts: ClientParts;
  #blocking: Blocking | undefined;
  #blockingConnectors: Connectors | undefined;
  readonly #capturesStacks: boolean;
  #isClosed = false;
  #closing: Promise<void> | undefined;

  /** @internal */
  constructor(
    contract: C,
    binding: Binding,
    address: string | URL,
    options: ChannelFactoryOptions,
    parts: ClientParts,
  ) {
    const description = descriptionOf(contract, 'ChannelFactory');
    this.#parts = parts;
    this.contract = contract;
    this.binding = binding;
    this.address = checkAddress(binding, address);
    if (this.address.includes('?')) keepUnprinted<ChannelFactoryBase<C>>(this, 'address');
    const names = [
      'via',
      'interceptors',
      'callbackInterceptors',
      'onError',
      'onWarning',
      'lenient',
      'captureStacks',
      ...clientSecurityOptionNames,
    ];
    refuseUnknownOptions(`A ChannelFactory with ${binding.name}`, options, [...names, ...optionNamesOf(binding)]);
    checkCompatibility(description, binding);
    const {
      via,
      interceptors,
      callbackInterceptors,
      onError,
      onWarning,
      captureStacks = false,
      ...transportOptions
    } = options;
    for (const name of ['captureStacks', 'lenient'] as const) {
      if (typeof (options[name] ?? false) === 'boolean') continue;
      throw new ServiceModelError('INVALID_CONFIGURATION', `${name} must be true or false.`);
    }
    if (onWarning !== undefined && typeof onWarning !== 'function') {
      throw new ServiceModelError('INVALID_CONFIGURATION', 'onWarning must be a function.');
    }
    this.#capturesStacks = captureStacks;
    this.#transportOptions = transportOptions;
    this.#settings = {
      contract: description,
      binding,
      address: this.address,
      via: via === undefined ? this.address : checkAddress(binding, via),
      interceptors: checkInterceptors('interceptors', interceptors),
      callbackInterceptors: checkInterceptors('callbackInterceptors', callbackInterceptors),
      onError: errorReporter(onError),
      onWarning,
      reading: readingOf(this.address, options),
      security: transportOptions,
      explainFault: parts.explainFault,
      live: new Set(),
      isClosed: () => this.#isClosed,
    };
    this.#connectors = new Connectors(binding, this.#settings.via, transportOptions);
    // Now, so that settings that cannot work fail here rather than at the first call.
    this.#connectors.to(this.#settings.via);
  }

  /**
   * A channel that closes this factory when it is disposed of.
   * @internal
   */
  protected createOnlyChannel(options: ChannelOptions<C>): Channel<C> & AsyncDisposable {
    return this.#create(options, promiseStyle, eventLoop, this.#connectors, () => this.close());
  }

  /** A channel whose methods return promises. */
  createChannel(options?: ChannelOptions<C>): Channel<C> & AsyncDisposable {
    return this.#create(options, promiseStyle, eventLoop, this.#connectors);
  }

  /** A channel whose methods take an `(error, result)` function last, like WCF's Begin and End. */
  createCallbackChannel(options?: ChannelOptions<C>): CallbackChannel<C> & AsyncDisposable {
    return this.#create(options, callbackStyle, eventLoop, this.#connectors);
  }

  /** A channel whose methods block their thread until the reply has come. The host must be in another one. */
  createSyncChannel(options?: ChannelOptions<C>): SyncChannel<C> & AsyncDisposable {
    this.#blocking ??= this.#parts.blocking(this.#settings, this.#transportOptions);
    const { style, scheduler } = this.#blocking;
    this.#blockingConnectors ??= new Connectors(
      this.binding,
      this.#settings.via,
      this.#transportOptions,
      (binding, options) => this.#parts.blocking({ ...this.#settings, binding }, options).createConnector,
    );
    return this.#create(options, style, scheduler, this.#blockingConnectors);
  }

  /** Closes every channel, letting running calls finish. It never rejects. */
  close(): Promise<void> {
    this.#isClosed = true;
    this.#closing ??= Promise.all([...this.#settings.live].map((channel) => channel.close())).then(() => this.abort());
    return this.#closing;
  }

  /** Aborts every channel. */
  abort(): void {
    this.#isClosed = true;
    for (const channel of this.#settings.live) channel.abort();
    this.#connectors.dispose();
    this.#blockingConnectors?.dispose();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #create<Proxy>(
    options: ChannelOptions<C> = {},
    style: CallStyle,
    scheduler: Scheduler,
    connectors: Connectors,
    afterClose?: () => Promise<void>,
  ): Proxy {
    if (this.#isClosed) throw new ServiceModelError('CHANNEL_CLOSED', `The factory for ${this.address} is closed.`);
    refuseUnknownOptions('A channel', options, ['callbacks']);
    const settings = this.#settings;
    const { contract } = settings;
    if (contract.callbacks.length === 0 && options.callbacks !== undefined) {
      throw new ServiceModelError('INVALID_CONFIGURATION', `The contract ${contract.name} has no callbacks to handle.`);
    }
    const callbacks = this.#parts.callbacks(settings, options.callbacks ?? {}, scheduler.isBlocking);
    const target = new ServiceChannel(settings, connectors, scheduler, callbacks);
    const dispose = (): Promise<void> => target.close().then(afterClose);
    const noting: CallStyle = (start, key) => style(notingCaller(start), key);
    return createProxy({
      target,
      operations: contract.operations,
      style: this.#capturesStacks ? noting : style,
      dispose,
    }) as Proxy;
  }
}
