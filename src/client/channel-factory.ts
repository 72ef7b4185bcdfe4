import type { OperationContext } from '../calls/context.js';
import { checkInterceptors } from '../calls/interceptor.js';
import { callbackStyle, createProxy, promiseStyle, type CallStyle } from '../calls/proxy.js';
import { errorReporter } from '../calls/reporting.js';
import { eventLoop, type Scheduler } from '../calls/scheduler.js';
import { checkAddress } from '../channel/address.js';
import type { Binding } from '../channel/binding.js';
import { checkCompatibility, descriptionOf } from '../channel/compatibility.js';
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
import { blocking, blockingStyle } from './blocking/scheduler.js';
import { workerConnectorFactory } from './blocking/worker-connector.js';
import { callbackService } from './callback-receiver.js';
import { Connectors } from './connectors.js';
import type { ChannelFactoryOptions } from './options.js';
import { ServiceChannel, type ChannelSettings } from './service-channel.js';

/** The options of one channel. */
export interface ChannelOptions<C extends ServiceContract> {
  /** The handlers of the contract's callbacks. Required if it has any. */
  readonly callbacks?: CallbackImplementation<C, OperationContext<undefined>>;
}

/** Makes channels to one service. On a duplex binding each channel has its own connection; on HTTP they share a pool. */
export class ChannelFactory<C extends ServiceContract = ServiceContract> implements AsyncDisposable {
  readonly contract: C;
  readonly binding: Binding;
  readonly address: string;
  readonly #settings: ChannelSettings;
  readonly #transportOptions: ConnectorSettings['options'];
  readonly #connectors: Connectors;
  #blockingConnectors: Connectors | undefined;
  #isClosed = false;
  #closing: Promise<void> | undefined;

  constructor(contract: C, binding: Binding, address: string | URL, options: ChannelFactoryOptions = {}) {
    const description = descriptionOf(contract, 'ChannelFactory');
    this.contract = contract;
    this.binding = binding;
    this.address = checkAddress(binding, address);
    const names = ['via', 'interceptors', 'callbackInterceptors', 'onError', ...clientSecurityOptionNames];
    refuseUnknownOptions(`A ChannelFactory with ${binding.name}`, options, [
      ...names,
      ...(binding.transport.optionNames ?? []),
    ]);
    checkCompatibility(description, binding);
    const { via, interceptors, callbackInterceptors, onError, ...transportOptions } = options;
    this.#transportOptions = transportOptions;
    this.#settings = {
      contract: description,
      binding,
      address: this.address,
      via: via === undefined ? this.address : checkAddress(binding, via),
      interceptors: checkInterceptors('interceptors', interceptors),
      callbackInterceptors: checkInterceptors('callbackInterceptors', callbackInterceptors),
      onError: errorReporter(onError),
      security: transportOptions,
      live: new Set(),
      isClosed: () => this.#isClosed,
    };
    this.#connectors = new Connectors(binding, this.#settings.via, transportOptions, (settings) =>
      binding.transport.createConnector(settings),
    );
    // Now, so that settings that cannot work fail here rather than at the first call.
    this.#connectors.to(this.#settings.via);
  }

  /** A channel with a factory of its own, which closes with it. */
  static createChannel<C extends ServiceContract>(
    contract: C,
    binding: Binding,
    address: string | URL,
    { callbacks, ...options }: ChannelFactoryOptions & ChannelOptions<C> = {},
  ): Channel<C> & AsyncDisposable {
    const factory = new ChannelFactory(contract, binding, address, options);
    return factory.#create({ callbacks }, promiseStyle, eventLoop, factory.#connectors, () => factory.close());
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
    const { binding } = this;
    blocking.checkInterceptors?.(this.#settings.interceptors);
    if (this.#settings.callbackInterceptors.length > 0) {
      throw new ServiceModelError('NOT_SUPPORTED', 'A blocking channel cannot have callbackInterceptors.');
    }
    this.#blockingConnectors ??= new Connectors(
      binding,
      this.#settings.via,
      this.#transportOptions,
      workerConnectorFactory(binding, this.#transportOptions),
    );
    return this.#create(options, blockingStyle, blocking, this.#blockingConnectors);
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
    const callbacks = callbackService(settings, options.callbacks, scheduler.isBlocking);
    const target = new ServiceChannel(settings, connectors, scheduler, callbacks);
    const dispose = (): Promise<void> => target.close().then(afterClose);
    return createProxy({ target, operations: settings.contract.operations, style, dispose }) as Proxy;
  }
}
