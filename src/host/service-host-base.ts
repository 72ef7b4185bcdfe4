import type { OperationContext } from '../calls/context.js';
import { checkImplementation } from '../calls/implementation.js';
import { InstanceProvider } from '../calls/instance-provider.js';
import { errorReporter, readingOf } from '../calls/reporting.js';
import { checkAddress } from '../channel/address.js';
import type { Binding } from '../channel/binding.js';
import { checkCompatibility, descriptionOf } from '../channel/compatibility.js';
import { checkHost, optionNamesOf } from '../channel/endpoint-checks.js';
import { needsSession, type CommunicationState } from '../channel/state.js';
import type { CallbackProxy, Implementation, ServiceContract } from '../contract/public.js';
import { ServiceModelError } from '../errors.js';
import { printWarning } from '../reporting/console.js';
import { callHook, notify } from '../reporting/hooks.js';
import type { HostedEndpoint, ServiceBehavior } from './behavior.js';
import type { HostRuntime } from './endpoint-dispatcher.js';
import type { EndpointListener } from './endpoint-listener.js';
import { disposeInstance } from './instances.js';
import { openNotificationOf } from './open-notification.js';
import {
  checkEndpointOptions,
  checkHostOptions,
  type EndpointOptions,
  type HostOptions,
  type PlannedEndpoint,
} from './options.js';
import { groupToJoin } from './shared-address.js';
import { Throttle } from './throttle.js';

/** The object that implements a contract. Each handler takes the parameters, and then the context. */
export type Service<C extends ServiceContract> = Implementation<C, OperationContext<CallbackProxy<C>>>;

/** Where and how a host is reached. */
export interface ServiceEndpoint {
  readonly binding: Binding;
  /** Once the host is open, it has the real port if 0 was asked for. */
  readonly address: string;
}

/** The options of an endpoint whose contract is not the host's own. */
export interface ContractEndpointOptions<C extends ServiceContract> extends EndpointOptions {
  readonly contract: C;
  /** What implements it. The default is the host's service. */
  readonly service?: NoInfer<Service<C>> | InstanceProvider<NoInfer<Service<C>>>;
}

/** What closing and disposing get, even if running calls have used up `closeTimeoutMs`. */
const MIN_CLEAN_UP_MS = 250;

/** A host's endpoints and its life, from opening to closing. */
export abstract class ServiceHostBase<C extends ServiceContract = ServiceContract> implements AsyncDisposable {
  readonly contract: C;
  readonly #service: object;
  readonly #options: HostOptions;
  readonly #behavior: ServiceBehavior;
  readonly #planned: PlannedEndpoint[] = [];
  /** The same endpoints, by the address that they share. */
  readonly #groups: PlannedEndpoint[][] = [];
  readonly #listeners: EndpointListener[] = [];
  #state: CommunicationState = 'created';
  #runtime: HostRuntime | undefined;
  #opening: Promise<void> | undefined;
  #closing: Promise<void> | undefined;
  #stopWaiting: (() => void) | undefined;
  #isAborted = false;
  #metadataAddresses: readonly string[] = [];

