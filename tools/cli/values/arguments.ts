// An operation and its arguments, from a name and JSON.
import { unwrap, type DataType } from '../../../src/contract/data-type.js';
import type { OperationDescription } from '../../../src/contract/description.js';
import { isObjectType } from '../../../src/contract/inheritance.js';
import type { Param } from '../../../src/contract/operation.js';
import type { ServiceContract } from '../../../src/contract/service-contract.js';
import { messageOf, ServiceModelError } from '../../../src/errors.js';
import type { JsonNode } from '../../files/json.js';
import { sampleArguments } from '../../../src/metadata/samples/index.js';
import { usageError } from '../output.js';
import { findField, JsonReader, plain, type Field } from './from-json.js';
import { toJson } from './to-json.js';

/** An operation with the contract that it is called through. */
export interface Target {
  readonly contract: ServiceContract;
  readonly operation: OperationDescription;
}

const MAX_LISTED = 30;
const MAX_EXAMPLE_LENGTH = 2000;

/** The operations that a name may mean: `Operation` or `Contract.Operation`, by wire name or key, in any letter case. */
export function findOperations(contracts: readonly ServiceContract[], name: string): Target[] {
  const all = contracts.flatMap((contract) =>
    contract.description.operations.map((operation) => ({ contract, operation })),
  );
  const namesOf = ({ contract, operation }: Target): string[] =>
    [operation.name, operation.key].flatMap((each) => [each, `${contract.description.name}.${each}`]);
  const exact = all.filter((each) => namesOf(each).includes(name));
  const lower = name.toLowerCase();
  const found =
    exact.length > 0 ? exact : all.filter((each) => namesOf(each).some((other) => other.toLowerCase() === lower));
  // A contract shares its inherited operations with its base, and one WSDL may have a port type once for each binding.
  const distinct = found.filter(
    ({ operation }, index) =>
      index ===
      found.findIndex(
        (each) => each.operation.request.action === operation.request.action && each.operation.name === operation.name,
      ),
  );
  if (new Set(distinct.map(({ contract }) => contract)).size > 1) {
    throw usageError(`"${name}" may be ${distinct.map((each) => namesOf(each)[1]).join(' or ')}. Name one of those.`);
  }
  if (distinct.length > 0) return distinct;

  const names = [...new Set(all.map(({ operation }) => operation.name))];
  const near = names.filter((each) => each.toLowerCase().includes(lower) || lower.includes(each.toLowerCase()));
  const listed = names.length > MAX_LISTED && near.length > 0 ? near : names;
  const more = names.length > Math.min(listed.length, MAX_LISTED) ? ', and more that "describe" lists' : '';
  throw usageError(`There is no operation "${name}". There are: ${listed.slice(0, MAX_LISTED).join(', ')}${more}.`);
}

/** Reads the arguments. Among overloads, it takes the one that they fit. */
export function bindArguments(
  candidates: readonly Target[],
  json: JsonNode,
  source: string,
): Target & { args: unknown[] } {
  const failures: string[] = [];
  const fitting = candidates.flatMap((target) => {
    try {
      return { ...target, args: readArguments(target.operation, json, source) };
    } catch (error) {
      if (!(error instanceof ServiceModelError)) throw error;
      failures.push(messageOf(error) + exampleOf(target.operation));
      return [];
    }
  });
  if (fitting.length === 1) return fitting[0]!;
  if (fitting.length === 0) throw new ServiceModelError('INVALID_VALUE', failures.join('\n'));
  throw usageError(
    `The arguments fit ${fitting.map(({ operation }) => operation.name).join(' and ')}. Name one of those.`,
  );
}

/** Arguments as the JSON object that `call` takes. */
export function byName(operation: OperationDescription, args: readonly unknown[]): object {
  return Object.fromEntries(inputsOf(operation).map(({ key }, index) => [key, args[index]]));
}

function inputsOf({ params }: OperationDescription): Param[] {
  return params.filter(({ direction }) => direction !== 'out');
}

function readArguments(operation: OperationDescription, json: JsonNode, source: string): unknown[] {
  const { request, name } = operation;
  const reader = new JsonReader(source, request.settings);
  const inputs = inputsOf(operation);
  const fields = inputs.map(({ key, type, options }): Field => {
    if (type.kind === 'message') return { key, read: plain, absent: () => ({ body: '' }) };
    if (type.kind !== 'messageContract')
      return { ...reader.field({ key, name: options.name ?? key, type }), absent: () => leftOut(type) };
    const members = [...request.parts, ...request.headers].map((part) => reader.field(part));
    const read: Field['read'] = (node, path) => reader.object(members, node, path);
    return { key, read, absent: () => read(json, name) };
  });

  if (json.type === 'array') {
    if (json.items.length !== fields.length)
      throw reader.invalid(json, name, `takes ${fields.length} arguments, not ${json.items.length}`);
    return fields.map((field, index) => field.read(json.items[index]!, `${name}.${field.key}`));
  }
  // The members of a request that is one object may stand in for it.
  const [only] = inputs;
  const keys = json.type === 'object' ? [...json.properties.keys()] : [];
  if (
    only &&
    inputs.length === 1 &&
    (only.type.kind === 'messageContract' || keys.length > 0) &&
    !keys.some((key) => findField(fields, key))
  ) {
    if (only.type.kind === 'message' || only.type.kind === 'messageContract' || isObjectType(unwrap(only.type).type)) {
      return [fields[0]!.read(json, name)];
    }
  }
  const values = reader.object(fields, json, name);
  return fields.map(({ key }) => (Object.hasOwn(values, key) ? values[key] : undefined));
}

/** Unlike a member, an argument has no default: a forgotten id must not become 0. */
function leftOut(type: DataType): null | undefined {
  const { nullable, optional } = unwrap(type);
  if (!nullable && !optional) throw new ServiceModelError('INVALID_VALUE', 'It is required.');
  return optional ? undefined : null;
}

function exampleOf(operation: OperationDescription): string {
  const example = toJson(byName(operation, sampleArguments(operation)), 0);
  return example.length > MAX_EXAMPLE_LENGTH ? '' : `\nFor example: ${operation.name} '${example}'`;
}
