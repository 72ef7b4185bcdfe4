import type { ContractDescription } from '../../src/contract/description.js';
import type { ServiceContract } from '../../src/contract/public.js';
import { ServiceModelError } from '../../src/errors.js';
import type { ServiceHost, ServiceHostOptions } from '../../src/assembly/service-host.js';
import { checkAddress } from '../../src/channel/address.js';
import type { Binding } from '../../src/channel/binding.js';
import { descriptionOf } from '../../src/channel/compatibility.js';
import { logLine } from '../reports.js';
import { defined } from '../bindings/choice.js';
import { listenAddress, schemeOf } from './addresses.js';
import { bindingOf, cannotChoose, describeEndpoint, forEndpoint, hasContract, isMex } from './endpoints.js';
import { judge, type Finding } from './findings.js';
import { metadataOf } from './metadata.js';
import type { Endpoint, EndpointEntry, Service, ServiceModel } from './model.js';
import { queueBeyond } from './throttle.js';
import type { ConfiguredWebOptions } from './web.js';

interface OtherContract {
  readonly contract: ServiceContract;
  readonly service?: object;
  readonly web?: ConfiguredWebOptions;
}

/** What code adds to a service. Its options outrank the file. */
export interface ConfiguredHostOptions extends ServiceHostOptions {
  /** The `name` of the `<service>`, if the contract's name does not tell which. */
  readonly service?: string;
  /** The service's other contracts, whose endpoints are otherwise left out. `service` is the host's unless given. */
  readonly contracts?: readonly OtherContract[];
  /** They replace the file's base addresses of the same scheme. A web.config has none, since IIS supplies them. */
  readonly baseAddresses?: readonly string[];
  /** Chooses among the service's endpoints, to leave out those that cannot be served or have another contract. */
  readonly filter?: (endpoint: EndpointEntry) => boolean;
  /**
   * For a `webHttpBinding`: the URIs and verbs of the operations, which no config file has. With it, a service that has
   * no endpoints gets REST ones, as from a WebServiceHost.
   */
  readonly web?: ConfiguredWebOptions;
  /** The elements of its behaviors whose work your code does, such as `['serviceSecurityAudit']`. */
  readonly replacedBehaviors?: readonly string[];
}

/** Makes a host with the service's endpoints. Throws if one of them cannot be served as the file asks. */
export function configureHost<Host extends Pick<ServiceHost, 'addEndpoint'>>(
  model: ServiceModel,
  contract: ContractDescription,
  {
    service: name,
    contracts = [],
    baseAddresses = [],
    filter,
    web,
    replacedBehaviors = [],
    ...given
  }: ConfiguredHostOptions,
  createHost: (options: ServiceHostOptions) => Host,
): { host: Host; notices: Finding[] } {
  const service = findService(model, name, contract);
  const bases = [...baseAddresses, ...service.entry.baseAddresses].filter(
    (address, index, all) =>
      index < baseAddresses.length || !all.slice(0, index).some((each) => schemeOf(each) === schemeOf(address)),
  );
  const notices = new Set<Finding>();
  const served = [undefined, ...contracts].flatMap((other) => {
    const description = other ? descriptionOf(other.contract, 'Each "contract" of "contracts"') : contract;
    const ownWeb = other ? other.web : web;
    const defaults = (): Endpoint[] => bases.map((base) => model.defaultEndpoint(base, ownWeb !== undefined));
    const endpoints = endpointsOf(service, description, defaults, filter, contracts.length === 0);
    return endpoints.map((endpoint) => ({ endpoint, description, other, ownWeb }));
  });
  // Endpoints can share an address only if they share their binding.
  const bindings = new Map<string, Binding>();
  const planned = served.map(({ endpoint, description, other, ownWeb }) => {
    const subject = describeEndpoint(endpoint.entry);
    const webOptions = { ...endpoint.behavior.web, ...defined(ownWeb ?? {}) };
    const made = withAdvice(() => bindingOf(subject, endpoint, description, webOptions));
    const key = JSON.stringify([made.transport.name, endpoint.binding!.plan, endpoint.binding!.isWeb && webOptions]);
    const binding = bindings.get(key) ?? made;
    bindings.set(key, binding);
    const address = forEndpoint(endpoint.entry, () =>
      checkAddress(
        binding,
        listenAddress(endpoint.listenUri ?? endpoint.entry.address, endpoint.binding!.scheme, bases),
      ),
    );
    const use = { security: binding.security, address, options: given };
    for (const each of judge(subject, [...service.findings, ...endpoint.findings], use, replacedBehaviors))
      notices.add(each);
    return { endpoint, binding, address, other };
  });

  const { behavior } = service;
  const { maxConcurrentCalls } = behavior;
  const queue = maxConcurrentCalls && !given.maxConcurrentCalls ? [queueBeyond(maxConcurrentCalls)] : [];
  const host = createHost({
    includeExceptionDetailInFaults: behavior.includeExceptionDetailInFaults,
    maxConcurrentSessions: behavior.maxConcurrentSessions,
    ...defined(given),
    metadata: given.metadata ?? metadataOf(service, planned, bases, (notice) => notices.add(notice)),
    interceptors: [...queue, ...(given.interceptors ?? [])],
  });
  const hasOwnIdentity = typeof given.metadata === 'object' && given.metadata.identity !== undefined;
  for (const { endpoint, binding, address, other } of planned) {
    const sharing = planned.filter((each) => each.address === address).map((each) => each.endpoint);
    forEndpoint(endpoint.entry, () =>
      host.addEndpoint(binding, address, {
        name: endpoint.entry.name || undefined,
        addressFilter: sharing.some(({ listenUri }) => listenUri) ? 'any' : undefined,
        identity: hasOwnIdentity ? undefined : sharing.find(({ identity }) => identity)?.identity,
        ...defined({ contract: other?.contract, service: other?.service }),
      }),
    );
  }
  return { host, notices: [...notices] };
}

