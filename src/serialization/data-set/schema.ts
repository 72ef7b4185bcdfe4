import type { DataColumn, DataColumnType, DataTable } from '../../contract/data-set.js';
import { encodeName, SCHEMA_NAMESPACE } from '../../contract/names.js';
import { t } from '../../contract/t.js';
import { escapeAttribute, formatName, parseBoolean, quote, type XmlElement } from '../../xml/index.js';
import { primitiveText, type TextForm } from '../text-form.js';
import { Misfit } from '../values/misfit.js';
import { check } from '../values/primitives.js';

/** The namespace of .NET's additions to the schema and to rows. */
export const MSDATA = 'urn:schemas-microsoft-com:xml-msdata';
/** The namespace of a DiffGram. */
export const DIFFGRAM = 'urn:schemas-microsoft-com:xml-diffgram-v1';

/** .NET Framework's assemblies, which later versions of .NET understand too. */
const FRAMEWORK = 'Version=4.0.0.0, Culture=neutral, PublicKeyToken=b77a5c561934e089';

/** The columns whose .NET type the schema must name, and the schema type that it gives them. */
const CLR_TYPES: Partial<Record<DataColumnType, { readonly clr: string; readonly schema: string }>> = {
  guid: { clr: `System.Guid, mscorlib, ${FRAMEWORK}`, schema: 'string' },
  char: { clr: 'System.Char', schema: 'string' },
  uri: { clr: `System.Uri, System, ${FRAMEWORK}`, schema: 'anyURI' },
  dateTimeOffset: { clr: 'System.DateTimeOffset', schema: 'anyType' },
};

/** The types that a column can have. */
export const COLUMN_TYPES =
  'string boolean byte sbyte short ushort int uint long ulong float double decimal dateTime timeSpan bytes uri guid char dateTimeOffset'.split(
    ' ',
  ) as DataColumnType[];

/** The text of a column's cells. */
export function cellText(type: DataColumnType): TextForm {
  return type === 'char' ? { format: check.char, parse: check.char } : primitiveText(type);
}

/** A table's or column's name in XML. Unlike a member's, it is decoded again, so what looks encoded is escaped. */
export function encodeLocalName(name: string): string {
  return encodeName(name.replace(/_(?=[xX](?:[\da-fA-F]{4}){1,2}_)/g, '_x005F_'));
}

function decodeLocalName(name: string): string {
  return name.replace(/_[xX]((?:[\da-fA-F]{4}){1,2})_/g, (escape, hex: string) =>
    parseInt(hex, 16) <= 0x10ffff ? String.fromCodePoint(parseInt(hex, 16)) : escape,
  );
}

/** What a schema says: a DataSet without rows. */
export interface Schema {
  readonly name: string;
  readonly namespace: string;
  readonly tables: readonly Omit<DataTable, 'rows'>[];
  /** The table that a lone DataTable is. */
  readonly mainTable: string | undefined;
}

function tag(name: string, attributes: Record<string, string | false | undefined>, content = ''): string {
  const pairs = Object.entries(attributes).map(([key, value]) =>
    typeof value === 'string' ? ` ${key}="${escapeAttribute(value)}"` : '',
  );
  return `<xs:${name}${pairs.join('')}>${content}</xs:${name}>`;
}

function printColumn({ name, type, allowNull = true, maxLength }: DataColumn): string {
  const base = `xs:${CLR_TYPES[type]?.schema ?? t[type].name}`;
  const facet =
    type === 'char'
      ? tag('length', { value: '1' })
      : maxLength !== undefined && tag('maxLength', { value: String(maxLength) });
  const attributes = {
    name: encodeLocalName(name),
    'msdata:DataType': type !== 'char' && CLR_TYPES[type]?.clr,
    type: !facet && base,
    minOccurs: allowNull && '0',
  };
  return tag('element', attributes, facet ? tag('simpleType', {}, tag('restriction', { base }, facet)) : '');
}