  /** @internal */
  constructor(
    contract: C,
    service: NoInfer<Service<C>> | InstanceProvider<NoInfer<Service<C>>>,
    options: HostOptions,
    behavior: ServiceBehavior,
  ) {
    this.contract = contract;
    descriptionOf(contract, 'ServiceHost');
    this.#service = service as object;
    checkHostOptions(options, behavior.optionNames);
    this.#behavior = behavior;
    this.#options = { ...options };
    checkService(contract, this.#service);
  }

  get state(): CommunicationState {
    return this.#state;
  }

  /** In the order in which they were added. `contract` is not enumerable, so a spread leaves it out. */
  get endpoints(): readonly (ServiceEndpoint & { readonly contract: ServiceContract })[] {
    return this.#planned.map(({ endpoint }) => endpoint);
  }

  /** Once the host is open: the addresses that the `metadata` option has added, those of MEX first. */
  get metadataAddresses(): readonly string[] {
    return this.#metadataAddresses;
  }

  /** Adds an endpoint, before `open`. The host listens on the address's own interface and no other. */
  addEndpoint(binding: Binding, address: string | URL, options?: EndpointOptions): ServiceEndpoint;
  /** Adds an endpoint for another contract. Endpoints that have the same binding object can share an address. */
  addEndpoint<Other extends ServiceContract>(
    binding: Binding,
    address: string | URL,
    options: ContractEndpointOptions<Other>,
  ): ServiceEndpoint;
  addEndpoint(
    binding: Binding,
    address: string | URL,
    given: EndpointOptions & { readonly contract?: ServiceContract; readonly service?: object } = {},
  ): ServiceEndpoint {
    if (this.#state !== 'created')
      throw invalidOperation(`Endpoints are added before open(); this host is ${this.#state}.`);
    const checkedAddress = checkAddress(binding, address);
    checkEndpointOptions(binding, given, optionNamesOf(binding));
    const { contract = this.contract, service = this.#service, ...options } = given;
    const description = descriptionOf(contract, 'addEndpoint');
    checkService(contract, service);
    checkCompatibility(description, binding);
    openNotificationOf(description, binding);
    const endpoint = { binding, address: checkedAddress, contract };
    // An endpoint also serves as `{ binding, address }` among options, which refuse every other key.
    Object.defineProperty(endpoint, 'contract', { enumerable: false });
    const planned = { endpoint, service, options };
    const group = groupToJoin(this.#groups, planned);
    checkHost(binding, checkedAddress, { ...this.#options, ...(group?.[0] ?? planned).options });
    if (group) group.push(planned);
    else this.#groups.push([planned]);
    this.#planned.push(planned);
    return endpoint;
  }

  /** Starts to listen on every endpoint. If one fails, none is left open. */
  open(): Promise<void> {
    if (this.#closing) return Promise.reject(invalidOperation('A closed host cannot be opened again. Make a new one.'));
    if (this.#planned.length === 0)
      return Promise.reject(invalidOperation('A host needs an endpoint: call addEndpoint().'));
    return (this.#opening ??= this.#open());
  }

  /**
   * Stops listening, lets running calls finish and disposes the service, within the bindings' `closeTimeoutMs`. It never
   * rejects.
   */
  close(): Promise<void> {
    return (this.#closing ??= this.#close());
  }

  /** Closes without waiting for running calls. Their signals are aborted. */
  abort(): Promise<void> {
    this.#isAborted = true;
    this.#stopWaiting?.();
    return this.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #open(): Promise<void> {
    this.#state = 'opening';
    const runtime = (this.#runtime = this.#createRuntime());
    warnOfUnusedHooks(runtime, this.#planned);
    try {
      // Only now, so that a process that is only a client never loads it.
      const { createListener } = await import('./endpoint-listener.js');
      const groups = this.#groups.map((group) => hostedGroup(runtime, group));
      const publisher = await this.#behavior.createPublisher(runtime, groups.flat());
      for (const group of groups) {
        const { host, endpoint, options } = group[0]!;
        const listener = createListener(host, endpoint, options, publisher?.pagesOf(endpoint), group.slice(1));
        this.#listeners.push(listener);
        await listener.open(options);
        for (const each of group) each.endpoint.address = listener.endpoint.address;
      }
      if (publisher) this.#metadataAddresses = await publisher.open(this.#listeners);
      if (!this.#closing) this.#state = 'opened';
    } catch (error) {
      if (!this.#closing) this.#state = 'faulted';
      await Promise.allSettled(this.#listeners.splice(0).map((listener) => listener.close()));
      throw error;
    }
  }

  async #close(): Promise<void> {
    const wasOpening = this.#state === 'opening';
    this.#state = 'closing';
    if (wasOpening) await this.#opening?.catch(() => {});
    const runtime = this.#runtime;
    if (runtime) {
      const timeoutMs = Math.max(...this.#planned.map(({ endpoint }) => endpoint.binding.closeTimeoutMs));
      const deadline = performance.now() + timeoutMs;
      if (!this.#isAborted) await this.#drain(runtime, timeoutMs);
      const closings = this.#listeners.map((each) =>
        cleanUp('Closing an endpoint', () => each.close(), deadline, runtime),
      );
      await Promise.all(closings);
      for (const service of new Set([this.#service, ...this.#planned.map((each) => each.service)])) {
        await cleanUp('Disposing the service', () => disposeInstance(service), deadline, runtime);
      }
      // A full turn of the event loop, in which clients in this process see their idle sockets close.
      await new Promise((resolve) => setImmediate(() => setImmediate(resolve)));
    }
    this.#state = 'closed';
  }

  async #drain({ throttle }: HostRuntime, timeoutMs: number): Promise<void> {
    const timer = setTimeout(() => this.#stopWaiting?.(), timeoutMs);
    await new Promise<void>((resolve) => {
      this.#stopWaiting = resolve;
      void Promise.all(this.#listeners.map(async (listener) => listener.drain()))
        .then(() => throttle.idle())
        .then(resolve, resolve);
    });
    clearTimeout(timer);
  }

  #createRuntime(): HostRuntime {
    const options = this.#options;
    const largestMessageBytes = Math.max(...this.#planned.map(({ endpoint }) => endpoint.binding.maxMessageBytes));
    return {
      ...serving(this.contract, this.#service, options),
      options,
      throttle: new Throttle(options, largestMessageBytes),
      onError: errorReporter(options.onError),
      warn: warningReporter(options.onWarning),
      reading: readingOf('a caller', options),
    };
  }
}

function checkService({ description }: ServiceContract, service: object): void {
  if (service instanceof InstanceProvider) return;
  checkImplementation(service, description.operations, `The service for ${description.name}`);
}

/** The part of a runtime that depends on the contract. */
function serving(
  { description: contract }: ServiceContract,
  service: object,
  { concurrency }: HostOptions,
): Pick<HostRuntime, 'contract' | 'service' | 'concurrency' | 'hasSessionState'> {
  const hasSessionState = needsSession(contract) || (service instanceof InstanceProvider && service.keepsSessionState);
  return { contract, service, hasSessionState, concurrency: concurrency ?? (hasSessionState ? 'single' : 'multiple') };
}

function hostedGroup(runtime: HostRuntime, planned: readonly PlannedEndpoint[]): HostedEndpoint[] {
  const group: HostedEndpoint[] = [];
  for (const { endpoint, service, options } of planned) {
    const host = { ...runtime, ...serving(endpoint.contract, service, runtime.options) };
    group.push({ endpoint, service, options: { ...planned[0]!.options, name: options.name }, host, group });
  }
  return group;
}

/** Runs a step of closing that may be a user's code. If it fails or is still running at `deadline`, `onError` hears. */
async function cleanUp(name: string, step: () => unknown, deadline: number, { onError }: HostRuntime): Promise<void> {
  const timeoutMs = Math.max(Math.floor(deadline - performance.now()), MIN_CLEAN_UP_MS);
  // The sockets are gone, so without this a stalled step would let the process exit in the middle of `await close()`.
  const keepAlive = setInterval(() => {}, timeoutMs);
  try {
    await callHook(name, step, { timeoutMs, option: 'closeTimeoutMs' });
  } catch (error) {
    onError(error, undefined);
  } finally {
    clearInterval(keepAlive);
  }
}

/** A hook alone asks nobody for credentials, and basicHttpBinding's default is to ask for none. */
function warnOfUnusedHooks({ options, warn }: HostRuntime, planned: readonly PlannedEndpoint[]): void {
  const hooks = [
    'authenticate',
    'authenticateToken',
    'authenticateCertificate',
    'authenticateIssuedToken',
    'trustedIssuers',
    'passwordOf',
    'kerberos',
  ] as const;
  const hook = hooks.find((name) => options[name] !== undefined);
  if (!hook || planned.some(({ endpoint }) => endpoint.binding.security.clientCredential !== 'none')) return;
  const message = `The host has "${hook}", but serves everybody: no endpoint's security has a clientCredential.`;
  warn(new ServiceModelError('INVALID_CONFIGURATION', message), 'unused hook');
}

/** Strangers can cause warnings, so the console gets each kind once. A listener gets all that have no `kind`. */
function warningReporter(listener: HostOptions['onWarning']): HostRuntime['warn'] {
  const given = new Set<string>();
  return (warning, kind = listener ? undefined : warning.code) => {
    if (kind !== undefined) {
      if (given.has(kind)) return;
      given.add(kind);
    }
    if (listener) notify('onWarning', listener, warning);
    else printWarning(warning.message, warning.code);
  };
}

function invalidOperation(message: string): ServiceModelError {
  return new ServiceModelError('INVALID_OPERATION', message);
}
