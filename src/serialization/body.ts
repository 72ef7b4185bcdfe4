import type { MessageDescription } from '../contract/description.js';
import { cached } from './cached.js';
import { compilePart } from './element.js';
import { type BodySerializer, partsSerializer } from './parts.js';
import { encodedBody } from './schema/encoded-body.js';

function compileBody(description: MessageDescription): BodySerializer {
  const { style, parts, settings } = description;
  if (style === 'rpcEncoded') return encodedBody(description);
  return partsSerializer(
    description,
    parts.map((part) => compilePart(part, settings)),
  );
}

/** The serializer of a message's body. It is compiled once for each description, and once more for lenient reading. */
export const bodySerializer = /* @__PURE__ */ cached((description: MessageDescription): BodySerializer => {
  const strict = compileBody(description);
  let lenient: BodySerializer | undefined;
  return {
    write: strict.write,
    read(reader, options) {
      const repairs = (reader.reading = options?.reading ?? reader.reading)?.repairs;
      if (!repairs) return strict.read(reader, options);
      lenient ??= compileBody({ ...description, settings: repairs.settings(description.settings) });
      return lenient.read(reader, options);
    },
  };
});
