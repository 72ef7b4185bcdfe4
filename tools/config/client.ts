import type { Binding } from '../../src/channel/binding.js';
import type { ChannelFactoryOptions } from '../../src/client/options.js';
import type { ContractDescription } from '../../src/contract/description.js';
import { checkAddress } from '../../src/channel/address.js';
import { usesWindowsAuthentication } from '../../src/authentication/channel-security.js';
import { groupBy } from '../../src/group-by.js';
import { checkableIdentity, defined } from '../bindings/choice.js';
import { bindingOf, cannotChoose, describeEndpoint, forEndpoint, hasContract } from './endpoints.js';
import { judge, type Finding } from './findings.js';
import type { Endpoint } from './model.js';

/** What code adds to a client's endpoint. Its options outrank the file. */
export interface ConfiguredClientOptions extends ChannelFactoryOptions {
  /** In place of the endpoint's own. */
  readonly address?: string;
  /** The elements of its behavior whose work your code does, such as `['tokenInspector']`. */
  readonly replacedBehaviors?: readonly string[];
}

/** The arguments of a `ChannelFactory`, less the contract. */
export interface ClientEndpoint {
  readonly binding: Binding;
  readonly address: string;
  readonly options: ChannelFactoryOptions;
}

const indexes = new WeakMap<readonly Endpoint[], Map<string, Endpoint[]>>();

/** A routing table asks for every endpoint in turn. */
function byName(all: readonly Endpoint[]): ReadonlyMap<string, Endpoint[]> {
  if (!indexes.has(all))
    indexes.set(
      all,
      groupBy(all, ({ entry }) => entry.name.normalize()),
    );
  return indexes.get(all)!;
}

/** The endpoint of that name. Names need to be unique only within a contract, and one that is alone needs none. */
export function findClient(
  source: string,
  all: readonly Endpoint[],
  name: string | undefined,
  contract: ContractDescription | undefined,
): Endpoint {
  const named = name === undefined ? all : (byName(all).get(name.normalize()) ?? []);
  const [found, second] =
    named.length > 1 && contract ? named.filter((each) => hasContract(each, contract.name)) : named;
  if (found && !second) return found;
  const problem =
    named.length === 0
      ? `${source} has no client endpoint${name === undefined ? '' : ` named "${name}"`}.`
      : `${source} has several client endpoints that might be meant. Name one.`;
  throw cannotChoose(
    problem,
    all.map(({ entry }) => entry.name),
  );
}

/** Joins the file's settings and the code's. Throws if the endpoint cannot be used so. */
export function resolveClient(
  endpoint: Endpoint,
  contract: ContractDescription | undefined,
  { address = endpoint.entry.address, replacedBehaviors = [], ...given }: ConfiguredClientOptions,
): ClientEndpoint & { notices: Finding[] } {
  const { entry, behavior } = endpoint;
  const subject = describeEndpoint(entry);
  const binding = bindingOf(subject, endpoint, contract);
  const { security } = binding;
  const via = given.via ?? behavior.via;
  const target = forEndpoint(entry, () => checkAddress(binding, via ?? address));
  const notices = judge(subject, endpoint.findings, { security, address: target, options: given }, replacedBehaviors);
  const limitsNtlm = behavior.credentials && usesWindowsAuthentication(security);
  const options = defined({
    ...given,
    via,
    proxy: given.proxy ?? (given.dispatcher ? undefined : endpoint.binding?.proxy),
    identity: given.identity ?? checkableIdentity(endpoint.identity, security, target),
    credentials: limitsNtlm ? { ...behavior.credentials, ...defined(given.credentials ?? {}) } : given.credentials,
  });
  return { binding, address, options, notices };
}
