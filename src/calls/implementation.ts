// Finding an operation's handler in the object that implements it.
import type { OperationDescription } from '../contract/description.js';
import { ServiceModelError } from '../errors.js';

type Handler = (...args: unknown[]) => unknown;

function handlerOf(implementation: object, { key, name, isOverload }: OperationDescription): unknown {
  const member = (implementation as Record<string, unknown> | undefined)?.[key];
  if (isOverload) return (member as Record<string, unknown> | undefined)?.[name];
  return member === (Object.prototype as Record<string, unknown>)[key] ? undefined : member;
}

/** Throws unless `implementation` has a function for every operation. `what` names it in the error. */
export function checkImplementation(
  implementation: object,
  operations: readonly OperationDescription[],
  what: string,
): void {
  const missing = operations
    .filter((operation) => typeof handlerOf(implementation, operation) !== 'function')
    .map(({ key, name, isOverload }) => (isOverload ? `${key}.${name}` : key));
  if (missing.length === 0) return;
  const advice = typeof implementation === 'function' ? ' Give an instance, or use perCall or perSession.' : '';
  throw new ServiceModelError('INVALID_CONFIGURATION', `${what} has no function for: ${missing.join(', ')}.${advice}`);
}

/** Runs an operation's handler, with the implementation as `this`. */
export function callHandler(
  implementation: object,
  operation: OperationDescription,
  args: readonly unknown[],
  context: object,
): unknown {
  const handler = handlerOf(implementation, operation);
  if (typeof handler !== 'function') checkImplementation(implementation, [operation], 'The instance');
  return (handler as Handler).call(implementation, ...args, context);
}
