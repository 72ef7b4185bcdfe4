import { descriptionOf } from '../../../channel/compatibility.js';
import { isDataType } from '../../../contract/checks.js';
import type { DataType } from '../../../contract/data-type.js';
import { unwrap } from '../../../contract/data-type.js';
import type { MessageDescription, MessagePart, OperationDescription } from '../../../contract/description.js';
import type { ServiceContract } from '../../../contract/service-contract.js';
import { problemsOfNumbers, protobufTypesOf, refuseProblems } from '../check.js';
import { compilerOf } from '../compiler.js';
import { isCollection, isForeign } from '../layout.js';
import { refuseUnknownOptions, ServiceModelError } from '../../../errors.js';
import { withSerializer, type PartElement } from '../../../serialization/element.js';
import { protobufNetDialect } from './bcl.js';
import { protoElement } from './proto-element.js';

type PartTest = (part: MessagePart) => boolean;

/** The settings of `protoBehavior`. */
export interface ProtoBehaviorOptions {
  /** The keys of the operations and callbacks that have `[ProtoBehavior]`. Default: all, as with ProtoEndpointBehavior. */
  readonly operations?: readonly string[];
  /** The descriptors of parameters and results that are `T[]` in C#, not `List<T>`. Those stay XML. */
  readonly arrays?: readonly DataType[];
  /** How deep protobuf messages may nest. Default: 256. */
  readonly maxDepth?: number;
}

/**
 * The contract as protobuf-net's ProtoBehavior sends it: SOAP, with data contracts as protobuf inside. It serves a
 * client or a host, on any binding that speaks XML.
 */
export function protoBehavior<Contract extends ServiceContract>(
  contract: Contract,
  options: ProtoBehaviorOptions = {},
): Contract {
  const description = descriptionOf(contract, 'protoBehavior');
  const all = [...description.operations, ...description.callbacks];
  const { operations: keys, arrays, maxDepth } = checkedOptions(options, all);
  const isProto: PartTest = (part) => takesPart(part, arrays);
  const messages = all
    .filter(({ key }) => keys.includes(key))
    .flatMap(({ request, reply }) => (reply ? [request, reply] : [request]));

  const parts = messages.flatMap((message) => message.parts).filter(isProto);
  const types = protobufTypesOf(parts, description.settings);
  const unsupported = [
    ...new Set([
      ...messages.flatMap((message) => unsupportedInMessage(message, isProto)),
      ...[...types].flatMap(unsupportedInType),
    ]),
  ];
  if (unsupported.length > 0) {
    const message = `protoBehavior cannot carry the contract ${description.name}, which has ${unsupported.join('; ')}.`;
    throw new ServiceModelError('NOT_SUPPORTED', message);
  }
  const advice =
    ' Take each from the C#, and leave out only a member that has no Order there, which protobuf-net never sends.' +
    ' A WSDL does not have the numbers, so the orders of an imported contract must all be replaced.';
  refuseProblems(description, 'protoBehavior', problemsOfNumbers(types), advice);

  const convert = (message: MessageDescription): MessageDescription =>
    messages.includes(message) ? withProtoParts(message, isProto, maxDepth) : message;
  const apply = (operation: OperationDescription): OperationDescription => ({
    ...operation,
    request: convert(operation.request),
    reply: operation.reply && convert(operation.reply),
  });
  const { operations, callbacks } = description;
  return Object.freeze({
    ...contract,
    description: { ...description, operations: operations.map(apply), callbacks: callbacks.map(apply) },
  });
}

function checkedOptions(
  options: ProtoBehaviorOptions,
  all: readonly OperationDescription[],
): Required<ProtoBehaviorOptions> {
  refuseUnknownOptions('protoBehavior', options, ['operations', 'arrays', 'maxDepth']);
  const keys = all.map(({ key }) => key);
  const { operations = keys, arrays = [], maxDepth = 256 } = options;
  const invalid = (problem: string): Error =>
    new ServiceModelError('INVALID_CONFIGURATION', `protoBehavior: ${problem}`);
  if (!Array.isArray(operations) || !operations.every((key) => keys.includes(key))) {
    throw invalid(`operations must list some of ${keys.join(', ')}, not ${String(operations)}.`);
  }
  if (!Array.isArray(arrays) || !arrays.every((type) => isDataType(type) && unwrap(type).type.kind === 'array')) {
    throw invalid('arrays must list descriptors that t.array made.');
  }
  const parts = all.flatMap(({ request, reply }) => [...request.parts, ...(reply?.parts ?? [])]);
  const unused = arrays.find((array) => !parts.some(({ type }) => unwrap(type).type === unwrap(array).type));
  if (unused) throw invalid(`arrays has ${unused.name}, but no parameter or result has that very descriptor.`);
  if (typeof maxDepth !== 'number' || !(maxDepth > 0)) throw invalid('maxDepth must be a number above 0.');
  return { operations, arrays, maxDepth };
}

/** protobuf-net 2.4 takes contracts, enums, lists of either and dictionaries, but leaves any C# array to XML. */
function takesPart(part: MessagePart, arrays: readonly DataType[]): boolean {
  const { type } = unwrap(part.type);
  if (arrays.some((array) => unwrap(array).type === type)) return false;
  const { kind } = type.kind === 'array' ? unwrap(type.item).type : type;
  return kind === 'dataContract' || kind === 'enum' || type.kind === 'dictionary';
}

function withProtoParts(message: MessageDescription, isProto: PartTest, maxDepth: number): MessageDescription {
  const compiler = compilerOf(message.settings, protobufNetDialect());
  const namespace = message.wrapper?.namespace ?? '';
  const last = message.parts.findLast(isProto);
  const elementOf = (part: MessagePart): PartElement =>
    protoElement(part, compiler, { namespace, isLast: part === last, maxDepth });
  // A log cannot hide one member inside base64, so it hides the whole element.
  const parts = message.parts.map((part) =>
    isProto(part) ? withSerializer({ ...part, secret: true }, elementOf(part)) : part,
  );
  return { ...message, parts };
}

function unsupportedInMessage({ action, style, parts, headers }: MessageDescription, isProto: PartTest): string[] {
  const found = headers.filter(isProto).map(({ name }) => `protobuf in the header ${name}`);
  for (const { name, type } of parts.filter(isProto)) {
    const problem = problemOf(type);
    if (problem) found.push(`${problem} in ${name}`);
  }
  return style === 'rpcEncoded' && parts.some(isProto) ? [...found, `the rpcEncoded message ${action}`] : found;
}

function unsupportedInType(type: DataType): string[] {
  if (type.kind !== 'dataContract') return [];
  if (type.isSerializable) return [`the ISerializable type ${type.name}`];
  return type.ownMembers.flatMap(({ key, type: declared }) => {
    const problem = problemOf(declared);
    return problem ? [`${problem} in ${type.name}.${key}`] : [];
  });
}

function problemOf(declared: DataType): string | undefined {
  const { type } = unwrap(declared);
  if (type.kind === 'dictionary') return problemOf(type.key) ?? problemOf(type.value);
  if (type.kind === 'array') return isCollection(unwrap(type.item).type) ? 'a list of lists' : problemOf(type.item);
  return isForeign(type, protobufNetDialect()) ? `the type ${type.name}` : undefined;
}
