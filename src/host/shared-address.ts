// Which of a host's endpoints share an address, and so one listener. As in WCF, they must share their binding too.
import { beginsWith } from '../calls/operation-selector.js';
import { comparablePath } from '../channel/address.js';
import type { ContractDescription, OperationDescription } from '../contract/description.js';
import { ServiceModelError } from '../errors.js';
import { openNotificationOf } from './open-notification.js';
import type { EndpointOptions, PlannedEndpoint } from './options.js';

/** The endpoints that have a new one's address, if any do. Throws if it cannot share it with them. */
export function groupToJoin(groups: PlannedEndpoint[][], added: PlannedEndpoint): PlannedEndpoint[] | undefined {
  // One contract twice is no sharing: on port 0 it gets two ports, and on any other the transport refuses it.
  const isOther = ({ endpoint }: PlannedEndpoint): boolean => endpoint.contract !== added.endpoint.contract;
  const group = groups.findLast((each) => isSamePlace(each[0]!, added) && each.every(isOther));
  if (group === undefined) return undefined;
  for (const earlier of group) checkOperations(earlier, added);
  checkListener(group[0]!, added);
  return group;
}

/** The contracts of one address as its encoder and its layers see them. */
export function combineContracts(contracts: readonly ContractDescription[]): ContractDescription {
  const first = contracts[0]!;
  if (contracts.length === 1) return first;
  return {
    ...first,
    session: contracts.every(({ session }) => session === first.session) ? first.session : 'allowed',
    dispatchBy: contracts.some(({ dispatchBy }) => dispatchBy === 'body') ? 'body' : 'action',
    operations: contracts.flatMap(({ operations }) => operations),
    callbacks: contracts.flatMap(({ callbacks }) => callbacks),
  };
}

function isSamePlace(a: PlannedEndpoint, b: PlannedEndpoint): boolean {
  const placeOf = ({ endpoint: { binding, address } }: PlannedEndpoint): string =>
    `${binding.transport.name} ${new URL(address).host.toLowerCase()} ${comparablePath(address)}`;
  return placeOf(a) === placeOf(b) && (b.options.mount ?? a.options.mount) === a.options.mount;
}

function checkListener(first: PlannedEndpoint, added: PlannedEndpoint): void {
  const { binding } = first.endpoint;
  if (binding.encoding.usesSubpaths) {
    throw cannotShare(first, added, `${binding.name} serves one contract at an address. Give each a path of its own`);
  }
  if (added.endpoint.binding !== binding) throw cannotShare(first, added, 'give both the very same binding object');
  const differing = (Object.keys(added.options) as (keyof EndpointOptions)[]).find(
    (key) => key !== 'name' && added.options[key] !== undefined && !isSame(added.options[key], first.options[key]),
  );
  if (differing) throw cannotShare(first, added, `"${differing}" holds for the address. Give it to the first endpoint`);
}

function isSame(a: unknown, b: unknown): boolean {
  return Array.isArray(a) && Array.isArray(b) ? a.length === b.length && a.every((it, at) => it === b[at]) : a === b;
}

function checkOperations(earlier: PlannedEndpoint, added: PlannedEndpoint): void {
  const others = callable(earlier);
  for (const operation of callable(added)) {
    const { action, isUntyped, wrapper, parts } = operation.request;
    const twin = others.find(
      (other) =>
        other.request.action === action &&
        (isUntyped || other.request.isUntyped || action === '*' || beginsWith(other, wrapper ?? parts[0])),
    );
    if (twin) throw cannotShare(earlier, added, `both have ${twin.name}'s action "${action}". Keep it in one of them`);
  }
}

function callable({ endpoint: { contract, binding } }: PlannedEndpoint): OperationDescription[] {
  const notification = openNotificationOf(contract.description, binding);
  return contract.description.operations.filter((operation) => operation !== notification);
}

function cannotShare(earlier: PlannedEndpoint, added: PlannedEndpoint, why: string): ServiceModelError {
  const [a, b] = [earlier, added].map(({ endpoint }) => endpoint.contract.description.name);
  const message = `${a} and ${b} cannot share ${added.endpoint.address}: ${why}.`;
  return new ServiceModelError('INVALID_CONFIGURATION', message);
}
