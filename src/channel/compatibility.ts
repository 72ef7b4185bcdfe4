import type { ContractDescription } from '../contract/description.js';
import type { ServiceContract } from '../contract/service-contract.js';
import { ServiceModelError } from '../errors.js';
import type { Binding } from './binding.js';
import { needsSession } from './state.js';

/** The description of a service contract, or an error that says what `owner` was given instead. */
export function descriptionOf(contract: ServiceContract, owner: string): ContractDescription {
  if (contract?.kind === 'serviceContract') return contract.description;
  throw new ServiceModelError('INVALID_CONFIGURATION', `${owner} takes a contract that serviceContract() made.`);
}

/** Throws unless the binding can carry the contract. */
export function checkCompatibility(
  contract: ContractDescription,
  binding: Binding,
  side: 'client' | 'host' = 'host',
): void {
  binding.encoding.checkContract?.(contract);
  if (!needsSession(contract) || binding.transport.shape === 'duplex') return;
  // In WCF a security context is a session too, though not one that can carry callbacks.
  if (binding.security.establishSecurityContext && contract.callbacks.length === 0) {
    if (side === 'client') return;
    throw new ServiceModelError(
      'NOT_SUPPORTED',
      `The contract ${contract.name} requires a session, and a host does not make one of a WS-SecureConversation context. Host it on webSocketBinding, or a buffered netTcpBinding.`,
    );
  }
  const needs = contract.callbacks.length > 0 ? 'has callbacks' : 'requires a session';
  const streamed = binding.transport.name === 'tcp' ? ` with transferMode "${binding.transferMode}"` : '';
  throw new ServiceModelError(
    'INVALID_CONFIGURATION',
    `The contract ${contract.name} ${needs}, which ${binding.name}${streamed} cannot carry. Use webSocketBinding, or a buffered netTcpBinding.`,
  );
}
