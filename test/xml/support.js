import assert from 'node:assert/strict';
import { SaxesParser } from 'saxes';
import { ServiceModelError } from '../../src/errors.js';
import { createBinaryReader, createBinaryWriter, createTextReader, createTextWriter } from '../../src/xml/index.js';

/** Bytes from hex, in which 'quoted' runs are UTF-8. */
export function bytesOf(notation) {
  const parts = notation.split("'");
  return Buffer.concat(
    parts.map((part, index) => (index % 2 ? Buffer.from(part) : Buffer.from(part.replace(/\s/g, ''), 'hex'))),
  );
}

export const encodings = {
  text: { createWriter: createTextWriter, createReader: createTextReader },
  binary: { createWriter: createBinaryWriter, createReader: createBinaryReader },
};

/** The error that `action` throws. */
export function errorOf(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error('Nothing was thrown');
}

const startEvent = (namespace, localName, attributes) => ['start', namespace, localName, attributes];

/** A whole document as a list of starts, texts and ends. */
export function eventsOf(reader) {
  const events = [];
  while (reader.nodeType !== 'endOfDocument') {
    if (reader.nodeType === 'element') {
      const attributes = reader.attributes().map(({ namespace, localName, value }) => [namespace, localName, value]);
      events.push(startEvent(reader.namespace, reader.localName, attributes));
      reader.readStartElement();
    } else if (reader.nodeType === 'text') {
      const text = reader.readText();
      if (text !== '') events.push(text);
    } else {
      events.push(['end']);
      reader.readEndElement();
    }
  }
  return events;
}

/** The same list according to saxes, which throws for a malformed document. */
export function saxesEventsOf(xml) {
  const parser = new SaxesParser({ xmlns: true });
  const events = [];
  let depth = 0;
  const addText = (text) => {
    if (depth > 0 && text !== '') events.push(typeof events.at(-1) === 'string' ? events.pop() + text : text);
  };
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('opentag', (tag) => {
    const attributes = Object.values(tag.attributes).filter(
      ({ name, prefix }) => name !== 'xmlns' && prefix !== 'xmlns',
    );
    events.push(
      startEvent(
        tag.uri,
        tag.local,
        attributes.map(({ uri, local, value }) => [uri, local, value]),
      ),
    );
    depth++;
  });
  parser.on('closetag', () => {
    events.push(['end']);
    depth--;
  });
  parser.write(xml).close();
  return events;
}

const TYPED_READS = 'String Symbol Boolean Int32 Int64 UInt64 Float Double Decimal DateTime Bytes QName UniqueId'.split(
  ' ',
);

/** For fuzzing: tries typed reads on a document, and checks that a copy in either encoding reads back the same. */
export function exercise(createReader) {
  const probe = createReader();
  try {
    for (let turn = probe.position; probe.nodeType !== 'endOfDocument'; turn++) {
      if (probe.nodeType !== 'element') probe.skip();
      else if (probe.depth === 1 || probe.isNil()) probe.readStartElement();
      else probe[`read${TYPED_READS[(turn + probe.position) % TYPED_READS.length]}`]();
    }
  } catch (error) {
    if (!(error instanceof ServiceModelError)) throw error;
  }

  const expected = JSON.stringify(eventsOf(createReader()));
  const copies = [() => createTextReader(xml)];
  const xml = createReader().readOuterXml();
  for (const encoding of Object.values(encodings)) {
    const writer = encoding.createWriter();
    writer.writeNode(createReader());
    copies.push(() => encoding.createReader(writer.finish()));
  }
  // A lone surrogate, which only UTF-16 records can hold, is replaced when it is written.
  if (/\\ud[89a-f]/.test(expected)) return;
  for (const copy of copies) assert.doesNotThrow(() => assert.equal(JSON.stringify(eventsOf(copy())), expected));
}