function printKeys({ tables, namespace }: Schema): string {
  const path = (name: string): string => (namespace ? 'mstns:' : '') + encodeLocalName(name);
  const keyed = tables.filter(({ primaryKey }) => primaryKey?.length);
  const keys = keyed.map(({ name, primaryKey }, index) => {
    const attributes = {
      name: index === 0 ? 'Constraint1' : `${encodeLocalName(name)}_Constraint1`,
      'msdata:ConstraintName': index > 0 && 'Constraint1',
      'msdata:PrimaryKey': 'true',
    };
    const fields = primaryKey!.map((column) => tag('field', { xpath: path(column) }));
    return tag('unique', attributes, tag('selector', { xpath: `.//${path(name)}` }) + fields.join(''));
  });
  return keys.join('');
}

/** The inline schema, as .NET writes it. */
export function printSchema(schema: Schema): string {
  const { namespace, mainTable } = schema;
  const name = encodeLocalName(schema.name);
  const tables = schema.tables.map(({ name: table, columns }) => {
    const sequence = columns.length > 0 ? tag('sequence', {}, columns.map(printColumn).join('')) : '';
    return tag('element', { name: encodeLocalName(table) }, tag('complexType', {}, sequence));
  });
  const choice = tag('choice', { minOccurs: '0', maxOccurs: 'unbounded' }, tables.join(''));
  const main = mainTable && encodeLocalName(namespace ? `${namespace}:${mainTable}` : mainTable);
  const root = { name, 'msdata:IsDataSet': 'true', 'msdata:MainDataTable': main, 'msdata:UseCurrentLocale': 'true' };
  const qualified = namespace && {
    targetNamespace: namespace,
    'xmlns:mstns': namespace,
    attributeFormDefault: 'qualified',
    elementFormDefault: 'qualified',
  };
  return tag(
    'schema',
    { id: name, 'xmlns:xs': SCHEMA_NAMESPACE, xmlns: namespace, 'xmlns:msdata': MSDATA, ...qualified },
    tag('element', root, tag('complexType', {}, choice) + printKeys(schema)),
  );
}

function unsupported(what: string): Misfit {
  return new Misfit(`${what} is not supported in a DataSet.`);
}

function columnTypeOf(element: XmlElement, restriction: XmlElement | undefined): DataColumnType {
  const clr = element.attribute('DataType', MSDATA)?.split(',')[0]!.trim();
  if (clr !== undefined) {
    const type = COLUMN_TYPES.find((each) => CLR_TYPES[each]?.clr.split(',')[0] === clr);
    if (type) return type;
    throw unsupported(`a column of the type ${quote(clr)}`);
  }
  if (restriction?.element('length')?.attribute('value') === '1') return 'char';
  const name = (restriction?.attribute('base') ?? element.attribute('type'))?.split(':').at(-1);
  // The text of any other schema type loses nothing.
  return COLUMN_TYPES.find((type) => t[type].name === name && type !== 'char') ?? 'string';
}

function parseColumn(element: XmlElement): DataColumn {
  const restriction = element.element('simpleType')?.element('restriction');
  const column: DataColumn = { name: nameOf(element), type: columnTypeOf(element, restriction) };
  const isRequired =
    element.localName === 'attribute'
      ? element.attribute('use') === 'required'
      : element.attribute('minOccurs') !== '0';
  if (isRequired && element.attribute('nillable') !== 'true') column.allowNull = false;
  const maxLength = restriction?.element('maxLength')?.attribute('value');
  if (maxLength !== undefined) column.maxLength = Number(maxLength);
  return column;
}

function nameOf(element: XmlElement): string {
  const name = element.attribute('name');
  if (name) return decodeLocalName(name);
  throw new Misfit(`an xs:${element.localName} in its schema has no name.`);
}

function isTrue(element: XmlElement, name: string): boolean {
  return parseBoolean(element.attribute(name, MSDATA) ?? '') === true;
}

