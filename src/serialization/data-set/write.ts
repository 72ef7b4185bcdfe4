import type { DataColumn, DataRow, DataTable } from '../../contract/data-set.js';
import { quote, XML_NAMESPACE, xmlName, type XmlWriter } from '../../xml/index.js';
import { expected, Misfit, within } from '../values/misfit.js';
import { check, checkItems, checkObject, checkProperty } from '../values/primitives.js';
import { NAMES, refuseReservedColumn, ROW_KEYS } from './diffgram.js';
import { cellText, COLUMN_TYPES, encodeLocalName, printSchema, type Schema, schemasRead } from './schema.js';

const SPACE = /* @__PURE__ */ xmlName('space', XML_NAMESPACE);
const TABLE_KEYS = ['name', 'namespace', 'columns', 'primaryKey', 'rows'];
const CHANGES = { unchanged: undefined, added: 'inserted', modified: 'modified', deleted: undefined };

function checkName(value: unknown): string {
  if (typeof value === 'string' && value !== '') return value;
  throw expected('a string that is not empty', value);
}

function optional<T>(checkValue: (value: unknown) => T): (value: unknown) => T | undefined {
  return (value) => (value === undefined ? undefined : checkValue(value));
}

function oneOf<T extends string>(choices: readonly T[]): (value: unknown) => T {
  return (value) => {
    if (choices.includes(value as T)) return value as T;
    throw expected(`a string from: ${choices.join(', ')}`, value);
  };
}

function listOfNamed<T extends { name: string }>(checkItem: (value: unknown) => T): (value: unknown) => T[] {
  return (value) => {
    const items = checkItems(value, checkItem);
    const names = new Set<string>();
    const twin = items.find(({ name }) => names.has(name) || !names.add(name));
    if (twin) throw new Misfit(`two of them are called ${quote(twin.name)}.`);
    return items;
  };
}

/** Checks an object that may have only the properties `keys`, since any other would be dropped. */
function checkShape(value: unknown, keys: readonly string[]): Record<string, unknown> {
  const object = checkObject(value, `{ ${keys.join(', ')} }`);
  const stranger = Object.keys(object).find((key) => !keys.includes(key) && object[key] !== undefined);
  if (stranger === undefined) return object;
  throw new Misfit(`it cannot have ${quote(stranger)}. It takes: ${keys.join(', ')}.`);
}

function checkColumn(value: unknown): DataColumn {
  const column = checkShape(value, ['name', 'type', 'allowNull', 'maxLength']);
  refuseReservedColumn(checkProperty(column, 'name', checkName));
  checkProperty(column, 'type', oneOf(COLUMN_TYPES));
  checkProperty(column, 'allowNull', optional(check.boolean));
  checkProperty(column, 'maxLength', optional(check.uint));
  return value as DataColumn;
}

const checkState = /* @__PURE__ */ optional(oneOf(Object.keys(CHANGES)));

function checkRow(value: unknown): void {
  const row = checkObject(value);
  const state = checkProperty(row, '$state', checkState);
  if (checkProperty(row, '$original', optional(checkObject)) && state === undefined) {
    throw new Misfit("it has $original, but no $state, so the change would be lost. Set $state to 'modified'.");
  }
  checkProperty(row, '$error', optional(check.string));
}

function checkTable(value: unknown): DataTable {
  const table = checkShape(value, TABLE_KEYS);
  checkProperty(table, 'name', checkName);
  const names = checkProperty(table, 'columns', listOfNamed(checkColumn)).map(({ name }) => name);
  checkProperty(
    table,
    'primaryKey',
    optional((key) => checkItems(key, oneOf(names))),
  );
  checkProperty(table, 'rows', (rows) => checkItems(rows, checkRow));
  return value as DataTable;
}

/** What each section of a DiffGram has of a row: its cells, an empty element, or nothing. */
const SECTIONS = {
  current: (row: DataRow) => (row.$state === 'deleted' ? undefined : row),
  before: (row: DataRow) => (row.$state === 'deleted' || row.$state === 'modified') && (row.$original ?? row),
  errors: (row: DataRow) => (row.$error ? {} : undefined),
};

