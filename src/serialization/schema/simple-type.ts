import { invalidContract } from '../../contract/checks.js';
import type { CoreType, DataType, ListType } from '../../contract/data-type.js';
import { unwrap } from '../../contract/data-type.js';
import {
  quote,
  readWhile,
  thenRead,
  trimWhitespace,
  xmlSymbol,
  type XmlReader,
  type XmlWriter,
} from '../../xml/index.js';
import { swaRefText } from '../bytes.js';
import type { Content } from '../codec.js';
import { enumText } from '../enums.js';
import type { WriteScope } from '../references.js';
import { parseText, patternText, primitiveText, wordsOf } from '../text-form.js';
import { Misfit, within } from '../values/misfit.js';
import { check, checkItems } from '../values/primitives.js';

/** The text of an attribute or of simple content. A QName needs the namespaces of the element that it is in. */
export interface SimpleType {
  /** The element's start tag is still open. */
  format(value: unknown, writer: XmlWriter, scope: WriteScope): string;
  /** The reader is on the element's start or end. A list may pause. */
  parse(text: string, reader: XmlReader): unknown;
}

/** `prefix:name`, with a new prefix that it declares on the open start tag. */
export function formatQName(name: string, namespace: string, writer: XmlWriter, scope: WriteScope): string {
  const prefix = namespace && scope.newPrefix();
  writer.declareNamespace(xmlSymbol(namespace), prefix);
  return prefix ? `${prefix}:${name}` : name;
}

const qname: SimpleType = {
  format(value, writer, scope) {
    const { name, namespace } = check.qname(value);
    return name && formatQName(name, namespace, writer, scope);
  },
  parse(given, reader) {
    const text = trimWhitespace(given);
    const colon = text.indexOf(':');
    const namespace = text && reader.lookupNamespace(text.slice(0, Math.max(colon, 0)));
    if (namespace === undefined) throw new Misfit(`the prefix of ${quote(text)} is not declared.`);
    return check.qname({ name: text.slice(colon + 1), namespace });
  },
};

function list({ item }: ListType): SimpleType {
  const { format, parse } = simpleType(item);
  return {
    format(value, writer, scope) {
      const words = checkItems(value, (each) => {
        const word = format(each, writer, scope);
        if (/^[^ \t\r\n]+$/.test(word)) return word;
        throw new Misfit('an item of an xml.list cannot be empty or hold white space, which separates the items.');
      });
      return words.join(' ');
    },
    parse(text, reader) {
      const items: unknown[] = [];
      const nextWord = wordsOf(text);
      let word = nextWord();
      function parseWord(): void {
        try {
          items.push(parse(word!, reader));
        } catch (error) {
          throw within(error, items.length);
        }
        word = nextWord();
      }
      return thenRead(
        () => readWhile(reader, () => word !== undefined, parseWord),
        () => items,
      );
    },
  };
}

/** Compiles a type that is written as text. `name` is its attribute's step in a path. */
export function simpleType(wrapped: DataType, name?: string): SimpleType {
  const { type } = unwrap(wrapped);
  if (type.kind === 'list') return list(type);
  if (type.kind === 'primitive' && type.name === 'swaRef') return swaRefText;
  if (type.kind !== 'primitive' && type.kind !== 'enum')
    throw invalidContract(`${type.name} is written as text here, so it must be a primitive, an enum or an xml.list.`);
  const form =
    type.kind === 'enum'
      ? enumText(type)
      : type.primitive !== 'qname' && (patternText(type) ?? primitiveText(type.primitive));
  return form ? { format: form.format, parse: (text, reader) => parseText(reader, wrapped, form, text, name) } : qname;
}

/** The XML form of an element whose value is parsed from its text, such as an `xml.list`. */
export function simpleContent(type: CoreType): Content {
  const { format, parse } = simpleType(type);
  return {
    write: (writer, value, scope) => writer.writeString(format(value, writer, scope)),
    read(reader) {
      reader.readStartElement();
      const text = reader.readText();
      if (reader.nodeType !== 'endElement') throw new Misfit(`expected only text, but found ${reader.describeNode()}.`);
      return thenRead(
        () => parse(text, reader),
        (value) => {
          reader.readEndElement();
          return value;
        },
      );
    },
  };
}

/** The XML form of an element that holds an `xml.list`. */
export const listContent: (type: ListType) => Content = simpleContent;
