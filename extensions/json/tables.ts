// The JSON of a DataSet or a DataTable: its own properties, with each cell in the form of its column's type.
import {
  COLUMN_TYPES,
  createTextWriter,
  Misfit,
  parseSchema,
  printSchema,
  quote,
  readElement,
  readerOf,
  schemasRead,
  writeDataSet,
  xmlName,
} from '../../src/extension-surface.js';
import { t, type DataSet, type DataTable, type DataType } from '../../src/index.js';
import type { Group, Property } from './properties.js';

/** Holds the schema that the value came with, where that says more than its columns do. */
export const SCHEMA = '$schema';

const optional = (key: string, type: Property['type']): Property => ({ key, type, optional: true });
const NAMES: readonly Property[] = [{ key: 'name', type: t.string }, optional('namespace', t.string)];

/** A table's columns, which must be read before its rows can be. */
export const COLUMNS: Property = {
  key: 'columns',
  repeated: true,
  type: {
    kind: 'group',
    properties: [
      { key: 'name', type: t.string },
      { key: 'type', type: t.string },
      optional('allowNull', t.boolean),
      optional('maxLength', t.uint),
    ],
  },
};

/** A DataSet. Its tables are lone ones, but for their schemas. */
export const DATA_SET: Group = {
  kind: 'group',
  properties: [...NAMES, { key: 'tables', type: t.dataTable, repeated: true }, optional(SCHEMA, t.xml)],
};

/** A table with these columns. */
export function tableOf(columns: DataTable['columns']): Group {
  const cells = columns.map(({ name, type }) => {
    if (!COLUMN_TYPES.includes(type)) throw new Misfit(`it has a column of the unknown type ${quote(type)}.`);
    return optional(name, t.nullable(t[type] as DataType));
  });
  const original = optional('$original', { kind: 'group', properties: cells });
  const row = [...cells, optional('$state', t.string), original, optional('$error', t.string)];
  const rows: Property = { key: 'rows', type: { kind: 'group', properties: row }, repeated: true };
  const primaryKey = { ...optional('primaryKey', t.string), repeated: true };
  return { kind: 'group', properties: [...NAMES, COLUMNS, primaryKey, rows, optional(SCHEMA, t.xml)] };
}

/** Throws a misfit unless the value could be sent. */
export function checkTables(value: unknown, kind: 'dataSet' | 'dataTable'): void {
  const writer = createTextWriter();
  writer.startElement(xmlName(kind));
  writeDataSet(writer, value, kind);
}

/** The schema that a value was read with, if its columns do not tell all of it. */
export function schemaOf(value: DataSet | DataTable): string | undefined {
  const read = schemasRead.get(value);
  return read && read.xml !== read.shown ? read.xml : undefined;
}

/** Takes `$schema` out of a value, and has that schema sent for as long as the value's columns match it. */
export function keepSchema(value: Record<string, unknown>): void {
  const xml = value[SCHEMA] as string | undefined;
  if (xml === undefined) return;
  delete value[SCHEMA];
  schemasRead.set(value, { xml, shown: printSchema(parseSchema(readElement(readerOf(xml)))) });
}
