import { expect } from 'vitest';
import { serializerSettings } from '../../src/contract/known-types.js';
import { elementSerializer } from '../../src/serialization/index.js';
import { createBinaryReader, createBinaryWriter, createTextReader, createTextWriter } from '../../src/xml/index.js';

export const ENCODINGS = {
  text: { createReader: createTextReader, createWriter: createTextWriter },
  binary: { createReader: createBinaryReader, createWriter: createBinaryWriter },
};

/** Writes and reads values of `type` as a document whose root is `<value xmlns="urn:root">`. */
export function documentOf(type, { encoding = 'text', ...options } = {}) {
  const { createReader, createWriter } = ENCODINGS[encoding];
  const part = { name: 'value', namespace: 'urn:root', type };
  const serializer = elementSerializer(part, serializerSettings([type], options));
  const write = (value) => {
    const writer = createWriter();
    serializer.write(writer, value);
    return writer.finish();
  };
  const read = (bytes, quotas) => serializer.read(createReader(bytes, quotas));
  return { write, read, xml: (value) => new TextDecoder().decode(write(value)), echo: (value) => read(write(value)) };
}

const PREFIXES = {
  i: 'http://www.w3.org/2001/XMLSchema-instance',
  x: 'http://www.w3.org/2001/XMLSchema',
  z: 'http://schemas.microsoft.com/2003/10/Serialization/',
};

/** The root element around some XML, which may use the prefixes i, x and z. */
export function rootOf(content, attributes = '') {
  const declarations = Object.entries(PREFIXES).map(([prefix, namespace]) => `xmlns:${prefix}="${namespace}"`);
  return `<value xmlns="urn:root" ${declarations.join(' ')} ${attributes}>${content}</value>`;
}

/** Reads a value from the content and attributes of its element. */
export const read = (type, content, attributes) => documentOf(type).read(rootOf(content, attributes));

/** The XML of a value, without the declarations of prefixes and of the root's namespace. */
export const plainXml = (type, value) =>
  documentOf(type)
    .xml(value)
    .replace(/ xmlns(:\w+="[^"]*"|="urn:root")/g, '');

/** Matches one of our errors. */
export const failure = (code, pattern) => expect.objectContaining({ code, message: expect.stringMatching(pattern) });
