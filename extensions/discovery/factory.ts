import { quote } from '../../src/extension-surface.js';
import {
  ChannelFactory,
  ServiceModelError,
  type Binding,
  type Call,
  type ChannelFactoryOptions,
  type Interceptor,
  type ServiceContract,
} from '../../src/index.js';
import { isSafeToResend } from '../interceptors/retry.js';
import { checkFunctions, invalid } from './checks.js';
import { searchAborted, type FindCriteria } from './client.js';
import { checkEndpoint, type DiscoveryEndpoint } from './endpoint.js';
import { isAccepted } from './listeners.js';
import { Locator } from './locator.js';
import type { EndpointMetadata } from './metadata.js';

/** The options of `discoverFactory`, beside those of any factory. */
export interface DiscoverFactoryOptions
  extends Omit<ChannelFactoryOptions, 'via'>, Pick<FindCriteria, 'types' | 'scopes' | 'matchBy' | 'durationMs'> {
  /** Whether calls may go to an address that somebody offered. Only `true` allows it. Required with credentials. */
  readonly accept?: (address: URL, endpoint: EndpointMetadata) => boolean;
}

/** How many addresses one call tries. */
const MAX_TRIES = 8;

/** Finds an endpoint of the contract, and gives a factory that finds it again when it moves: WCF's DynamicEndpoint. */
export async function discoverFactory<C extends ServiceContract>(
  contract: C,
  binding: Binding,
  discovery: DiscoveryEndpoint,
  { types, scopes, matchBy, durationMs, accept, ...options }: DiscoverFactoryOptions = {},
): Promise<ChannelFactory<C>> {
  checkEndpoint('discoverFactory', discovery);
  checkFunctions({ accept });
  if ('via' in options) throw invalid('discoverFactory takes no via, since that would lead to one host only.');
  // A factory checks its address and its options, and does no I/O.
  const checked = (address: string): string => new ChannelFactory(contract, binding, address, options).address;
  checkWithSomeScheme(binding, checked);
  const { credentials, tls } = options;
  if (!accept && (binding.security.clientCredential !== 'none' || (credentials ?? tls?.cert ?? tls?.pfx))) {
    throw invalid(
      'Anyone can answer a probe, and would be sent your credentials. Give discoverFactory an accept function that allows only hosts you trust.',
    );
  }

  const locator = new Locator(discovery, { contract, types, scopes, matchBy, durationMs }, (offered, endpoint) => {
    const address = checked(offered);
    if (accept && !isAccepted(() => accept(new URL(address), endpoint))) {
      throw new ServiceModelError('SECURITY_FAILED', `accept did not allow ${quote(address)}.`);
    }
    return address;
  });
  const address = await locator.search([]);
  const { session, callbacks } = contract.description;
  const interceptors = [
    ...(options.interceptors ?? []),
    following(locator, session === 'required' || callbacks.length > 0),
  ];
  return new ChannelFactory(contract, binding, address, { ...options, interceptors });
}

/** Refuses, before any search, options that could work with no address. */
function checkWithSomeScheme(binding: Binding, check: (address: string) => string): void {
  let failure;
  for (const scheme of binding?.transport?.schemes ?? ['http']) {
    try {
      return void check(`${scheme}://localhost/`);
    } catch (error) {
      failure = error;
    }
  }
  throw failure;
}

function following(locator: Locator, hasSession: boolean): Interceptor {
  const sessions = new WeakMap<object, string>();

  return (call, next) => {
    const channel = call.channel!;
    const send = (dead: readonly string[]): Promise<unknown> => {
      const address = sessions.get(channel) ?? locator.address;
      if (hasSession) sessions.set(channel, address);
      return next({ ...call, address }).catch((error) => {
        const code = error instanceof ServiceModelError ? error.code : undefined;
        const isGone = code === 'ENDPOINT_NOT_FOUND';
        // Only this error says that no session began.
        if (isGone && sessions.get(channel) === address) sessions.delete(channel);
        if (address === locator.address && (isGone || code === 'TIMEOUT' || code === 'CONNECTION_LOST')) {
          locator.isInDoubt = true;
        }
        if (!isGone || !isSafeToResend(error, call.operation) || dead.length + 1 >= MAX_TRIES) throw error;
        const tried = [...dead, address];
        if (!tried.includes(locator.address)) return send(tried);
        const search = locator.search(tried, error);
        if (call.isBlocking) throw cannotWait(search, address, error);
        return unlessAborted(search, call, locator).then(() => send(tried));
      });
    };
    if (!locator.isInDoubt || call.isBlocking || sessions.has(channel)) return send([]);
    // If nobody answers the probe, the last address is still the best guess.
    const search = locator.search([]).catch(() => void (locator.isInDoubt = false));
    return unlessAborted(search, call, locator).then(() => send([]));
  };
}

function cannotWait(search: Promise<unknown>, address: string, cause: unknown): ServiceModelError {
  // If it fails, the next call starts another.
  search.catch(() => {});
  return new ServiceModelError(
    'NOT_SUPPORTED',
    `Nothing answers at ${address}, and a blocking channel cannot wait for discovery, which needs the event loop. The call did not run. A search has begun: call again once the event loop has turned, or use createChannel().`,
    { cause },
  );
}

/** Other calls may share the search, so a call's signal ends only its own wait. */
function unlessAborted(search: Promise<unknown>, { signal }: Call, { discovery }: Locator): Promise<unknown> {
  if (signal === undefined) return search;
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(searchAborted(discovery, signal));
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort);
    void search.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}
