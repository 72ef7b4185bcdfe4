import type { DataType, FixedValue, PrimitiveName } from '../../../src/contract/data-type.js';
import { unwrap } from '../../../src/contract/data-type.js';

const TEXTS: readonly PrimitiveName[] = ['uri', 'decimal', 'guid'];
const NUMBERS: readonly PrimitiveName[] = ['byte', 'sbyte', 'short', 'ushort', 'int', 'uint', 'float', 'double'];

/** What the text of a `fixed` attribute stands for. Nothing, if TypeScript has no literal type for it, as for a date. */
export function fixedValueOf(declared: DataType, given: string): FixedValue['value'] | undefined {
  const { type, nullable } = unwrap(declared);
  const text = given.trim();
  if (nullable) return undefined;
  if (type.kind === 'enum') return type.flags ? undefined : type.members.find(({ name }) => name === given)?.key;
  if (type.kind !== 'primitive') return undefined;
  const { primitive } = type;
  if (primitive === 'string') return given;
  if (TEXTS.includes(primitive)) return text;
  if (primitive === 'boolean') return /^(true|false|0|1)$/.test(text) ? text === 'true' || text === '1' : undefined;
  if (primitive === 'long' || primitive === 'ulong') return /^[+-]?\d{1,100}$/.test(text) ? BigInt(text) : undefined;
  const isNumber = NUMBERS.includes(primitive) && /^[\d.eE+-]+$/.test(text) && Number.isFinite(Number(text));
  return isNumber ? Number(text) : undefined;
}
