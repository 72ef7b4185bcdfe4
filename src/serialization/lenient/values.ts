import type { CoreType, DataType, EnumContract } from '../../contract/data-type.js';
import { unwrap } from '../../contract/data-type.js';
import { isRepairable, report, trimWhitespace, type ReportingReader } from '../../xml/index.js';
import { wordsOf } from '../text-form.js';

type Parse = (text: string) => unknown;

const ZERO_DATE = /^0000-00-00([T ]00:00(:00(\.0+)?)?)?(Z| ?[+-]\d\d:?\d\d)?$/;
const SPACED_DATE = /^(\d{4}-\d\d-\d\d) (\d\d:\d\d)(:\d\d(?:\.\d+)?)?(?: ?(Z|UTC|GMT|[+-]\d\d:?\d\d))?$/;
/** The strings of XML Schema for which no text at all is no value. */
const NEVER_EMPTY = ['date', 'time', 'duration'];

/** Whether a type has a form that its text can fail to have. */
export function hasStrictText(type: CoreType): boolean {
  if (type.kind !== 'primitive') return type.kind === 'enum';
  if (type.primitive === 'string') return NEVER_EMPTY.includes(type.name);
  return !['bytes', 'uri', 'qname', 'dateTimeOffset'].includes(type.primitive);
}

/** The form that XML Schema has for a date with a space in it. Nothing, if that would lose its time. */
function withoutSpace(text: string, isDayOnly: boolean): string | undefined {
  const [, day, time, seconds = ':00', zone = ''] = SPACED_DATE.exec(text) ?? [];
  if (day === undefined) return undefined;
  if (isDayOnly) return /^[0:.]+$/.test(time + seconds) ? day : undefined;
  return `${day}T${time}${seconds}${zone.replace(/UTC|GMT/, 'Z')}`;
}

/** The flags that are known, and after them the other words as they came. */
function openFlags(type: EnumContract, text: string, parse: Parse): unknown[] {
  const names = new Set(type.members.map(({ name }) => name));
  const [known, unknown] = [new Set<string>(), new Set<string>()];
  const nextWord = wordsOf(text);
  for (let word; (word = nextWord()) !== undefined;) {
    (names.has(word) ? known : unknown).add(word);
    // An enum has 64 bits, so this is no list of flags, and the strict error stands.
    if (unknown.size > 64) parse(word);
  }
  return [...(parse([...known].join(' ')) as string[]), ...unknown];
}

/** `parse(given)`, or else the value that the peer must have meant. Where it meant none, that is as if it were nil. */
export function repairValue(
  reader: ReportingReader,
  wrapped: DataType,
  given: string,
  parse: Parse,
  name?: string,
): unknown {
  const { type, nullable, optional } = unwrap(wrapped);
  if (!hasStrictText(type)) return parse(given);
  const primitive = type.kind === 'primitive' ? type.primitive : undefined;
  const text = trimWhitespace(given);
  const repaired = (kind: string, problem: string, value: unknown): unknown => {
    report(reader, kind, problem, name);
    return value;
  };
  const none = optional && !nullable ? undefined : null;

  if (primitive) {
    const isDayOnly = primitive === 'dateOnly' || type.name === 'date';
    const isDate = isDayOnly || primitive.startsWith('dateTime');
    if (text === '') return repaired('empty', 'it is empty, and was read as no value.', none);
    if (isDate && ZERO_DATE.test(text))
      return repaired('zeros', 'its date is all zeros, and was read as no value.', none);
    const date = isDate ? withoutSpace(text, isDayOnly) : undefined;
    if (date) return repaired('space', 'its date has a space, which was taken for a "T".', parse(date));
    const lower = primitive === 'boolean' && /^(true|false)$/i.test(text) ? text.toLowerCase() : text;
    if (lower === text) return parse(given);
    return repaired('boolean', 'its boolean has capital letters, which were ignored.', parse(lower));
  }
  try {
    return parse(given);
  } catch (error) {
    if (type.kind !== 'enum' || !isRepairable(error as Error)) throw error;
    if (text === '') return repaired('empty', 'it is empty, and was read as no value.', none);
    const value = type.flags ? openFlags(type, text, parse) : text;
    return repaired('enum', `its value is not in the enum ${type.name}, and was handed on as it came.`, value);
  }
}
