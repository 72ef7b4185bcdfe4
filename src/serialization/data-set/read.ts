import type { DataRow, DataSet, DataTable } from '../../contract/data-set.js';
import { SCHEMA_NAMESPACE } from '../../contract/names.js';
import { quote, readElement, xmlName, type XmlReader } from '../../xml/index.js';
import { endOfChildren, unexpectedNode } from '../children.js';
import { OBJECT_COST, SLOT_COST } from '../memory-cost.js';
import { readerOf } from '../references.js';
import type { TextForm } from '../text-form.js';
import { Misfit, within } from '../values/misfit.js';
import { NAMES, refuseReservedColumn } from './diffgram.js';
import { cellText, encodeLocalName, MSDATA, parseSchema, printSchema, type Schema, schemasRead } from './schema.js';

const SCHEMA = /* @__PURE__ */ xmlName('schema', SCHEMA_NAMESPACE);

type Section = 'current' | 'before' | 'errors';

/** A table whose rows are being read. */
class TableReader {
  readonly table: DataTable;
  private readonly columns = new Map<string, { readonly name: string; readonly text: TextForm }>();
  private readonly emptyRow: DataRow;
  private readonly byId = new Map<string | undefined, DataRow>();
  private readonly orders = new Map<DataRow, number>();

  constructor(described: Omit<DataTable, 'rows'>) {
    this.table = { ...described, rows: [] };
    for (const { name, type } of described.columns) {
      refuseReservedColumn(name);
      this.columns.set(encodeLocalName(name), { name, text: cellText(type) });
    }
    // Each column is an own property from the start, so assigning to one called __proto__ is only data.
    this.emptyRow = Object.fromEntries(described.columns.map(({ name }) => [name, null]));
  }

  /** Reads a row of `section`. An element in it that is no column goes to `readNested`. */
  readRow(reader: XmlReader, section: Section, readNested: () => void): void {
    const id = reader.getAttribute(NAMES.id);
    const earlier = id === undefined ? undefined : this.byId.get(id);
    if (section === 'errors') {
      const error = reader.getAttribute(NAMES.error);
      if (earlier && error) earlier.$error = error;
      return reader.skip();
    }
    const changes = reader.getAttribute(NAMES.hasChanges);
    const order = Number(reader.getAttribute(NAMES.rowOrder) ?? this.orders.size);
    const row = this.readCells(reader, readNested);
    if (section === 'before' && earlier) {
      earlier.$state ??= 'modified';
      earlier.$original = row;
      return;
    }
    if (section === 'before') row.$state = 'deleted';
    else if (changes === 'inserted') row.$state = 'added';
    else if (changes === 'modified') row.$state = 'modified';
    this.byId.set(id, row);
    this.orders.set(row, order);
  }

  private readCells(reader: XmlReader, readNested: () => void): DataRow {
    reader.chargeExpansion(OBJECT_COST + this.columns.size * SLOT_COST);
    const row = { ...this.emptyRow };
    const set = (encodedName: string, read: () => string | null): boolean => {
      const column = this.columns.get(encodedName);
      if (!column) return false;
      try {
        const text = read();
        row[column.name] = text === null ? null : column.text.parse(text);
        return true;
      } catch (error) {
        throw within(within(within(error, column.name), this.orders.size), this.table.name);
      }
    };
    for (const { localName, namespace, value } of reader.attributes()) {
      if (namespace === MSDATA && localName.startsWith('hidden')) set(localName.slice('hidden'.length), () => value);
      else if (namespace === '' || namespace === reader.namespace) set(localName, () => value);
    }
    const readCell = (): string | null => (reader.isNil() ? (reader.skip(), null) : reader.readString());
    reader.readStartElement();
    while (reader.isStartElement()) if (!set(reader.localName, readCell)) readNested();
    endOfChildren(reader);
    return row;
  }

  finish(): DataTable {
    this.table.rows = [...this.orders].sort((a, b) => a[1] - b[1]).map(([row]) => row);
    return this.table;
  }
}

function readDiffGram(reader: XmlReader, schema: Schema): DataTable[] {
  const tables = new Map(schema.tables.map((table) => [encodeLocalName(table.name), new TableReader(table)]));

  function readRow(section: Section): void {
    const table = tables.get(reader.localName);
    if (!table) throw new Misfit(`its schema has no table or column ${quote(reader.localName)}.`);
    table.readRow(reader, section, () => readRow(section));
  }

  if (reader.isStartElement(NAMES.diffgram)) {
    reader.readStartElement();
    while (reader.isStartElement()) {
      const section = reader.isStartElement(NAMES.before) ? 'before' : reader.isStartElement(NAMES.errors) && 'errors';
      reader.readStartElement();
      while (reader.isStartElement()) readRow(section || 'current');
      endOfChildren(reader);
    }
    endOfChildren(reader);
  }
  if (reader.isStartElement()) throw unexpectedNode(reader, NAMES.diffgram);
  return [...tables.values()].map((table) => table.finish());
}

/** Reads the element of a DataSet or of a lone DataTable. */
export function readDataSet(reader: XmlReader, kind: 'dataSet' | 'dataTable'): DataSet | DataTable {
  reader.readStartElement();
  if (!reader.isStartElement(SCHEMA)) throw unexpectedNode(reader, SCHEMA);
  const xml = reader.readOuterXml();
  const schema = parseSchema(readElement(readerOf(xml)));
  const tables = readDiffGram(reader, schema);
  endOfChildren(reader);

  const { name, namespace, mainTable, isFlat } = schema;
  const lone = tables.find((table) => table.name === mainTable) ?? tables[0];
  const value = kind === 'dataSet' ? { name, tables } : lone;
  if (!value) throw new Misfit('its schema has no table.');
  if (kind === 'dataTable' && tables.length > 1) throw new Misfit('it holds several tables. Declare it as t.dataSet.');
  if (isFlat) schemasRead.set(value, { xml, shown: printSchema(schema) });
  return namespace === '' ? value : Object.assign(value, { namespace });
}
