import type { Binding } from '../../src/channel/binding.js';
import type { ChannelFactoryOptions } from '../../src/client/options.js';
import type { ContractDescription } from '../../src/contract/description.js';
import { checkAddress } from '../../src/channel/address.js';
import { groupBy } from '../../src/group-by.js';
import { checkableIdentity, defined } from '../bindings/choice.js';
import { bindingOf, cannotChoose, describeEndpoint, forEndpoint, hasContract } from './endpoints.js';
import { judge, type Finding } from './findings.js';
import type { Endpoint } from './model.js';
import type { ConfiguredWebOptions } from './web.js';

/** What code adds to a client's endpoint. Its options outrank the file. */
export interface ConfiguredClientOptions extends ChannelFactoryOptions {
  /** In place of the endpoint's own. */
  readonly address?: string;
  /** The endpoint's `contract` in full, such as `Shop.ILamp`, where its name does not tell it from another. */
  readonly contract?: string;
  /** For a `webHttpBinding`: the URIs and verbs of the operations, which no config file has. */
  readonly web?: ConfiguredWebOptions;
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

/** The endpoint of that name, or else of that full contract name. As in .NET, only the two together are unique. */
export function findClient(
  source: string,
  all: readonly Endpoint[],
  name: string | undefined,
  contract: ContractDescription | undefined,
  fullName: string | undefined,
): Endpoint {
  const ofContract = (some: readonly Endpoint[], wanted: string): Endpoint[] =>
    some.filter(({ entry }) => entry.contract.normalize() === wanted.normalize());
  const named = name === undefined ? all : (byName(all).get(name.normalize()) ?? (name ? ofContract(all, name) : []));
  const fitting =
    fullName !== undefined
      ? ofContract(named, fullName)
      : named.filter((each) => named.length === 1 || !contract || hasContract(each, contract.name));
  const [found, second] = fitting;
  if (found && !second) return found;

  const haveOneName = (some: readonly Endpoint[]): boolean => new Set(some.map(({ entry }) => entry.name)).size === 1;
  const contractsOf = (some: readonly Endpoint[]): string[] => some.map(({ entry }) => entry.contract);
  const called = name === undefined ? '' : ` named "${name}"`;
  if (fullName !== undefined && !found && named.length > 0) {
    throw cannotChoose(`${source} has no client endpoint${called} with the contract ${fullName}.`, contractsOf(named));
  }
  const rivals = found ? fitting : named;
  if (haveOneName(rivals) && new Set(contractsOf(rivals)).size > 1) {
    const problem = `${source} has several client endpoints named "${rivals[0]!.entry.name}". Give the option "contract".`;
    throw cannotChoose(problem, contractsOf(rivals));
  }
  const problem =
    named.length === 0
      ? `${source} has no client endpoint${called}.`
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
  {
    address = endpoint.entry.address,
    replacedBehaviors = [],
    contract: _fullName,
    web,
    ...given
  }: ConfiguredClientOptions,
): ClientEndpoint & { notices: Finding[] } {
  const { entry, behavior } = endpoint;
  const subject = describeEndpoint(entry);
  const binding = bindingOf(subject, endpoint, contract, { ...behavior.web, ...defined(web ?? {}) });
  const { security } = binding;
  const via = given.via ?? behavior.via;
  const target = forEndpoint(entry, () => checkAddress(binding, via ?? address));
  const identity = given.identity ?? checkableIdentity(endpoint.identity, security, target);
  const use = { security, address: target, options: { ...given, ...(identity?.certificate && { identity }) } };
  const notices = judge(subject, endpoint.findings, use, replacedBehaviors);
  const limitsNtlm = behavior.credentials && ['windows', 'ntlm'].includes(security.clientCredential);
  const options = defined({
    ...given,
    via,
    proxy: given.proxy ?? (given.dispatcher ? undefined : endpoint.binding?.proxy),
    identity,
    credentials: limitsNtlm ? { ...behavior.credentials, ...defined(given.credentials ?? {}) } : given.credentials,
  });
  return { binding, address, options, notices };
}
