import { createDecoder, detectCharset, encodeUtf8, NO_BYTES } from '../../xml/index.js';
import { ByteInput, streamFrom } from '../../packet/byte-stream.js';
import { ByteBuffer } from '../../packet/gathering.js';

/** Enough for a byte order mark and an XML declaration, which the first ">" ends. */
const SNIFFED_BYTES = 256;
const GREATER = 0x3e;

/** The same XML as UTF-8: `toUtf8` for a stream. */
export async function utf8Input(input: ByteInput, declared: string | undefined): Promise<ByteInput> {
  const start = new ByteBuffer();
  for (let piece; start.length < SNIFFED_BYTES && !start.bytes.includes(GREATER) && (piece = await input.next());) {
    start.append(piece);
  }
  input.unread(start.bytes);
  const charset = detectCharset(start.bytes, declared);
  if (charset === 'utf-8') return input;

  const decode = createDecoder(charset);
  async function* pieces(): AsyncGenerator<Uint8Array> {
    for (let piece; (piece = await input.next());) yield encodeUtf8(decode(piece, false));
    yield encodeUtf8(decode(NO_BYTES, true));
  }
  return new ByteInput(streamFrom(input, pieces()));
}
