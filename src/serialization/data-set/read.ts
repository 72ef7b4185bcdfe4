import type { DataRow, DataSet, DataTable } from '../../contract/data-set.js';
import type { DataType } from '../../contract/data-type.js';
import { SCHEMA_NAMESPACE } from '../../contract/names.js';
import { t } from '../../contract/t.js';
import { quote, readElement, readWhile, thenRead, xmlName, type XmlReader } from '../../xml/index.js';
import { endOfChildren, unexpectedNode } from '../children.js';
import { OBJECT_COST, SLOT_COST } from '../memory-cost.js';
import { readerOf } from '../references.js';
import { parseText, type TextForm } from '../text-form.js';
import { Misfit, within } from '../values/misfit.js';
import { NAMES, refuseReservedColumn } from './diffgram.js';
import {
  cellText,
  DIFFGRAM,
  encodeLocalName,
  MSDATA,
  parseSchema,
  printSchema,
  type Schema,
  schemasRead,
} from './schema.js';

const SCHEMA = /* @__PURE__ */ xmlName('schema', SCHEMA_NAMESPACE);

type Kind = 'dataSet' | 'dataTable';
type ParsedSchema = ReturnType<typeof parseSchema>;
type Section = 'current' | 'before' | 'errors';

/** What the start tag of a row says. `earlier` is the row that has its id already. */
interface RowStart {
  readonly id: string | undefined;
  readonly earlier: DataRow | undefined;
  readonly section: Section;
  readonly changes: string | undefined;
  readonly order: number;
}

/** Calls `readChild` on each child of the element that the reader is on, and passes its end. It may pause. */
function readChildren(reader: XmlReader, readChild: () => void): void {
  reader.readStartElement();
  thenRead(
    () => readWhile(reader, () => reader.isStartElement(), readChild),
    () => endOfChildren(reader),
  );
}

/** A table whose rows are being read. */
class TableReader {
  readonly table: DataTable;
  private readonly columns = new Map<
    string,
    { readonly name: string; readonly type: DataType; readonly text: TextForm }
  >();
  private readonly emptyRow: DataRow;
  private readonly byId = new Map<string | undefined, DataRow>();
  /** The rows as they came, and the place that each claims. */
  private readonly rows: DataRow[] = [];
  private readonly orders: number[] = [];

  constructor(described: Omit<DataTable, 'rows'>) {
    this.table = { ...described, rows: [] };
    for (const { name, type } of described.columns) {
      refuseReservedColumn(name);
      this.columns.set(encodeLocalName(name), { name, type: t[type], text: cellText(type) });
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
      return reader.skipOrPause();
    }
    const changes = reader.getAttribute(NAMES.hasChanges);
    const order = Number(reader.getAttribute(NAMES.rowOrder) ?? this.rows.length);
    thenRead(
      () => this.readCells(reader, readNested),
      (row) => this.add(row, { id, earlier, section, changes, order }),
    );
  }

  private add(row: DataRow, { id, earlier, section, changes, order }: RowStart): void {
    if (section === 'before' && earlier) {
      earlier.$state ??= 'modified';
      earlier.$original = row;
      return;
    }
    if (section === 'before') row.$state = 'deleted';
    else if (changes === 'inserted') row.$state = 'added';
    else if (changes === 'modified') row.$state = 'modified';
    this.byId.set(id, row);
    this.rows.push(row);
    this.orders.push(order);
  }

  private readCells(reader: XmlReader, readNested: () => void): DataRow {
    reader.chargeExpansion(OBJECT_COST + this.columns.size * SLOT_COST);
    const row = { ...this.emptyRow };
    const set = (encodedName: string, read: () => string | null): boolean => {
      const column = this.columns.get(encodedName);
      if (!column) return false;
      try {
        const text = read();
        row[column.name] = text === null ? null : parseText(reader, column.type, column.text, text);
        return true;
      } catch (error) {
        throw within(within(within(error, column.name), this.rows.length), this.table.name);
      }
    };
    for (const { localName, namespace, value } of reader.attributes()) {
      if (namespace === MSDATA && localName.startsWith('hidden')) set(localName.slice('hidden'.length), () => value);
      else if (namespace === '' || namespace === reader.namespace) set(localName, () => value);
    }
    /** Stops on the cell's end, or on its start if it is nil. */
    function readText(): string | null {
      if (reader.isNil()) return null;
      reader.readStartElement();
      const text = reader.readText();
      if (reader.nodeType === 'endElement') return text;
      throw new Misfit(`expected only text, but found ${reader.describeNode()}.`);
    }
    function readCell(): void {
      if (!set(reader.localName, readText)) readNested();
      else reader.skipOrPause();
    }
    return thenRead(
      () => readChildren(reader, readCell),
      () => row,
    );
  }

