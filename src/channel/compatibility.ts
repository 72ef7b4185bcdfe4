import type { ContractDescription } from '../contract/description.js';
import type { ServiceContract } from '../contract/service-contract.js';
import { ServiceModelError } from '../errors.js';
import type { Binding } from './binding.js';
import { shapeOf } from './stack/stack.js';
import { needsSession } from './state.js';

/** The description of a service contract, or an error that says what `owner` was given instead. */
export function descriptionOf(contract: ServiceContract, owner: string): ContractDescription {
  if (contract?.kind === 'serviceContract') return contract.description;
  throw new ServiceModelError('INVALID_CONFIGURATION', `${owner} takes a contract that serviceContract() made.`);
}

/** Throws unless the binding can carry the contract. */
export function checkCompatibility(contract: ContractDescription, binding: Binding): void {
  binding.encoding.checkContract?.(contract);
  const { session, duplex } = shapeOf(binding);
  if (!needsSession(contract) || (session && (duplex || contract.callbacks.length === 0))) return;
  const needs = contract.callbacks.length > 0 ? 'has callbacks' : 'requires a session';
  const streamed = binding.transport.name === 'tcp' ? ` with transferMode "${binding.transferMode}"` : '';
  throw new ServiceModelError(
    'INVALID_CONFIGURATION',
    `The contract ${contract.name} ${needs}, which ${binding.name}${streamed} cannot carry. Use webSocketBinding, or a buffered netTcpBinding${contract.callbacks.length > 0 ? '' : ', or wsHttpBinding with a security context'}.`,
  );
}
