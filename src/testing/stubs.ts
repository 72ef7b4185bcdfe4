// A whole implementation from some handlers.
import { kindOf } from '../contract/checks.js';
import type { OperationDescription } from '../contract/description.js';
import { ServiceModelError } from '../errors.js';
import { isThenable } from '../maybe-promise.js';
import { sampleResult } from '../metadata/samples/index.js';

/** Any of an implementation's handlers. Overloads are an object of handlers by wire name, as on a host. */
export type Stubs<Handlers> = {
  [Key in keyof Handlers]?: Handlers[Key] extends (...args: never) => unknown ? Handlers[Key] : Partial<Handlers[Key]>;
};

/** A call that has reached a mock. */
export interface RecordedCall<Args extends readonly unknown[] = unknown[]> {
  /** The method's key, or the wire name of an overload. */
  readonly operation: string;
  /** As a service would get them: copies, made when the call was. */
  readonly args: Args;
  /** What the stub threw, if it did. */
  readonly error?: unknown;
}

type Members = Record<string, unknown>;

function stubOf(stubs: object, { key, name, isOverload }: OperationDescription): unknown {
  const member = (stubs as Members)[key];
  return isOverload ? (member as Members | undefined)?.[name] : member;
}

/** A misspelt stub would never run, and its operation would quietly answer with a sample. */
function checkStubs(what: string, stubs: object, operations: readonly OperationDescription[]): void {
  const refuse = (problem: string): never => {
    throw new ServiceModelError('INVALID_CONFIGURATION', `${what} ${problem}.`);
  };
  if (typeof stubs !== 'object' || stubs === null) refuse(`must be an object, not ${kindOf(stubs)}`);
  for (const [key, member] of Object.entries(stubs)) {
    const meant = operations.filter((operation) => operation.key === key);
    // Other properties may be the stubs' own state, and an instance of a class may have helpers.
    if (meant.length === 0 && typeof member === 'function' && kindOf(stubs) === 'object') {
      const near = operations.find((each) =>
        [each.key, each.name].some((it) => it.toLowerCase() === key.toLowerCase()),
      );
      refuse(`have "${key}", which is no operation of the contract${near ? `. Call it "${near.key}"` : ''}`);
    }
    if (member === undefined || !meant[0]?.isOverload) continue;
    const names = meant.map(({ name }) => name);
    if (typeof member !== 'object' || Object.keys(member ?? {}).some((name) => !names.includes(name))) {
      refuse(`need an object as "${key}", with any of its overloads: ${names.join(', ')}`);
    }
  }
  for (const operation of operations) {
    const stub = stubOf(stubs, operation);
    if (stub === undefined || typeof stub === 'function') continue;
    refuse(`need a function as "${operation.key}", not ${kindOf(stub)}`);
  }
}

/** An implementation that notes each call, and runs its stub or else answers with a sample. */
export function implementationOf(
  what: string,
  stubs: object,
  operations: readonly OperationDescription[],
  record?: (operation: OperationDescription, call: RecordedCall) => void,
): object {
  checkStubs(what, stubs, operations);
  const implementation: Record<string, object> = {};
  for (const operation of operations) {
    const { key, name, isOverload } = operation;
    const handler = (...argsAndContext: unknown[]): unknown => {
      const call: RecordedCall = { operation: isOverload ? name : key, args: argsAndContext.slice(0, -1) };
      record?.(operation, call);
      const fail = (error: unknown): never => {
        Object.assign(call, { error });
        throw error;
      };
      try {
        // Looked up at each call, so that a test can replace it in between.
        const stub = stubOf(stubs, operation) as ((...args: unknown[]) => unknown) | undefined;
        const result = stub ? stub.apply(stubs, argsAndContext) : sampleResult(operation);
        return isThenable(result) ? Promise.resolve(result).catch(fail) : result;
      } catch (error) {
        return fail(error);
      }
    };
    implementation[key] = isOverload ? { ...implementation[key], [name]: handler } : handler;
  }
  return implementation;
}
