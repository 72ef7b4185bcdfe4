// From an endpoint in the file to a binding and an address.
import type { Binding } from '../../src/channel/binding.js';
import { needsSession } from '../../src/channel/state.js';
import type { ContractDescription } from '../../src/contract/description.js';
import { ServiceModelError } from '../../src/errors.js';
import { chooseBinding, createBinding } from '../bindings/choice.js';
import { logLine, shownAddress } from '../reports.js';
import type { ConfiguredBinding } from './bindings/index.js';
import { refusal, type Finding } from './findings.js';
import type { Endpoint, EndpointEntry } from './model.js';
import { createWebBinding, type ConfiguredWebOptions } from './web.js';

/** An endpoint as an error names it. */
export function describeEndpoint({ name, address, binding, source, line }: EndpointEntry): string {
  return `The ${logLine(binding)} endpoint ${name || address ? `"${logLine(name || shownAddress(address))}" ` : ''}(${source}:${line})`;
}

/** Makes a binding, or throws with all that stands in its way. */
export function bindingOf(
  subject: string,
  { binding, findings }: { binding: ConfiguredBinding | undefined; findings: readonly Finding[] },
  contract: ContractDescription | undefined,
  web: ConfiguredWebOptions = {},
): Binding {
  const blocking = findings.filter(({ severity }) => severity !== 'ignored');
  if (!binding?.plan) throw refusal(subject, blocking);
  if (binding.isWeb) return createWebBinding(binding.plan, web);
  const upgrades = binding.upgradesWhenDuplex && contract !== undefined && needsSession(contract);
  return createBinding(chooseBinding(upgrades ? { ...binding.plan, transport: 'websocket' } : binding.plan));
}

/** Whether the endpoint's .NET interface goes by the contract's name. */
export function hasContract({ entry }: Endpoint, name: string): boolean {
  return entry.contract === name || entry.contract.endsWith(`.${name}`);
}

/** Whether the endpoint is for metadata exchange rather than the service's own contract. */
export function isMex(endpoint: Endpoint): boolean {
  return hasContract(endpoint, 'IMetadataExchange');
}

/** Runs `action`, and says in its errors which endpoint they are about. */
export function forEndpoint<T>(entry: EndpointEntry, action: () => T): T {
  try {
    return action();
  } catch (cause) {
    if (!(cause instanceof ServiceModelError)) throw cause;
    throw new ServiceModelError(cause.code, `${describeEndpoint(entry)}: ${cause.message}`, { cause });
  }
}

/** The error for a name that picks nothing, or too much. */
export function cannotChoose(problem: string, names: readonly string[]): ServiceModelError {
  const list = names.length > 0 ? `It has: ${names.map((name) => `"${logLine(name)}"`).join(', ')}.` : 'It has none.';
  return new ServiceModelError('INVALID_CONFIGURATION', `${problem} ${list}`);
}