function findService(model: ServiceModel, name: string | undefined, contract: ContractDescription): Service {
  const { services, defaultService } = model;
  if (name === undefined && services.length <= 1) return services[0] ?? defaultService;
  const [found, second] = services.filter(({ entry, endpoints }) =>
    name === undefined ? endpoints.some((each) => hasContract(each, contract.name)) : entry.name === name,
  );
  if (found && !second) return found;
  const { source } = defaultService.entry;
  const problem =
    name === undefined
      ? `${source} does not tell which service has ${contract.name}. Give the option "service".`
      : `${source} has no one service named "${name}".`;
  throw cannotChoose(
    problem,
    services.map(({ entry }) => entry.name),
  );
}

function endpointsOf(
  service: Service,
  contract: ContractDescription,
  defaults: () => Endpoint[],
  filter: ConfiguredHostOptions['filter'],
  isSoleContract: boolean,
): Endpoint[] {
  const { name, source, line } = service.entry;
  const subject = `The service ${name && `"${logLine(name)}" `}(${source}:${line})`;
  const declared = service.endpoints.filter((each) => !isMex(each));
  const all = declared.length > 0 ? declared : defaults();
  if (all.length === 0)
    throw invalid(`${subject} has no endpoint and no base address. Give the option "baseAddresses".`);
  const kept = filter ? all.filter(({ entry }) => filter(entry)) : all;
  if (kept.length === 0) throw invalid(`${subject} has no endpoint that "filter" keeps.`);
  const contracts = new Set(kept.map(({ entry }) => entry.contract));
  const needsNoName = declared.length === 0 || (isSoleContract && contracts.size === 1);
  const own = needsNoName ? kept : kept.filter((each) => hasContract(each, contract.name));
  if (own.length > 0) return own;
  if (!isSoleContract) throw cannotChoose(`${subject} has no endpoint for ${contract.name}.`, [...contracts]);
  throw cannotChoose(`${subject} has several contracts, and none is ${contract.name}. Give the option "filter".`, [
    ...contracts,
  ]);
}

function withAdvice<T>(action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (error instanceof ServiceModelError) error.message += '\nThe option "filter" can leave this endpoint out.';
    throw error;
  }
}

function invalid(message: string): ServiceModelError {
  return new ServiceModelError('INVALID_CONFIGURATION', message);
}