function writeRows(writer: XmlWriter, table: DataTable, namespace: string, section: keyof typeof SECTIONS): void {
  const rowName = xmlName(encodeLocalName(table.name), namespace);
  const columns = table.columns.map(({ name, type, allowNull = true }) => {
    return { name, allowNull, element: xmlName(encodeLocalName(name), namespace), text: cellText(type) };
  });
  const keys = new Set([...ROW_KEYS, ...columns.map(({ name }) => name)]);

  function writeCells(cells: Record<string, unknown>): void {
    const stranger = Object.keys(cells).find((key) => !keys.has(key));
    if (stranger !== undefined) throw new Misfit(`the table has no column ${quote(stranger)}.`);
    for (const { name, allowNull, element, text } of columns) {
      const value = Object.hasOwn(cells, name) ? cells[name] : undefined;
      if (allowNull && (value === null || value === undefined)) continue;
      try {
        const content = text.format(value);
        writer.startElement(element, '');
        if (/^\p{White_Space}+$/u.test(content)) writer.writeAttribute(SPACE, 'preserve', 'xml');
        writer.writeString(content);
        writer.endElement();
      } catch (error) {
        throw within(error, name);
      }
    }
  }

  for (const [index, row] of table.rows.entries()) {
    const cells = SECTIONS[section](row);
    if (!cells) continue;
    try {
      writer.startElement(rowName, '');
      writer.writeAttribute(NAMES.id, table.name + (index + 1));
      if (section === 'errors') {
        writer.writeAttribute(NAMES.error, row.$error!);
      } else {
        writer.writeAttribute(NAMES.rowOrder, String(index));
        const changes = section === 'current' && CHANGES[row.$state ?? 'unchanged'];
        if (changes) writer.writeAttribute(NAMES.hasChanges, changes);
        if (row.$error && (section === 'current' || row.$state === 'deleted'))
          writer.writeAttribute(NAMES.hasErrors, 'true');
        writeCells(cells);
      }
      writer.endElement();
    } catch (error) {
      throw within(within(error, index), 'rows');
    }
  }
}

/** Writes the content of a DataSet or of a lone DataTable. */
export function writeDataSet(writer: XmlWriter, value: unknown, kind: 'dataSet' | 'dataTable'): void {
  const isSet = kind === 'dataSet';
  const given = checkShape(value, isSet ? ['name', 'namespace', 'tables'] : TABLE_KEYS);
  const name = checkProperty(given, 'name', checkName);
  const namespace = checkProperty(given, 'namespace', optional(check.string)) ?? '';
  const tables = isSet ? checkProperty(given, 'tables', listOfNamed(checkTable)) : [checkTable(given)];
  const apart = tables.find((table) => (table.namespace ?? namespace) !== namespace);
  if (apart) throw new Misfit(`the table ${quote(apart.name)} has a namespace of its own, which is not supported.`);
  const schema: Schema = { name: isSet ? name : 'NewDataSet', namespace, tables, mainTable: isSet ? undefined : name };
  const shown = printSchema(schema);
  const read = schemasRead.get(given);
  writer.writeXml(read?.shown === shown ? read.xml : shown);

  writer.startElement(NAMES.diffgram, 'diffgr');
  writer.declareNamespace(NAMES.rowOrder.namespaceSymbol, 'msdata');
  for (const section of ['current', 'before', 'errors'] as const) {
    const hasRows = ({ rows }: DataTable): boolean =>
      rows.some((row) => section === 'current' || SECTIONS[section](row));
    if (!tables.some(hasRows)) continue;
    if (section !== 'current') writer.startElement(NAMES[section]);
    else writer.startElement(xmlName(isSet ? encodeLocalName(name) : 'DocumentElement', namespace), '');
    for (const [index, table] of tables.entries()) {
      try {
        writeRows(writer, table, namespace, section);
      } catch (error) {
        throw isSet ? within(within(error, index), 'tables') : error;
      }
    }
    writer.endElement();
  }
  writer.endElement();
}
