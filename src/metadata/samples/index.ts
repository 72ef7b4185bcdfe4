// Sample values, for mocks, help pages and the command.
import type { MessageDescription, OperationDescription } from '../../contract/description.js';
import type { ServiceContract } from '../../contract/service-contract.js';
import { sampleValue } from './values.js';

export { sampleValue };

function sampleMessage(message: MessageDescription): unknown[] {
  if (message.isUntyped) return [{ body: '<sample xmlns="urn:sample">text</sample>' }];
  return message.fromValues(
    [...message.parts, ...message.headers].map(({ type }) => sampleValue(type, message.settings)),
  );
}

/** Arguments that an operation can be called with. */
export function sampleArguments({ request }: OperationDescription): unknown[] {
  return sampleMessage(request);
}

/** A result that an operation's handler can return. */
export function sampleResult({ reply }: OperationDescription): unknown {
  return reply && sampleMessage(reply)[0];
}

/** An implementation of a contract that answers every call with a sample. */
export function sampleService(contract: ServiceContract): object {
  const service: Record<string, object> = {};
  for (const operation of contract.description.operations) {
    const { key, name, isOverload } = operation;
    const handler = (): unknown => sampleResult(operation);
    service[key] = isOverload ? { ...service[key], [name]: handler } : handler;
  }
  return service;
}
