// In rpc/encoded a value needs no schema: PHP, Perl and Axis send structs, arrays and Maps that describe themselves.
import type { CoreType, QualifiedName } from '../../contract/data-type.js';
import { isObjectType } from '../../contract/inheritance.js';
import { SCHEMA_NAMESPACE } from '../../contract/names.js';
import { t } from '../../contract/t.js';
import { ExcerptingReader, formatFloat, parseDouble, readWhile, thenRead, trimWhitespace } from '../../xml/index.js';
import { xmlName, type Excerpt, type XmlReader } from '../../xml/index.js';
import { resolveQName } from '../../xml/qualified-names.js';
import { readRestAsXml, readStartTag } from '../any-xml.js';
import { cached } from '../cached.js';
import { readEach } from '../child-loop.js';
import { endOfChildren } from '../children.js';
import type { Compiler, Content } from '../codec.js';
import { currentName, isNil, typeNameOf, typeTextOf } from '../instance-attributes.js';
import { OBJECT_COST } from '../memory-cost.js';
import type { ReadScope } from '../references.js';
import { APACHE_MAP, GENERIC_ARRAY, SOAP_ENCODINGS, STRUCT } from '../values/foreign-types.js';
import { Held, hold, recall, release } from '../values/held.js';
import { Misfit, within } from '../values/misfit.js';
import { check } from '../values/primitives.js';
import { apacheMapContent, mapAsObject } from './apache-map.js';
import { named, readItems } from './encoded-children.js';

const { soap11, soap12 } = SOAP_ENCODINGS;
const ITEM_TYPES = [named('arrayType', soap11), named('itemType', soap12)];
const ARRAY_SIZE = named('arraySize', soap12);
/** Where SOAP::Lite puts the name of a Perl package. */
const PERL_NAMESPACE = 'http://namespaces.soaplite.com/perl';

/** The arrays that stand for a member which came several times. */
const repeats = new WeakSet<object>();

/** The item types that arrays came with. */
export const itemTypesRead = new WeakMap<object, CoreType>();

const isOfEncoding = ({ namespace }: QualifiedName): boolean => namespace === soap11 || namespace === soap12;
const isApache = (label: QualifiedName | undefined, name: string): boolean =>
  label?.name === name && label.namespace === APACHE_MAP.namespace;

/** Whether a type is Apache's Map. */
export const isApacheMap = (label: QualifiedName | undefined): boolean => isApache(label, APACHE_MAP.name);

/** Whether a label says no more than that the value has members. */
function isStruct(label: QualifiedName): boolean {
  if (label.namespace === SCHEMA_NAMESPACE) return label.name === t.any.name;
  return label.name === 'SOAPStruct' || (label.name === STRUCT.name && isOfEncoding(label));
}

/** `xsd:int[3]` in SOAP 1.1, and `xsd:int` in SOAP 1.2. */
const itemLabelOf = (reader: XmlReader): string | undefined =>
  reader.getAttribute(ITEM_TYPES[0]!) ?? reader.getAttribute(ITEM_TYPES[1]!);

function isArray(reader: XmlReader, label: QualifiedName | undefined): boolean {
  if (itemLabelOf(reader) !== undefined || reader.getAttribute(ARRAY_SIZE) !== undefined) return true;
  return isApache(label, 'Vector') || (label?.name === GENERIC_ARRAY.name && isOfEncoding(label));
}

/** PHP has one empty value for lists, Maps and structs. */
const isEmptyArray = (reader: XmlReader): boolean =>
  itemLabelOf(reader)?.endsWith('[0]') === true || reader.getAttribute(ARRAY_SIZE) === '0';

/** PHP and Perl call every integer an int and every fraction a float, whatever its size or precision. */
function readNumber(reader: XmlReader, type: CoreType): Held {
  if (type === t.int) {
    const value = reader.readInt64();
    return BigInt.asIntN(32, value) === value ? new Held(t.int, Number(value)) : new Held(t.long, value);
  }
  const value = reader.readDouble();
  const isFloat = !Number.isFinite(value) || parseDouble(formatFloat(Math.fround(value))) === value;
  return new Held(isFloat ? t.float : t.double, value);
}

function readArray(reader: XmlReader, scope: ReadScope, compiler: Compiler, array: unknown[]): unknown {
  const [text, , ranks] = itemLabelOf(reader)?.split('[', 3) ?? [];
  const name = text && ranks === undefined ? resolveQName(text, reader) : undefined;
  const item = name && compiler.known.find(currentName(name.localName, name.namespace), t.any);
  if (item) itemTypesRead.set(array, item);
  function readItem(): unknown {
    // An item that names no type has that of its array.
    const isBare = item && !typeNameOf(reader) && !isNil(reader) && compiler.dialect.refOf(reader) === undefined;
    if (!isBare || item === t.any) return compiler.slot(t.any).read(reader, scope);
    return thenRead(
      () => compiler.slot(item).read(reader, scope),
      (value) => compiler.known.inAny(item, value),
    );
  }
  scope.charge(OBJECT_COST);
  return readItems(reader, hold(GENERIC_ARRAY, array) as unknown[], readItem);
}

function addMember(struct: Record<string, unknown>, key: string, value: unknown): void {
  if (!Object.hasOwn(struct, key)) {
    // Unlike assigning, this makes "__proto__" an ordinary property.
    const property = { value: release(value, struct, key), writable: true, enumerable: true, configurable: true };
    return void Object.defineProperty(struct, key, property);
  }
  if (!repeats.has(struct[key] as object)) {
    const first = recall(struct[key], struct, key);
    const items = hold(GENERIC_ARRAY, []) as unknown[];
    items.push(release(first, items, 0));
    repeats.add((struct[key] = items));
  }
  const items = struct[key] as unknown[];
  items.push(release(value, items, items.length));
}

