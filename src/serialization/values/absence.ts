// What stands for a value that did not come, in any format. `name` is its name in the message, for the report.
import type { DataType } from '../../contract/data-type.js';
import { unwrap } from '../../contract/data-type.js';
import { repairable, report, reporterOf, type ReportingReader } from '../../xml/index.js';
import { absentValue, plainDefault } from './defaults.js';
import { Misfit } from './misfit.js';

/** For what has to come, and has no default: an error, or when reading leniently no value. */
export function refuseAbsent(reader: ReportingReader, type: DataType, name: string): null | undefined {
  const mayBeNull = type.kind !== 'stream';
  if (!mayBeNull || !reader.reading?.repairs) throw repairable(new Misfit('it is required, but absent.'), mayBeNull);
  report(reader, 'absent', 'it is required, but absent, and was read as no value.', name);
  return unwrap(type).optional ? undefined : null;
}

/**
 * For a parameter, a result, a header or a schema's element. One that is not required has .NET's default, with a report
 * if that could pass for real data.
 */
export function absentElement(reader: ReportingReader, type: DataType, name: string, isRequired = true): unknown {
  if (unwrap(type).optional) return undefined;
  const value = plainDefault(type);
  if (!isRequired) {
    const byDefault = absentMember(reader, { type }, name);
    if (value === undefined && byDefault !== null)
      report(reader, 'absent', "it is absent, and has .NET's default.", name);
    return byDefault;
  }
  if (value === undefined) return refuseAbsent(reader, type, name);
  report(reader, 'absent', `it is required, but absent, and was read as ${String(value)}.`, name);
  return value;
}

/** For a member of a data contract. One that is not required has .NET's default, which is how contracts are versioned. */
export function absentMember(
  reader: ReportingReader,
  { type, isRequired }: { readonly type: DataType; readonly isRequired?: boolean | undefined },
  name: string,
): unknown {
  if (isRequired) return refuseAbsent(reader, type, name);
  try {
    return absentValue(type);
  } catch (error) {
    if (error instanceof Misfit && reader.reading?.repairs) return refuseAbsent(reader, type, name);
    throw error;
  }
}

/** Whether a strict reader takes a message that lacks this member, or with `isElement` this parameter or result. */
export function mayBeAbsent(field: Parameters<typeof absentMember>[1], isElement: boolean): boolean {
  if (isElement) return unwrap(field.type).optional || plainDefault(field.type) !== undefined;
  try {
    absentMember(reporterOf(undefined), field, '');
    return true;
  } catch {
    return false;
  }
}
