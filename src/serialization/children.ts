import { formatName, type XmlName, type XmlReader } from '../xml/index.js';
import { Misfit } from './values/misfit.js';

/** Passes the end of an element that may hold only elements. */
export function endOfChildren(reader: XmlReader): void {
  if (reader.moveToContent() !== 'endElement')
    throw new Misfit(`expected elements, but found ${reader.describeNode()}.`);
  reader.readEndElement();
}

/** The misfit of an element with the right name in the wrong namespace, which .NET drops without a word. */
export function wrongNamespace({ localName, namespace }: XmlName, sent: string, node = 'element'): Misfit {
  return new Misfit(
    `the ${node} "${localName}" came in the namespace "${sent.slice(0, 400)}", but the contract has it in "${namespace}". Give both sides the same namespace.`,
  );
}

/** The name of an element that came, kept after the reader has moved on. */
export type SentName = Pick<XmlReader, 'localName' | 'namespace'>;

/** The misfit of an absent element, when one came that differs from it only in namespace or letter case. */
export function nearMiss(name: XmlName, sent: SentName): Misfit {
  if (sent.localName === name.localName) return wrongNamespace(name, sent.namespace);
  return new Misfit(
    `the element ${formatName(sent)} came, but the contract has ${formatName(name)}. Letter case counts: give both sides the same name.`,
  );
}

/** The misfit of the reader's node, where only `name` may stand. */
export function unexpectedNode(reader: XmlReader, name: XmlName): Misfit {
  if (reader.nodeType === 'element' && reader.localName === name.localName)
    return wrongNamespace(name, reader.namespace);
  return new Misfit(`expected the element ${formatName(name)}, but found ${reader.describeNode()}.`);
}
