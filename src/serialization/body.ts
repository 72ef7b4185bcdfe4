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

/** The serializer of a message's body. It is compiled once for each description. */
export const bodySerializer: (description: MessageDescription) => BodySerializer = /* @__PURE__ */ cached(compileBody);
