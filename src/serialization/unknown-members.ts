import { SERIALIZATION_NAMESPACE } from '../contract/names.js';
import { t } from '../contract/t.js';
import { formatName, quote, readWhile, thenRead, xmlName, xmlSymbol } from '../xml/index.js';
import type { Excerpt, XmlReader, XmlWriter } from '../xml/index.js';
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
  function toMember(xml: string): UnknownMember {
    const mayHaveReferences = xml.includes(`${SERIALIZATION_NAMESPACE}"`);
    const member = { after, xml, origin: mayHaveReferences ? scope : undefined };
    if (!mayHaveReferences || scope.isCopy(reader)) return member;
    return thenRead(
      () => noteIds(xml, scope, dialect),
      () => member,
    );
  }
  return thenRead(() => reader.readOuterXmlOrPause(), toMember);
}

/** Puts each element of `xml` that has an id among the scope's unread ones. It may pause. */
export function noteIds(xml: string, scope: ReadScope, dialect: Dialect): void {
  scope.charge(xml.length);
  const reader = scope.adopt(readerOf(xml));
  const open: { readonly id: string; readonly depth: number; readonly end: () => Excerpt }[] = [];

  function passNode(): void {
    if (reader.nodeType === 'text') return reader.skip();
    if (reader.nodeType === 'element') {
      const id = dialect.idOf(reader);
      if (id !== undefined) open.push({ id, depth: reader.depth, end: reader.beginExcerpt() });
      return reader.readStartElement();
    }
    if (open.at(-1)?.depth === reader.depth) {
      const { id, end } = open.pop()!;
      if ((scope.unread ??= new Map()).has(id)) throw new Misfit(`the id ${quote(id)} is used twice.`);
      scope.unread.set(id, end());
    }
    reader.readEndElement();
  }
  readWhile(reader, () => reader.nodeType !== 'endOfDocument', passNode);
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
    const excerpt = origin!.unread?.get(id);
    if (excerpt === undefined) throw new Misfit(`the z:Ref ${quote(id)} in its extension data names no z:Id.`);
    // A copy declares the outer prefixes that its values use.
    return readerOf(excerpt.open().readOuterXml());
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