/** Reads an element that is neither an array nor a Map, and has no known type. */
function readStruct(reader: XmlReader, scope: ReadScope, compiler: Compiler): unknown {
  const endExcerpt = reader instanceof ExcerptingReader ? reader.beginExcerpt() : undefined;
  const tag = readStartTag(reader, compiler);
  const text = reader.readText();
  const [label, isLeaf] = [tag?.type, reader.nodeType === 'endElement'];
  if (isLeaf && !tag) {
    reader.readEndElement();
    return text === '' ? {} : text;
  }
  if (tag?.attributes || trimWhitespace(text) !== '') return readRestAsXml(reader, scope, compiler, text, tag);
  scope.charge(OBJECT_COST);
  const struct = hold(label && !isStruct(label) ? { ...STRUCT, ...label } : STRUCT, {}) as Record<string, unknown>;
  const { read } = compiler.slot(t.any);
  const readMembers = (): void =>
    readEach(reader, {
      step: () => reader.localName,
      read: () => read(reader, scope),
      add: (value, key) => addMember(struct, key, value),
    });
  return thenRead(readMembers, () => {
    if (reader.nodeType === 'text' && endExcerpt) return readAgainAsXml(reader, scope, compiler, endExcerpt);
    endOfChildren(reader);
    return struct;
  });
}

/** Text after its first child shows that an element is no struct. */
function readAgainAsXml(reader: XmlReader, scope: ReadScope, compiler: Compiler, endExcerpt: () => Excerpt): unknown {
  const skipRest = (): void =>
    readWhile(
      reader,
      () => reader.nodeType !== 'endElement',
      () => reader.skipOrPause(),
    );
  return thenRead(skipRest, () => {
    const excerpt = endExcerpt();
    reader.readEndElement();
    scope.charge(excerpt.size);
    const copy = scope.adopt(excerpt.open());
    return readRestAsXml(copy, scope, compiler, '', readStartTag(copy, compiler));
  });
}

/** The forms of the values that a `t.any` holds with no descriptor. */
export const genericContents = cached((compiler: Compiler): Record<'struct' | 'array' | 'map', Content> => {
  const map = apacheMapContent(APACHE_MAP, compiler);
  const struct: Content = {
    write(writer, value, scope) {
      const { write } = compiler.slot(t.any);
      for (const [key, member] of Object.entries(value as object)) {
        if (member === undefined) continue;
        try {
          const name = xmlName(key);
          const isRepeated = repeats.has(member);
          for (const [index, each] of (isRepeated ? (member as unknown[]) : [member]).entries()) {
            writer.startElement(name);
            write(writer, isRepeated ? recall(each, member, index) : recall(each, value as object, key), scope);
            writer.endElement();
          }
        } catch (error) {
          throw within(error, key, value);
        }
      }
    },
    read: (reader, scope) => readStruct(reader, scope, compiler),
  };
  return {
    struct,
    array: {
      ...struct,
      create: () => [],
      read: (reader, scope, into) => readArray(reader, scope, compiler, into ?? []),
    },
    map: {
      ...map,
      read: (reader, scope, into) => map.read(reader, scope, hold(APACHE_MAP, into ?? new Map()) as never),
    },
  };
});

function anyContentAt(reader: XmlReader, label: QualifiedName | undefined, compiler: Compiler): Content | undefined {
  const contents = genericContents(compiler);
  const type = label && compiler.known.find(label, t.any);
  if (type === t.int || type === t.float) return { ...contents.struct, read: () => readNumber(reader, type) };
  if (type && type !== t.any) return undefined;
  return isArray(reader, label) ? contents.array : isApacheMap(label) ? contents.map : contents.struct;
}

/** SOAP::Lite sends any string that is not plain ASCII as base64. */
const base64AsText: Content = {
  write: (writer, value) => writer.writeString(check.string(value)),
  read(reader) {
    const bytes = reader.readBytes();
    try {
      return new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(bytes);
    } catch (cause) {
      throw new Misfit('expected a string, but it holds bytes that are not UTF-8.', { cause });
    }
  },
};

/** How to read an element whose label is a generic one, and not that of its declared type. */
export function genericContentAt(reader: XmlReader, declared: CoreType, compiler: Compiler): Content | undefined {
  if (declared === t.string) return /:base64(Binary)?$/.test(typeTextOf(reader)) ? base64AsText : undefined;
  // Hexadecimal digits would pass for base64.
  if (declared === t.bytes && typeTextOf(reader).endsWith(':hexBinary'))
    throw new Misfit('it came as hexBinary, but the contract has base64Binary.');
  if (declared.kind === 'dictionary' && typeTextOf(reader).endsWith(':Map'))
    return apacheMapContent(declared, compiler);
  if (declared.kind === 'any') return anyContentAt(reader, typeNameOf(reader), compiler);
  if (!isObjectType(declared)) return undefined;
  const label = typeNameOf(reader);
  if (!label || compiler.known.find(label, declared)) return undefined;
  if (isApacheMap(label)) return mapAsObject(declared, compiler);
  const isPerlName = label.namespace === PERL_NAMESPACE && label.name === declared.name;
  return isStruct(label) || isPerlName || isEmptyArray(reader) ? compiler.content(declared) : undefined;
}