/** The last step of the path in a key's selector or field. */
function stepOf(element: XmlElement | undefined): string {
  const steps = (element?.attribute('xpath') ?? '').split(/[/:@]/);
  return decodeLocalName(steps.at(-1)!);
}

/** What a DataSet's schema is made of. Annotations and the facets of a restriction say nothing about a value's shape. */
const SCHEMA_PARTS =
  /^(import|include|element|attribute|any|anyAttribute|(complex|simple)(Type|Content)|sequence|choice|all|group|attributeGroup|extension|restriction|list|union|unique|key|keyref|selector|field|annotation)$/;

/** An unknown element would be passed over, and with it a table, a column or a key. */
function refuseStrangers(schema: XmlElement): void {
  const parents = [schema];
  for (const parent of parents) {
    for (const child of parent.elements()) {
      if (child.namespace !== SCHEMA_NAMESPACE || !SCHEMA_PARTS.test(child.localName))
        throw new Misfit(`its schema has the unknown element ${quote(formatName(child))}.`);
      if (!['annotation', 'restriction'].includes(child.localName)) parents.push(child);
    }
  }
}

/** Reads an inline schema. `isFlat` is false if its rows nest or have attributes as cells, which we never write. */
export function parseSchema(schema: XmlElement): Schema & { readonly isFlat: boolean } {
  refuseStrangers(schema);
  if (schema.element('import')) throw unsupported('a table in a namespace of its own');
  const root = schema.elements('element').find((element) => isTrue(element, 'IsDataSet'));
  if (!root) throw new Misfit('its schema has no element with msdata:IsDataSet.');
  const globals = new Map(schema.elements().map((each) => [`${each.localName} ${each.attribute('name')}`, each]));
  const global = (kind: string, name?: string) => globals.get(`${kind} ${name?.split(':').at(-1)}`);
  const typeOf = (element: XmlElement) =>
    element.element('complexType') ?? global('complexType', element.attribute('type'));
  const childrenOf = (type: XmlElement | undefined): XmlElement[] =>
    (type?.elements() ?? [])
      .flatMap((group) => group.elements('element'))
      .map((element) => global('element', element.attribute('ref')) ?? element);

  const tables = new Map<string, Omit<DataTable, 'rows'>>();
  const found = new Set(childrenOf(typeOf(root)));
  const types = new Set<XmlElement | undefined>();
  let isFlat = true;
  for (const element of found) {
    const type = typeOf(element);
    if (type?.element('simpleContent') || type?.element('complexContent'))
      throw unsupported('a table with text content');
    if (type && types.has(type)) throw unsupported('a type that two tables share');
    types.add(type);
    const columns = type?.elements('attribute') ?? [];
    isFlat &&= columns.length === 0;
    const elements = childrenOf(type).filter((child) => {
      if (found.has(child) || (typeOf(child) && !child.attribute('DataType', MSDATA))) {
        found.add(child);
        return (isFlat = false);
      }
      if (child.parent === schema) throw unsupported('a column that refers to a global element');
      return true;
    });
    tables.set(nameOf(element), { name: nameOf(element), columns: [...elements, ...columns].map(parseColumn) });
  }
  for (const key of [root, ...found].flatMap((element) => element.elements())) {
    const table = isTrue(key, 'PrimaryKey') && tables.get(stepOf(key.element('selector')));
    if (table) table.primaryKey = key.elements('field').map(stepOf);
  }
  const main = root.attribute('MainDataTable', MSDATA);
  const namespace = schema.attribute('targetNamespace') ?? '';
  const mainTable = main && decodeLocalName(main).replace(namespace && `${namespace}:`, '');
  return { name: nameOf(root), namespace, tables: [...tables.values()], mainTable, isFlat };
}

/** The schemas that values were read with, so that one sent on unchanged keeps what its value does not show. */
export const schemasRead = new WeakMap<object, { readonly xml: string; readonly shown: string }>();
