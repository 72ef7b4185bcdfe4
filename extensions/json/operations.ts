import { descriptionOf, type Intersection, type MethodsOf } from '../../src/extension-surface.js';
import { ServiceModelError, type OperationDescription, type ServiceContract } from '../../src/index.js';
import { argumentsOf, inOrder, resultOf, type Property } from './properties.js';
import type { Json } from './tree.js';
import { readJson, type Buffered } from './values.js';
import { JsonWriter } from './writer.js';

type AnyMethod = (...args: never) => unknown;

/** Each method by its key, and each overload by its wire name. */
type ByName<Methods> = {
  [Key in keyof Methods as Methods[Key] extends AnyMethod ? Key : never]: Methods[Key];
} & Intersection<Exclude<Methods[keyof Methods], AnyMethod>>;

type Methods<C> =
  unknown extends MethodsOf<C, 'service'>
    ? Record<string, (...args: unknown[]) => unknown>
    : ByName<MethodsOf<C, 'service'>> & ByName<MethodsOf<C, 'callbacks'>>;

/** The key of an operation or a callback, or the wire name of an overload. */
export type OperationName<C extends ServiceContract> = keyof Methods<C> & string;

type Arguments<Method> = Method extends (...args: infer Args) => unknown ? Args : never;
type Result<Method> = Method extends (...args: never) => infer Value ? Awaited<Value> : never;
type EachBuffered<Args> = { readonly [Index in keyof Args]: Buffered<Args[Index]> };

function operationOf(user: string, contract: ServiceContract, name: string): OperationDescription {
  const { operations, callbacks } = descriptionOf(contract, user);
  const all = [...operations, ...callbacks];
  const found = all.find((each) => !each.isOverload && each.key === name) ?? all.find((each) => each.name === name);
  if (found) return found;
  const overloads = all.filter(({ key }) => key === name).map((each) => each.name);
  const advice = overloads.length > 0 ? ` Name one of its overloads: ${overloads.join(', ')}.` : '';
  throw new ServiceModelError('INVALID_VALUE', `${contract.name} has no operation "${String(name)}".${advice}`);
}

const rootOf = ({ key }: OperationDescription, properties: Property[]): Property => ({
  key,
  type: { kind: 'group', properties },
});

/** An operation's arguments as a JSON object, by the names of its parameters. */
export function argumentsToJson<C extends ServiceContract, Name extends OperationName<C>>(
  contract: C,
  name: Name,
  args: NoInfer<EachBuffered<Arguments<Methods<C>[Name]>>>,
): Json {
  const operation = operationOf('argumentsToJson', contract, name);
  const properties = argumentsOf(operation);
  if (!Array.isArray(args) || args.length !== properties.length) {
    throw new ServiceModelError('INVALID_VALUE', `${name} needs an array of ${properties.length} arguments.`);
  }
  const byName = Object.fromEntries(properties.map(({ key }, index) => [key, args[index]]));
  return new JsonWriter(operation.request.settings, operation.request.style).write(
    rootOf(operation, properties),
    byName,
  );
}

/** The reverse of `argumentsToJson`: the array to spread into a call. */
export function argumentsFromJson<C extends ServiceContract, Name extends OperationName<C>>(
  contract: C,
  name: Name,
  json: unknown,
): Arguments<Methods<C>[Name]> {
  const operation = operationOf('argumentsFromJson', contract, name);
  const properties = argumentsOf(operation);
  const read = readJson(rootOf(operation, properties), json, operation.request.settings);
  return inOrder(properties, read) as Arguments<Methods<C>[Name]>;
}

/** An operation's result as JSON. That of a void operation is null. */
export function resultToJson<C extends ServiceContract, Name extends OperationName<C>>(
  contract: C,
  name: Name,
  result: NoInfer<Buffered<Result<Methods<C>[Name]>>>,
): Json {
  const operation = operationOf('resultToJson', contract, name);
  const root = resultOf(operation);
  return root ? new JsonWriter(operation.request.settings, operation.request.style).write(root, result) : null;
}

/** The reverse of `resultToJson`. */
export function resultFromJson<C extends ServiceContract, Name extends OperationName<C>>(
  contract: C,
  name: Name,
  json: unknown,
): Result<Methods<C>[Name]> {
  const operation = operationOf('resultFromJson', contract, name);
  const root = resultOf(operation);
  if (!root && json !== null) throw new ServiceModelError('INVALID_VALUE', `${name} is void, so its result is null.`);
  return (root && readJson(root, json, operation.request.settings)) as Result<Methods<C>[Name]>;
}
