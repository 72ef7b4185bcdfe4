import type * as original from '../../encodings/streams/outgoing.js';
import { hasExtras, requireExtras } from '../loader.js';

export * from '../../encodings/streams/outgoing.js';

/** Only a streamed binding has a stream left in a message here, and it waits for the extras. */
export const writeEnvelope: typeof original.writeEnvelope = (envelopes, writer, message, content) => {
  if (hasExtras()) return requireExtras().writeEnvelope(envelopes, writer, message, content);
  envelopes.write(writer, message);
  return writer.finish();
};
