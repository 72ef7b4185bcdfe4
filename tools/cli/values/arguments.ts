// An operation and its arguments, from a name and JSON.
import { argumentsOf, inOrder, isValueShape, type Property } from '../../../extensions/json/properties.js';
import { unwrap } from '../../../src/contract/data-type.js';
import type { OperationDescription } from '../../../src/contract/description.js';
import { isObjectType } from '../../../src/contract/inheritance.js';
import type { ServiceContract } from '../../../src/contract/service-contract.js';
import { messageOf, ServiceModelError } from '../../../src/errors.js';
import type { JsonNode } from '../../files/json.js';
import { sampleArguments } from '../../../src/metadata/samples/index.js';
import { usageError } from '../output.js';
import { ArgumentReader, findProperty } from './from-json.js';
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
  return Object.fromEntries(argumentsOf(operation).map(({ key }, index) => [key, args[index]]));
}

function readArguments(operation: OperationDescription, json: JsonNode, source: string): unknown[] {
  const parameters = argumentsOf(operation);
  const { name: key, request } = operation;
  const readerOf = (root: JsonNode): ArgumentReader => new ArgumentReader(root, source, request, parameters);
  const [only] = parameters;
  if (standsInForOnly(parameters, json)) return [readerOf(json).read({ ...only!, key })];

  let named = json;
  if (json.type === 'array') {
    const { items, line } = json;
    if (items.length !== parameters.length)
      throw readerOf(json).invalid(json, key, `takes ${parameters.length} arguments, not ${items.length}`);
    named = { type: 'object', line, properties: new Map(parameters.map((each, at) => [each.key, items[at]!])) };
  }
  return inOrder(parameters, readerOf(named).read({ key, type: { kind: 'group', properties: parameters } }));
}

/** The members of a request that is one object may stand in for it. */
function standsInForOnly(parameters: readonly Property[], json: JsonNode): boolean {
  const [only, other] = parameters;
  if (!only || other || json.type !== 'object') return false;
  const names = [...json.properties.keys()];
  if (names.some((name) => findProperty(parameters, name) !== undefined)) return false;
  const { type } = only;
  if (!isValueShape(type)) return type.kind !== 'message' || names.length > 0;
  return names.length > 0 && isObjectType(unwrap(type).type);
}

function exampleOf(operation: OperationDescription): string {
  const example = toJson(byName(operation, sampleArguments(operation)), 0);
  return example.length > MAX_EXAMPLE_LENGTH ? '' : `\nFor example: ${operation.name} '${example}'`;
}
