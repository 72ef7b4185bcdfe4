// WCF's session open notification: a call that a host makes to itself when a client has connected.
import type { Binding } from '../channel/binding.js';
import type { ContractDescription, OperationDescription } from '../contract/description.js';
import { ServiceModelError } from '../errors.js';
import { CONNECTION_OPENED_ACTION } from '../message/connection-opened.js';

/** The operation that hears of new connections, if the contract has one and the binding tells of them. */
export function openNotificationOf(contract: ContractDescription, binding: Binding): OperationDescription | undefined {
  if (!binding.transport.createNotificationOnConnection) return undefined;
  const operation = contract.operations.find(({ request }) => request.action === CONNECTION_OPENED_ACTION);
  if (operation && (operation.reply || !operation.isInitiating || operation.params.length > 0)) {
    const message = `${operation.name} has CONNECTION_OPENED_ACTION, so it must be one-way and initiating, and have no parameters.`;
    throw new ServiceModelError('INVALID_CONTRACT', message);
  }
  return operation;
}
