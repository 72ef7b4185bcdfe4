import type { DataContract, DataType } from '../../contract/data-type.js';
import { unwrap } from '../../contract/data-type.js';
import type { ContractDescription, MessageDescription, SerializerSettings } from '../../contract/description.js';
import { ServiceModelError } from '../../errors.js';
import type { FieldDeclaration } from './codec.js';
import { hasReferences, membersOf, messagesOf, partsOf, SUBTYPE_FIELD, subtypesOf } from './layout.js';

const LAST_NUMBER = 2 ** 29 - 1;
/** Protobuf keeps 19000 to 19999 for itself, and our own three fields come just before. */
const LAST_RESERVED = 19999;

/** The messages of a contract whose values travel as protobuf. */
export function protobufMessagesOf(contract: ContractDescription): MessageDescription[] {
  return [...messagesOf(contract, 'host'), ...messagesOf(contract, 'client')].filter(
    (message) => !message.isUntyped && !hasReferences(message),
  );
}

/** The types that protobuf itself writes for these places. What lies inside embedded XML is not among them. */
export function protobufTypesOf(
  places: readonly { readonly type: DataType }[],
  { knownTypes }: SerializerSettings,
): Set<DataType> {
  const found = new Set<DataType>(places.map(({ type }) => unwrap(type).type));
  for (const type of found) {
    const inner: DataType[] = [];
    if (type.kind === 'array') inner.push(type.item);
    if (type.kind === 'dictionary') inner.push(type.key, type.value);
    if (type.kind === 'dataContract') {
      inner.push(...membersOf(type).map((member) => member.type), ...subtypesOf(type, knownTypes));
      if (type.base) inner.push(type.base);
    }
    for (const each of inner) found.add(unwrap(each).type);
  }
  return found;
}

type Numbered = Pick<FieldDeclaration, 'step' | 'number'>;

function problemsOfFields(owner: string, fields: readonly Numbered[]): string[] {
  const names = (some: readonly Numbered[]): string => some.map(({ step }) => step).join(', ');
  const missing = fields.filter(({ number }) => number === 0);
  const problems = missing.length > 0 ? [`${owner} needs an order from 1 up on ${names(missing)}`] : [];
  for (const number of new Set(fields.map((field) => field.number))) {
    const sharing = fields.filter((field) => field.number === number);
    if (number > 0 && sharing.length > 1) problems.push(`${owner} gives the number ${number} to ${names(sharing)}`);
    if (number > LAST_NUMBER || (number >= SUBTYPE_FIELD && number <= LAST_RESERVED)) {
      problems.push(`${owner} gives ${names(sharing)} the number ${number}, which is reserved or too large`);
    }
  }
  return problems;
}

/** What is wrong with the numbers of the data contracts and enums among `types`. */
export function problemsOfNumbers(types: ReadonlySet<DataType>): string[] {
  const contracts = [...types].filter((type): type is DataContract => type.kind === 'dataContract');
  return [...types].flatMap((type) => {
    if (type.kind !== 'dataContract') return problemsOfEnum(type);
    const subtypes = subtypesOf(type, contracts).flatMap(({ name, fieldNumber }) =>
      fieldNumber ? [{ step: `its subtype ${name}`, number: fieldNumber }] : [],
    );
    const problems = problemsOfFields(type.name, [...membersOf(type), ...subtypes]);
    if (type.base && !type.fieldNumber) problems.push(`${type.name} needs a fieldNumber from 1 up, as it is a subtype`);
    return problems;
  });
}

/** Throws if any numbers are wrong, and names them all. */
export function refuseProblems(
  contract: ContractDescription,
  carrier: string,
  problems: readonly string[],
  advice = '',
): void {
  if (problems.length === 0) return;
  throw new ServiceModelError(
    'INVALID_CONTRACT',
    `${carrier} cannot carry the contract ${contract.name}: ${[...new Set(problems)].join('; ')}. ` +
      `Field numbers are never guessed: set them with member(type, { order }) and dataContract({ base, fieldNumber }).${advice}`,
  );
}

/** Throws unless every member and subtype that travels as protobuf has a field number of its own. */
export function checkContract(contract: ContractDescription): void {
  const messages = protobufMessagesOf(contract);
  const parts = messages.flatMap((message) => message.parts);
  const types = protobufTypesOf(parts, contract.settings);
  refuseProblems(contract, 'The protobuf encoding', [
    ...messages.flatMap((message) => problemsOfFields(message.messageContract ?? message.action, partsOf(message))),
    ...problemsOfNumbers(types),
  ]);
}

function problemsOfEnum(type: DataType): string[] {
  if (type.kind !== 'enum' || type.flags) return [];
  const twin = type.members.find((member) => type.members.find(({ value }) => value === member.value) !== member);
  return twin ? [`the enum ${type.name} gives the number ${twin.value} to ${twin.key} and another member`] : [];
}
