import { ServiceModelError, messageOf } from '../../errors.js';
import type { EnvelopeWriter } from '../../message/envelope-writer.js';
import type { OutgoingMessage } from '../../message/message.js';
import { NO_BYTES, concatBytes, type ContentEncoder, type StreamContent, type XmlWriter } from '../../xml/index.js';
import { ByteInput, isByteStream, streamFrom } from '../../packet/byte-stream.js';
import type { ByteStream } from '../../packet/packet.js';

/** However large a source's chunks, no more than this is encoded ahead of the peer. */
const PIECE_BYTES = 64 * 1024;

/** The value that takes a stream's place while its envelope is written. */
export const STREAM_MARK = /* @__PURE__ */ new Uint8Array(0);

/** A message's stream, and the message with `STREAM_MARK` in its place. */
export function takeStream(message: OutgoingMessage): { source: ByteStream; marked: OutgoingMessage } | undefined {
  const { body } = message;
  if (body.kind !== 'values' || body.description.streamIndex === undefined) return undefined;
  const index = body.description.streamIndex;
  const source = body.values[index];
  if (!isByteStream(source)) return undefined;
  return { source, marked: { ...message, body: { ...body, values: body.values.with(index, STREAM_MARK) } } };
}

/** `head`, the encoded source, and `tail`. The source is read only as fast as the result is. */
export function streamBetween(
  head: Uint8Array,
  source: ByteStream,
  encoder: ContentEncoder,
  tail: Uint8Array,
): ByteStream {
  const input = new ByteInput(source);
  async function* pieces(): AsyncGenerator<Uint8Array> {
    yield concatBytes([head, encoder.opening]);
    for (let chunk; (chunk = await input.next().catch(sourceFailed));) {
      for (let at = 0; at < chunk.length; at += PIECE_BYTES) {
        const piece = encoder.encode(chunk.subarray(at, at + PIECE_BYTES));
        if (piece.length > 0) yield piece;
      }
    }
    yield concatBytes([encoder.finish(), tail]);
  }
  return streamFrom(input, pieces());
}

function sourceFailed(cause: unknown): never {
  if (cause instanceof ServiceModelError) throw cause;
  throw new ServiceModelError('ABORTED', `The stream that was being sent failed: ${messageOf(cause)}`, { cause });
}

/** Writes an envelope: whole, or as a stream if it holds one. */
export function writeEnvelope(
  envelopes: EnvelopeWriter,
  writer: XmlWriter,
  message: OutgoingMessage,
  content: StreamContent,
): Uint8Array | ByteStream {
  const taken = takeStream(message);
  if (taken === undefined) {
    envelopes.write(writer, message);
    return writer.finish();
  }
  let head = NO_BYTES;
  writer.divertBytes = (value) => {
    if (value === STREAM_MARK) head = writer.flush();
    return value === STREAM_MARK;
  };
  envelopes.write(writer, taken.marked);
  return streamBetween(head, taken.source, content.createEncoder(), writer.finish());
}

/** A user's stream as it is, whose failure is not taken for the connection's. */
export function sourceAsBody(source: ByteStream): ByteStream {
  const input = new ByteInput(source);
  async function* pieces(): AsyncGenerator<Uint8Array> {
    for (let piece; (piece = await input.next().catch(sourceFailed));) yield piece;
  }
  return streamFrom(input, pieces());
}
