import { formatName, repairable, report, type XmlName, type XmlReader } from '../xml/index.js';
import { Misfit } from './values/misfit.js';

/** Moves to the end of an element that may hold only elements. */
export function moveToEndOfChildren(reader: XmlReader): void {
  if (reader.moveToContent() !== 'endElement')
    throw new Misfit(`expected elements, but found ${reader.describeNode()}.`);
}

/** Passes the end of an element that may hold only elements. */
export function endOfChildren(reader: XmlReader): void {
  moveToEndOfChildren(reader);
  reader.readEndElement();
}

/** As `isStartElement`, where no other element may stand. Lenient reading takes `name` in any namespace or letter case. */
export function isOnElement(reader: XmlReader, name: XmlName): boolean {
  return reader.isStartElement(name) || reader.reading?.repairs?.rename(reader, name) === true;
}

/** The misfit of an element with the right name in the wrong namespace, which .NET drops without a word. */
export function wrongNamespace({ localName, namespace }: XmlName, sent: string, node = 'element'): Misfit {
  const problem = `the ${node} "${localName}" came in the namespace "${sent.slice(0, 400)}", but the contract has it in "${namespace}".`;
  return repairable(new Misfit(problem));
}

/** The name of an element that came, kept after the reader has moved on. */
export type SentName = Pick<XmlReader, 'localName' | 'namespace'>;

/** The misfit of an absent element, when one came that differs from it only in namespace or letter case. */
export function nearMiss(name: XmlName, sent: SentName): Misfit {
  if (sent.localName === name.localName) return wrongNamespace(name, sent.namespace);
  return repairable(
    new Misfit(`the element ${formatName(sent)} came, but the contract has ${formatName(name)}. Letter case counts.`),
  );
}

/** The misfit of the reader's node, where only `name` may stand. */
export function unexpectedNode(reader: XmlReader, name: XmlName): Misfit {
  if (reader.nodeType === 'element' && reader.localName === name.localName)
    return wrongNamespace(name, reader.namespace);
  return new Misfit(`expected the element ${formatName(name)}, but found ${reader.describeNode()}.`);
}

/** The misfit of content that has only unknown elements. Its value would be all defaults. */
export function nothingKnown(stranger: SentName, first: XmlName | undefined): Misfit {
  const wanted = first ? `the element ${formatName(first)}` : 'no element';
  const sent = formatName(stranger).slice(0, 400);
  return new Misfit(`expected ${wanted}, but found element ${sent}, and nothing that the contract knows.`);
}

/** Reports an unknown element or attribute that may be the absent one under another name, or hold it. */
export function reportStranger(reader: XmlReader, stranger: SentName, lacking: string, node = 'element'): void {
  const sent = formatName(stranger).slice(0, 400);
  report(reader, node, `the unknown ${node} ${sent} was skipped, and may have been meant for "${lacking}".`);
}
