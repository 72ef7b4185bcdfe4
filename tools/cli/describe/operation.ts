// What `describe SOURCE OPERATION` shows.
import { unwrap, type DataMember, type DataType, type XmlMember } from '../../../src/contract/data-type.js';
import type { OperationDescription } from '../../../src/contract/description.js';
import { isObjectType } from '../../../src/contract/inheritance.js';
import type { ParamType } from '../../../src/contract/operation.js';
import { subtypeFinder } from '../../../src/metadata/samples/subtypes.js';
import { sampleArguments } from '../../../src/metadata/samples/index.js';
import { byName } from '../values/arguments.js';
import { toJson } from '../values/to-json.js';
import { operationLines, operationSummary, typeName, type OperationSummary } from './signatures.js';

/** One operation of a large service leads to hundreds of types. The nearest are shown, and `--json` has all. */
const MAX_TYPES_SHOWN = 30;
const MAX_VALUES_SHOWN = 20;
const MAX_DESCRIPTION_LENGTH = 100;

interface Member {
  readonly key: string;
  readonly type: DataType;
  readonly repeated?: boolean;
  readonly description?: string | undefined;
}

interface MemberSummary {
  readonly name: string;
  readonly type: string;
  readonly description?: string | undefined;
  readonly alternatives?: readonly MemberSummary[];
}

interface TypeSummary {
  readonly name: string;
  readonly members?: readonly MemberSummary[];
  /** What `$type` may hold. */
  readonly subtypes?: readonly string[];
  /** Those of an enum. */
  readonly values?: readonly string[];
}

interface OperationDetails extends OperationSummary {
  readonly types: readonly TypeSummary[];
  readonly example: unknown;
}

/** An operation as plain data, with every type that it leads to and arguments that `call` takes. */
export function operationDetails(operation: OperationDescription): OperationDetails {
  const example: unknown = JSON.parse(toJson(byName(operation, sampleArguments(operation))));
  return { ...operationSummary(operation), types: typesIn(operation), example };
}

/** The details as text. The example comes last, where it stays on the screen. */
export function detailLines(details: OperationDetails): string[] {
  const { description, action, types, example } = details;
  const hidden = types.length - MAX_TYPES_SHOWN;
  return [
    ...operationLines({ ...details, description: undefined }, ''),
    ...[...(description?.split('\n') ?? []), `Action: ${action || '(none)'}`].map((line) => `  ${line}`),
    ...types.slice(0, MAX_TYPES_SHOWN).flatMap((type) => ['', ...typeLines(type)]),
    ...(hidden > 0 ? ['', `Types that lie deeper: ${hidden}. --json lists them all.`] : []),
    '',
    'Example arguments for "call":',
    ...JSON.stringify(example, null, 2).split('\n'),
  ];
}

/** Breadth first, so that the parameters and the result come before what they hold. */
function typesIn({ params, result, faults, request }: OperationDescription): TypeSummary[] {
  const subtypesOf = subtypeFinder(request.settings.knownTypes);
  const ordered = new Set<ParamType>();
  const reach = (given: ParamType): void => {
    const type = given.kind === 'message' || given.kind === 'messageContract' ? given : unwrap(given).type;
    if (ordered.has(type)) return;
    ordered.add(type);
    if (type.kind === 'array' || type.kind === 'list') reach(type.item);
    if (type.kind === 'dictionary') [type.key, type.value].forEach(reach);
  };
  const summaryOf = (member: Member | DataMember | XmlMember): MemberSummary => {
    const { key: name } = member;
    if ('alternatives' in member) {
      const type = member.repeated ? 'a list, each one of' : member.optional ? 'at most one of' : 'one of';
      return { name, type, alternatives: member.alternatives.map(summaryOf) };
    }
    if (!('type' in member)) return { name, type: member.role === 'anyElements' ? 'xml[]' : 'Map<string, string>?' };
    reach(member.type);
    const { repeated, description } = member as Member;
    return { name, type: `${typeName(member.type)}${repeated ? '[]' : ''}`, description };
  };

  for (const part of [...params, result, ...faults.map(({ detail }) => detail)]) if (part) reach(part.type);
  const summaries: TypeSummary[] = [];
  for (const type of ordered) {
    if (type.kind === 'enum') {
      summaries.push({ name: type.name, values: type.members.map(({ key }) => key) });
    } else if (type.kind === 'messageContract') {
      const parts = Object.entries({ ...type.headers, ...type.body });
      const members = parts.map(([key, { type, options }]) =>
        summaryOf({ key, type, description: options.description }),
      );
      summaries.push({ name: type.name, members });
    } else if (type.kind !== 'message' && isObjectType(type)) {
      const members = type.members.map(summaryOf);
      const subtypes = subtypesOf(type)
        .filter(isObjectType)
        .filter(({ isAbstract }) => !isAbstract);
      subtypes.forEach(reach);
      summaries.push({ name: type.name, members, subtypes: subtypes.map(({ $type }) => $type) });
    }
  }
  return summaries;
}

function typeLines({ name, members = [], subtypes = [], values }: TypeSummary): string[] {
  if (values) return [`${name}: ${listOf(values)}`];
  const tag = subtypes.length > 0 ? [`  $type, for a subtype: ${listOf(subtypes)}`] : [];
  return [name, ...tag, ...members.flatMap((member) => memberLines(member, '  '))];
}

function memberLines({ name, type, description = '', alternatives = [] }: MemberSummary, indent: string): string[] {
  const text = description.replace(/\s+/g, ' ');
  const note = text.length > MAX_DESCRIPTION_LENGTH ? `${text.slice(0, MAX_DESCRIPTION_LENGTH)}...` : text;
  return [
    `${indent}${name}: ${type}${note && `  // ${note}`}`,
    ...alternatives.flatMap((each) => memberLines(each, `${indent}  `)),
  ];
}

function listOf(values: readonly string[]): string {
  const shown = values.slice(0, MAX_VALUES_SHOWN).map((value) => JSON.stringify(value));
  return [...shown, ...(values.length > shown.length ? [`${values.length - shown.length} more`] : [])].join(' | ');
}