  finish(): DataTable {
    const { rows, orders } = this;
    const isSorted = orders.every((order, at) => at === 0 || orders[at - 1]! <= order);
    this.table.rows = isSorted ? rows : sortedBy(orders, rows);
    return this.table;
  }
}

/** The rows by their orders, and as they came where those are equal. Numbers alone sort several times faster. */
function sortedBy(orders: readonly number[], rows: readonly DataRow[]): DataRow[] {
  // A rowOrder is an int. One that is not gets some place, rather than failing the whole DataSet.
  const keys = new BigInt64Array(orders.length);
  for (let at = 0; at < keys.length; at++) keys[at] = (BigInt(orders[at]! | 0) << 32n) | BigInt(at);
  return Array.from(keys.sort(), (key) => rows[Number(key & 0xffffffffn)]!);
}

function readDiffGram(reader: XmlReader, schema: Schema): DataTable[] {
  const tables = new Map(schema.tables.map((table) => [encodeLocalName(table.name), new TableReader(table)]));

  function readRow(section: Section): void {
    const table = tables.get(reader.localName);
    if (!table) throw new Misfit(`its schema has no table or column ${quote(reader.localName)}.`);
    table.readRow(reader, section, () => readRow(section));
  }

  let isFirst = true;
  function readSection(): void {
    const section = reader.isStartElement(NAMES.before) ? 'before' : reader.isStartElement(NAMES.errors) && 'errors';
    // The current rows come first, under the DataSet's own name. Old rows must not pass for them.
    if (!section && (!isFirst || reader.namespace === DIFFGRAM)) throw unexpectedNode(reader, NAMES.before);
    isFirst = false;
    readChildren(reader, () => readRow(section || 'current'));
  }

  return thenRead(
    () => reader.isStartElement(NAMES.diffgram) && readChildren(reader, readSection),
    () => {
      if (reader.isStartElement()) throw unexpectedNode(reader, NAMES.diffgram);
      return [...tables.values()].map((table) => table.finish());
    },
  );
}

/** Reads the element of a DataSet or of a lone DataTable. It may pause. */
export function readDataSet(reader: XmlReader, kind: Kind): DataSet | DataTable {
  reader.readStartElement();
  if (!reader.isStartElement(SCHEMA)) throw unexpectedNode(reader, SCHEMA);
  const xml = reader.limitNodes("a DataSet's schema", () => reader.readOuterXml());
  // Each step goes through the whole schema.
  const afterPause = <T>(step: () => T): T => thenRead(() => reader.pauseIfDue(xml.length), step);
  const readTables = (schema: ParsedSchema): DataSet | DataTable =>
    thenRead(
      () => afterPause(() => readDiffGram(reader, schema)),
      (tables) => {
        endOfChildren(reader);
        return afterPause(() => toValue(kind, schema, xml, tables));
      },
    );
  return thenRead(() => afterPause(() => parseSchema(readElement(readerOf(xml)))), readTables);
}

function toValue(kind: Kind, schema: ParsedSchema, xml: string, tables: DataTable[]): DataSet | DataTable {
  const { name, namespace, mainTable, isFlat } = schema;
  const lone = tables.find((table) => table.name === mainTable) ?? tables[0];
  const value = kind === 'dataSet' ? { name, tables } : lone;
  if (!value) throw new Misfit('its schema has no table.');
  if (kind === 'dataTable' && tables.length > 1)
    throw new Misfit('it holds several tables, but the contract has a DataTable here.');
  if (isFlat) schemasRead.set(value, { xml, shown: printSchema(schema) });
  return namespace === '' ? value : Object.assign(value, { namespace });
}
