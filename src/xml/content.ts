import { escapeCharged } from './escape.js';
import { readWhile, thenRead } from './pause.js';
import type { XmlReader } from './reader.js';

/** Reads up to the end of the enclosing element, as XML text. It may pause. */
export function readContentXml(reader: XmlReader, { keepsLayout } = { keepsLayout: false }): string {
  let xml = '';
  // Joined in batches, because millions of concatenated scraps take many times the memory of their text.
  let batch: string[] = [];
  function add(part: string): void {
    if (batch.push(part) === 1024) [xml, batch] = [xml + batch.join(''), []];
  }
  const copyElement = (): string => reader.readOuterXmlOrPause();
  const hasNext = (): boolean => (keepsLayout ? reader.nodeType : reader.moveToContent()) !== 'endElement';
  const readNext = (): void =>
    reader.nodeType === 'element' ? thenRead(copyElement, add) : add(escapeCharged(reader, reader.readText(), 'text'));
  return thenRead(
    () => readWhile(reader, hasNext, readNext),
    () => xml + batch.join(''),
  );
}
