import { SERIALIZATION_NAMESPACE } from '../contract/names.js';
import { t } from '../contract/t.js';
import { formatName, quote, xmlName, xmlSymbol } from '../xml/index.js';
import type { XmlReader, XmlWriter } from '../xml/index.js';
import type { Compiler, Dialect } from './codec.js';
import { ID, isShared, readerOf, type ReadScope, REF, type WriteScope } from './references.js';
import { Held } from './values/held.js';
import { Misfit } from './values/misfit.js';

/** Where a value keeps the members that its contract does not know. A copy made with `{ ...value }` keeps them too. */
export const EXTENSION_DATA: unique symbol = Symbol.for('channel-factory.extensionData');

/** An element that was no member. */
export interface UnknownMember {
  /** The key of the member that came before it. */
  readonly after: string | undefined;
  readonly xml: string;
  /** What its `z:Id` and `z:Ref` attributes belong to, if it may have any. */
  readonly origin: ReadScope | undefined;
}

/** Passes an unknown member. A later `z:Ref` may still name an object inside it, so those are noted. */
export function readUnknownMember(
  reader: XmlReader,
  scope: ReadScope,
  after: string | undefined,
  dialect: Dialect,
): UnknownMember {
  const xml = reader.readOuterXml();
  const mayHaveReferences = xml.includes(`${SERIALIZATION_NAMESPACE}"`);
  if (mayHaveReferences && !scope.isCopy(reader)) noteIds(xml, scope, dialect);
  return { after, xml, origin: mayHaveReferences ? scope : undefined };
}

/** Puts each element of `xml` that has an id among the scope's unread ones. */
export function noteIds(xml: string, scope: ReadScope, dialect: Dialect): void {
  scope.charge(xml.length);
  const reader = readerOf(xml);
  const id = dialect.idOf(reader);
  if (id !== undefined) {
    if ((scope.unread ??= new Map()).has(id)) throw new Misfit(`the id ${quote(id)} is used twice.`);
    scope.unread.set(id, xml);
  }
  reader.readStartElement();
  while (reader.nodeType !== 'endOfDocument') {
    if (reader.nodeType === 'endElement') reader.readEndElement();
    else if (reader.nodeType === 'text') reader.skip();
    else if (dialect.idOf(reader) === undefined) reader.readStartElement();
    else noteIds(reader.readOuterXml(), scope, dialect);
  }
}

/** Writes an unknown member back. Its references get the numbers that the new message gives out. */
export function writeUnknownMember(
  writer: XmlWriter,
  { xml, origin }: UnknownMember,
  scope: WriteScope,
  compiler: Compiler,
): void {
  if (!origin) return writer.writeXml(xml);

  function copyElement(reader: XmlReader): void {
    writer.startElement(xmlName(reader.localName, reader.namespace), reader.prefix);
    const ref = reader.getAttribute(REF);
    const id = ref ?? reader.getAttribute(ID);
    const isCopy = id === undefined || (!writeKnown(id) && !scope.writeReference(writer, id, origin!));
    if (isCopy) copyContent(ref === undefined ? reader : unread(ref));
    if (!isCopy || ref !== undefined) reader.skip();
    writer.endElement();
  }

  /** An object that a known member has too is written from its value, which may have changed. */
  function writeKnown(id: string): boolean {
    const referent = origin!.referents?.get(id);
    if (!referent) return false;
    const { type, value } = referent;
    if (isShared(type, compiler) || !scope.writeReference(writer, id, origin!)) {
      compiler.slot(t.any).write(writer, new Held(type, value), scope);
    }
    return true;
  }

  function unread(id: string): XmlReader {
    const text = origin!.unread?.get(id);
    if (text === undefined) throw new Misfit(`the z:Ref ${quote(id)} in its extension data names no z:Id.`);
    return readerOf(text);
  }

  function copyContent(reader: XmlReader): void {
    for (const { prefix, namespace } of reader.namespaceDeclarations()) {
      writer.declareNamespace(xmlSymbol(namespace), prefix);
    }
    for (const attribute of reader.attributes()) {
      if (formatName(attribute) === formatName(ID)) continue;
      writer.writeAttribute(xmlName(attribute.localName, attribute.namespace), attribute.value, attribute.prefix);
    }
    reader.readStartElement();
    while (reader.nodeType !== 'endElement') {
      if (reader.nodeType === 'element') copyElement(reader);
      else writer.writeString(reader.readText());
    }
    reader.readEndElement();
  }

  copyElement(readerOf(xml));
}
