import { invalidContract, isReservedOperationKey, refuseDuplicates } from './checks.js';
import type { ContractDescription, OperationDescription } from './description.js';

function label({ declaredBy, key, isOverload, name }: OperationDescription): string {
  return `${declaredBy.name}.${key}${isOverload && name !== key ? `.${name}` : ''}`;
}

/** Refuses a contract whose operations do not fit together. */
export function checkContract(owner: string, contract: ContractDescription): void {
  const all = [...contract.operations, ...contract.callbacks];
  if (all.length === 0)
    throw invalidContract(`${owner} has no operations. Add one: operations: { ping: operation() }.`);
  refuseDuplicates(
    all,
    ({ name }) => name,
    (a, b) =>
      `${owner}: ${label(a)} and ${label(b)} are both named "${a.name}" on the wire. Give each its own name with operation({ name }).`,
  );
  for (const side of [contract.operations, contract.callbacks]) {
    checkKeys(owner, side);
    checkDispatch(owner, contract, side);
  }
  checkSession(owner, contract);
}

function checkKeys(owner: string, operations: readonly OperationDescription[]): void {
  const firstByKey = new Map<string, OperationDescription>();
  for (const operation of operations) {
    const { key, name, isOverload } = operation;
    const first = firstByKey.get(key) ?? operation;
    firstByKey.set(key, first);
    if (first !== operation && !(first.isOverload && isOverload)) {
      throw invalidContract(
        `${owner}: ${label(first)} and ${label(operation)} have the same key. Change one, or put each in an array to make them overloads.`,
      );
    }
    // An overload's name becomes a property of the method.
    if (isOverload && (isReservedOperationKey(name) || name in Function.prototype)) {
      throw invalidContract(
        `${owner}: an overload of "${key}" cannot be named "${name}", which JavaScript would misread. Give it a key of its own.`,
      );
    }
  }
}

function checkDispatch(owner: string, contract: ContractDescription, side: readonly OperationDescription[]): void {
  if (contract.dispatchBy === 'body') return;
  refuseDuplicates(
    side,
    ({ request }) => request.action,
    (a, b) =>
      `${owner}: ${label(a)} and ${label(b)} both have the action "${a.request.action}". Give each its own action, or set dispatchBy: 'body' for a service that really shares one.`,
  );
}

function checkSession(owner: string, { session, operations, callbacks }: ContractDescription): void {
  const needy = [...operations, ...callbacks].find(({ isInitiating, isTerminating }) => !isInitiating || isTerminating);
  if (needy && session !== 'required') {
    const setting = needy.isTerminating ? 'isTerminating: true' : 'isInitiating: false';
    throw invalidContract(`${owner}: ${label(needy)} has ${setting}, so the contract needs session: 'required'.`);
  }
  if (operations.length > 0 && !operations.some(({ isInitiating }) => isInitiating)) {
    throw invalidContract(`${owner} has no operation that can start a session. Remove isInitiating: false from one.`);
  }
}
