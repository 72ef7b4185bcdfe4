// Add Service Reference generates XmlSerializer code for a whole contract if DataContractSerializer's importer
// refuses any part of it. These are the refusals that a contract can cause.
import { unwrap, type DataType } from '../../contract/data-type.js';
import type { ContractDescription, HeaderPart, MessageDescription, MessagePart } from '../../contract/description.js';
import { isObjectType } from '../../contract/inheritance.js';
import { reachableTypes, typesOf, typesOfOperations } from '../../contract/known-types.js';
import { expandedName } from '../../contract/names.js';
import { isXmlNodeArray } from './xml-types.js';

const XML_SERIALIZER_PRIMITIVES = ['date', 'time', 'hexBinary', 'integer'];
/** The structs that the importer does not know as such, and so wants to be nillable. */
const UNLISTED_PRIMITIVES = ['timeSpan', 'dateTimeOffset', 'dateOnly', 'timeOnly'];

const hasXmlShape = (type: DataType): boolean =>
  type.kind === 'list' || (type.kind === 'xmlType' && !isXmlNodeArray(type));

function needsXmlSerializer(type: DataType): boolean {
  if (type.kind !== 'primitive') return hasXmlShape(type);
  return XML_SERIALIZER_PRIMITIVES.includes(type.name) || (type.name === 'duration' && type.primitive === 'string');
}

/** The types in requests and replies that the importer could refuse. It takes any detail of a fault. */
function messageTypesOf({ operations, callbacks, settings }: ContractDescription): DataType[] {
  const withoutFaults = [...operations, ...callbacks].map((operation) => ({ ...operation, faults: [] }));
  const messages = withoutFaults.flatMap(({ request, reply }) => (reply ? [request, reply] : [request]));
  const nodeArrays = messages
    .flatMap(({ headers, parts }) => [...headers, ...parts])
    .map((part) => ({ part, type: unwrap(part.type).type }))
    .filter(({ part, type }) => isXmlNodeArray(type, part));
  const types = new Set(reachableTypes([...typesOfOperations(withoutFaults), ...settings.knownTypes]));
  for (const { type } of nodeArrays) types.delete(type);
  return [...types];
}

const isEncoded = ({ operations }: ContractDescription): boolean =>
  operations.some(({ request }) => request.style === 'rpcEncoded');

/** The .NET serializer whose schemas a contract gets. */
export function serializerOf(contract: ContractDescription): 'dataContract' | 'xmlSerializer' {
  const { schemaStyle } = contract;
  if (isEncoded(contract) || schemaStyle === 'xmlSerializer') return 'xmlSerializer';
  return !schemaStyle && messageTypesOf(contract).some(needsXmlSerializer) ? 'xmlSerializer' : 'dataContract';
}

/** Whether its requests or replies hold what only DataContractSerializer has. */
export function sendsDataContracts(contract: ContractDescription): boolean {
  return messageTypesOf(contract).some(
    (type) => type.kind === 'dictionary' || (type.kind === 'dataContract' && type.members.length > 0),
  );
}

/** Each item of a header array is a header, so the schema describes only the item. */
export function asSent(header: HeaderPart): HeaderPart {
  return header.item ? { ...header, type: header.item } : header;
}

function isUnlistedStruct(part: MessagePart): boolean {
  const { type, nullable } = unwrap(part.type);
  return !nullable && type.isValueType && (type.kind !== 'primitive' || UNLISTED_PRIMITIVES.includes(type.primitive));
}

const isDocument = ({ style }: MessageDescription): boolean => !style?.startsWith('rpc');
const hasWrapperElement = (message: MessageDescription): boolean => isDocument(message) && !!message.wrapper;

function obstacleIn(messages: MessageDescription[], typeNames: ReadonlySet<string>): string | undefined {
  const bare = messages.filter((message) => isDocument(message) && !message.wrapper);
  const alone = [...messages.flatMap(({ headers }) => headers.map(asSent)), ...bare.flatMap(({ parts }) => parts)];
  const struct = alone.find(isUnlistedStruct);
  if (struct) return `its header or bare part "${struct.name}" is an enum or a struct. Make that t.nullable`;
  const wrapped = messages.filter(hasWrapperElement);
  const namesake = wrapped.find(({ wrapper }) => typeNames.has(expandedName(wrapper!)));
  if (namesake) return `its wrapper and a type are both ${expandedName(namesake.wrapper!)}. Rename one of them`;
  const [request, reply] = messages;
  const isMixed = bare.includes(request!) && (request!.isUntyped || request!.parts.length > 0);
  return isMixed && wrapped.includes(reply!)
    ? 'only its reply has a wrapper. Wrap both messages or neither'
    : undefined;
}

/** Why a contract that is written with data contracts would get XmlSerializer code, and what to change. */
export function xmlSerializerCauseOf(contract: ContractDescription): string | undefined {
  if (contract.schemaStyle || isEncoded(contract)) return undefined;
  const shape = messageTypesOf(contract).find(hasXmlShape);
  if (shape) {
    const what = shape.kind === 'list' ? 'an xml.list' : `the xml.type ${shape.name}`;
    return sendsDataContracts(contract)
      ? `It has ${what} beside its data contracts. Use only one of the two kinds`
      : undefined;
  }
  const named = [...reachableTypes(typesOf(contract))].filter(
    (type) => isObjectType(type) || ['enum', 'array', 'dictionary'].includes(type.kind),
  );
  const typeNames = new Set(named.map(expandedName));
  for (const { name, request, reply } of [...contract.operations, ...contract.callbacks]) {
    const obstacle = request.action !== '*' && obstacleIn(reply ? [request, reply] : [request], typeNames);
    if (obstacle) return `In the operation ${name}, ${obstacle}`;
  }
  return undefined;
}
