// Replies that have a Content-Encoding, which a browser undoes by itself.
import { ByteInput, streamFrom } from '../../src/packet/byte-stream.js';
import type { Packet } from '../../src/packet/packet.js';
import { ServiceModelError } from '../../src/errors.js';
import { withReply } from '../../src/reporting/observed-bytes.js';
import type { HttpResponse } from '../web/client/round-trip.js';
import { codingOf, decompressStream } from '../web/content-coding.js';
import { headerOf } from '../web/headers.js';
import { readSample } from '../web/status-errors.js';
import type { ReplyReader } from './messages.js';

/** So much of a body is kept as it came, in case it cannot be inflated. */
const MAX_KEPT_BYTES = 64 * 1024;

/** Inflates and reads a reply. If that fails, the error has the start of the body as it came. */
export async function readCoded(replies: ReplyReader, response: HttpResponse): Promise<Packet | undefined> {
  const { status, headers, body } = response;
  const input = new ByteInput(body);
  const kept: Uint8Array[] = [];
  async function* keep(): AsyncGenerator<Uint8Array> {
    for (let piece, length = 0; (piece = await input.next()); length += piece.length) {
      if (length < MAX_KEPT_BYTES) kept.push(piece);
      yield piece;
    }
  }
  try {
    const coding = codingOf(headers, replies.subject);
    const inflated = coding && decompressStream(streamFrom(input, keep()), coding, replies.subject);
    return await replies.read(response, inflated ?? body);
  } catch (error) {
    const isUnread = error instanceof ServiceModelError && !error.reply;
    if (!isUnread || (error.code !== 'PROTOCOL_ERROR' && error.code !== 'BINDING_MISMATCH')) throw error;
    const bytes = kept.length > 0 ? Buffer.concat(kept) : await readSample(body);
    throw withReply(error, { kind: 'reply', bytes, contentType: headerOf(headers, 'content-type'), status });
  }
}
