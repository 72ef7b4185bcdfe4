// The content of a `t.any` that has no known type, kept as XML so that it can be sent on.
import type { QualifiedName } from '../contract/data-type.js';
import { SERIALIZATION_NAMESPACE } from '../contract/names.js';
import { t } from '../contract/t.js';
import * as xml from '../xml/index.js';
import type { XmlReader, XmlWriter } from '../xml/index.js';
import { parseName } from './attribute-names.js';
import type { Compiler } from './codec.js';
import { INSTANCE_NAMESPACES, typeNameOf } from './instance-attributes.js';
import { OBJECT_COST } from './memory-cost.js';
import { ID, readerOf, type ReadScope, type WriteScope } from './references.js';
import { writeXml } from './special.js';
import { noteIds, writeUnknownMember } from './unknown-members.js';
import { ANY_XML, SOAP_ENCODINGS, type AnyXml } from './values/foreign-types.js';
import { hold } from './values/held.js';
import { within } from './values/misfit.js';
import { check, checkMap, checkObject, checkProperty } from './values/primitives.js';

/** What the start tag of an element says of its value. */
export type StartTag = Omit<AnyXml, '$type' | 'xml'>;

/** The attributes of these namespaces belong to the message, and are no part of a value. */
const MESSAGE_NAMESPACES = [
  ...INSTANCE_NAMESPACES,
  'http://schemas.xmlsoap.org/soap/envelope/',
  'http://www.w3.org/2003/05/soap-envelope',
  'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-utility-1.0.xsd',
];

/** The messages that the `z:Id` and `z:Ref` attributes within a value belong to. */
const origins = new WeakMap<object, ReadScope>();

/** A value or text that is a qualified name needs its prefix wherever it is sent. */
function keepPrefix(text: string, reader: XmlReader, tag: StartTag): void {
  const prefix = /^([\w.-]{1,256}):[^/]/.exec(xml.trimWhitespace(text))?.[1];
  const namespace = prefix && prefix !== 'xml' && reader.lookupNamespace(prefix);
  if (!namespace) return;
  reader.chargeExpansion(namespace.length);
  (tag.attributes ??= new Map()).set(`{${xml.XMLNS_NAMESPACE}}${prefix}`, namespace);
}

/** Enters the reader's element. Nothing is given if its tag has neither a type nor attributes of its own. */
export function readStartTag(reader: XmlReader, { dialect }: Compiler): StartTag | undefined {
  const tag: StartTag = {};
  const type = typeNameOf(reader);
  if (type && (type.name !== t.any.name || type.namespace !== t.any.namespace)) tag.type = type;
  for (const attribute of reader.attributes()) {
    const { localName, namespace, value } = attribute;
    const isOfEncoding = dialect.namesEveryType && Object.values<string>(SOAP_ENCODINGS).includes(namespace);
    const isId = dialect.namesEveryType
      ? localName === 'id' && namespace === ''
      : localName === ID.localName && namespace === ID.namespace;
    if (isId || isOfEncoding || MESSAGE_NAMESPACES.includes(namespace)) continue;
    // Each key holds its namespace, however short its prefix was.
    reader.chargeExpansion(namespace.length);
    (tag.attributes ??= new Map()).set(xml.formatName(attribute), value);
    keepPrefix(value, reader, tag);
  }
  reader.readStartElement();
  return tag.type || tag.attributes ? tag : undefined;
}

/** Reads the rest of an element that has been entered, and whose leading `text` has been read. It may pause. */
export function readRestAsXml(
  reader: XmlReader,
  scope: ReadScope,
  { dialect }: Compiler,
  text: string,
  tag: StartTag = {},
): unknown {
  scope.charge(OBJECT_COST);
  if (reader.nodeType === 'endElement') keepPrefix(text, reader, tag);
  function finish(rest: string): unknown {
    reader.readEndElement();
    const escaped = xml.escapeText(text);
    scope.charge(escaped.length - text.length);
    const value = hold(ANY_XML, { $type: ANY_XML.$type, ...tag, xml: escaped + rest }) as AnyXml;
    if (!rest.includes(`${SERIALIZATION_NAMESPACE}"`) || dialect.namesEveryType) return value;
    // A later `z:Ref` may name an object in here.
    origins.set(value, scope);
    return xml.thenRead(
      () => scope.isCopy(reader) || noteIds(`<a>${rest}</a>`, scope, dialect),
      () => value,
    );
  }
  return xml.thenRead(() => xml.readContentXml(reader, { keepsLayout: true }), finish);
}

/** Reads a `t.any` that has attributes, but no known type. It may pause. */
export function readAnyXml(reader: XmlReader, scope: ReadScope, compiler: Compiler): unknown {
  const tag = readStartTag(reader, compiler);
  const text = reader.readText();
  if (tag || reader.nodeType !== 'endElement') return readRestAsXml(reader, scope, compiler, text, tag);
  reader.readEndElement();
  return text === '' ? {} : text;
}

function writeAttributes(writer: XmlWriter, attributes: unknown, type: QualifiedName | undefined): void {
  const all = Array.from(attributes === undefined ? [] : checkMap(attributes), ([key, value]) => ({
    name: parseName(check.string(key)),
    value: check.string(value),
  }));
  const isDeclaration = ({ name }: (typeof all)[number]): boolean => name.namespace === xml.XMLNS_NAMESPACE;
  // First, so that the writer chooses other prefixes for its own use.
  for (const { name, value } of all.filter(isDeclaration))
    writer.declareNamespace(xml.xmlSymbol(value), name.localName);
  if (type) writer.writeQNameAttribute(xml.TYPE, xml.xmlName(type.name, type.namespace), 'i');
  for (const each of all) if (!isDeclaration(each)) writer.writeAttribute(each.name, each.value);
}

/** Writes the attributes and content of an `AnyXml`. */
export function writeAnyXml(writer: XmlWriter, given: unknown, scope: WriteScope, compiler: Compiler): void {
  const value = checkObject(given);
  const type = value.type === undefined ? undefined : checkProperty(value, 'type', check.qname);
  checkProperty(value, 'attributes', (attributes) => writeAttributes(writer, attributes, type));
  const origin = origins.get(value);
  try {
    if (!origin) return writeXml(writer, value.xml);
    const reader = readerOf(`<a>${check.string(value.xml)}</a>`);
    reader.readStartElement();
    while (reader.nodeType !== 'endElement') {
      if (reader.nodeType === 'text') writer.writeString(reader.readText());
      else writeUnknownMember(writer, { after: undefined, xml: reader.readOuterXml(), origin }, scope, compiler);
    }
  } catch (error) {
    throw within(error, 'xml');
  }
}
