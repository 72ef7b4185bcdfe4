import type { PrimitiveType } from '../contract/data-type.js';
import { SYSTEM_NAMESPACE } from '../contract/names.js';
import { xmlName, type XmlDateTime, type XmlReader } from '../xml/index.js';
import { bytesContent } from './bytes.js';
import { endOfChildren, isOnElement } from './children.js';
import type { Content } from './codec.js';
import { patternText, primitiveText, type TextForm, toDateTimeOffset } from './text-form.js';
import { toDate } from './values/date-time.js';
import { Misfit, within } from './values/misfit.js';
import { check, checkOffset, checkProperty } from './values/primitives.js';

function smallInteger(primitive: 'byte' | 'sbyte' | 'short' | 'ushort'): Content {
  const inRange = check[primitive];
  return { write: (writer, value) => writer.writeInt32(inRange(value)), read: (reader) => inRange(reader.readInt32()) };
}

/** The XML form of a value that is text in both encodings. */
export function textContent({ format, parse }: TextForm): Content {
  return { write: (writer, value) => writer.writeString(format(value)), read: (reader) => parse(reader.readString()) };
}

function dateTimeOffset(): Content {
  const DATE_TIME = xmlName('DateTime', SYSTEM_NAMESPACE);
  const OFFSET = xmlName('OffsetMinutes', SYSTEM_NAMESPACE);

  function readParts(reader: XmlReader): Record<string, unknown> {
    const parts: Record<string, unknown> = { dateTime: undefined, offsetMinutes: undefined };
    reader.readStartElement();
    while (reader.isStartElement()) {
      const key = isOnElement(reader, DATE_TIME) ? 'dateTime' : isOnElement(reader, OFFSET) && 'offsetMinutes';
      if (!key) throw new Misfit(`a DateTimeOffset does not hold the ${reader.describeNode()}.`);
      try {
        parts[key] = key === 'dateTime' ? reader.readDateTime() : reader.readInt32();
      } catch (error) {
        throw within(error, key);
      }
    }
    endOfChildren(reader);
    return parts;
  }

  return {
    write(writer, value) {
      const { dateTime, offsetMinutes } = check.dateTimeOffset(value);
      writer.declareNamespace(DATE_TIME.namespaceSymbol);
      writer.startElement(DATE_TIME);
      writer.writeDateTime(dateTime);
      writer.endElement();
      writer.startElement(OFFSET);
      writer.writeInt32(offsetMinutes);
      writer.endElement();
    },
    read(reader) {
      const parts = readParts(reader);
      if (!parts.dateTime || parts.offsetMinutes === undefined) {
        throw new Misfit('a DateTimeOffset needs both a DateTime and an OffsetMinutes element.');
      }
      const offsetMinutes = checkProperty(parts, 'offsetMinutes', checkOffset);
      const sent = parts.dateTime as XmlDateTime;
      // As in .NET, a time with no zone is what the clock at that offset showed.
      const epochMs = sent.kind === 'unspecified' ? sent.epochMs - offsetMinutes * 60_000 : sent.epochMs;
      return toDateTimeOffset(epochMs, sent.ticks, offsetMinutes);
    },
  };
}

/** The XML form of a primitive. */
export function primitiveContent(type: PrimitiveType): Content {
  const { primitive } = type;
  const patterned = patternText(type);
  if (patterned) return textContent(patterned);
  switch (primitive) {
    case 'boolean':
      return {
        write: (writer, value) => writer.writeBoolean(check.boolean(value)),
        read: (from) => from.readBoolean(),
      };
    case 'byte':
    case 'sbyte':
    case 'short':
    case 'ushort':
      return smallInteger(primitive);
    case 'int':
      return { write: (writer, value) => writer.writeInt32(check.int(value)), read: (from) => from.readInt32() };
    case 'uint':
      return {
        write: (writer, value) => writer.writeInt64(BigInt(check.uint(value))),
        read: (from) => check.uint(Number(from.readInt64())),
      };
    case 'long':
      return { write: (writer, value) => writer.writeInt64(check.long(value)), read: (from) => from.readInt64() };
    case 'ulong':
      return { write: (writer, value) => writer.writeUInt64(check.ulong(value)), read: (from) => from.readUInt64() };
    case 'float':
      return { write: (writer, value) => writer.writeFloat(check.float(value)), read: (from) => from.readFloat() };
    case 'double':
      return { write: (writer, value) => writer.writeDouble(check.double(value)), read: (from) => from.readDouble() };
    case 'decimal':
      return {
        write: (writer, value) => writer.writeDecimal(check.decimal(value)),
        read: (from) => from.readDecimal(),
      };
    case 'string':
      return { write: (writer, value) => writer.writeString(check.string(value)), read: (from) => from.readString() };
    case 'bytes':
      return bytesContent(type);
    case 'char':
      return {
        write: (writer, value) => writer.writeInt32(check.char(value).charCodeAt(0)),
        read: (from) => String.fromCharCode(check.ushort(from.readInt32())),
      };
    case 'dateTime':
      return {
        write: (writer, value) => writer.writeDateTime(check.dateTime(value)),
        read: (from) => toDate(from.readDateTime()),
      };
    case 'qname':
      return {
        write(writer, value) {
          const { name, namespace } = check.qname(value);
          if (name !== '') writer.writeQName(xmlName(name, namespace));
        },
        read(from) {
          const { localName, namespace } = from.readQName();
          return { name: localName, namespace };
        },
      };
    case 'dateTimeOffset':
      return dateTimeOffset();
    // Binary XML's DateTime record has no room for an offset, so dateTimeText is text there too.
    case 'dateTimeText':
    case 'dateOnly':
    case 'timeOnly':
    case 'timeSpan':
    case 'guid':
    case 'uri':
      return textContent(primitiveText(primitive));
  }
}
