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
