import type { IncomingMessage } from '../../message/message.js';
import {
  TruncatedXmlError,
  concatBytes,
  readInSlices,
  type ContentCut,
  type StreamContent,
  type XmlReader,
} from '../../xml/index.js';
import { streamFrom, type ByteInput } from '../../packet/byte-stream.js';
import type { EncoderSettings } from '../../packet/encoding.js';
import { ByteBuffer, tooLargeToHold } from '../../packet/gathering.js';
import { moveToStream, withStream } from './stream-finder.js';

/** How one encoding reads an envelope. */
export interface EnvelopeReading {
  readonly settings: EncoderSettings;
  readonly content: StreamContent;
  createReader(bytes: Uint8Array): XmlReader;
  /** Reads as far as the start of the body. */
  open(reader: XmlReader): IncomingMessage;
}

// The head is parsed again as each piece comes, until that has cost this much. Then a peer that sends it in crumbs
// gets another try only as it grows.
const FREE_WORK = 1024 * 1024;
const WORK_PER_BYTE = 8;
const WORK_PER_TRY = 1024;

/**
 * Reads an envelope that is still arriving. Only the XML around the stream is ever held: the reader sees the document
 * with that element empty, and a decoder of its own takes the content as it is asked for.
 */
export async function readStreamed(input: ByteInput, reading: EnvelopeReading): Promise<IncomingMessage> {
  const { maxMessageBytes } = reading.settings;
  const gathered = new ByteBuffer();
  const cut = await readToStream(input, gathered, reading);
  if (cut === undefined)
    return reading.open(reading.createReader(await gathered.appendRest(input, { maxBytes: maxMessageBytes })));
  if (cut.offset > maxMessageBytes) throw tooLargeToHold(maxMessageBytes);

  const head = gathered.bytes.slice(0, cut.offset);
  input.unread(gathered.bytes.subarray(cut.offset));
  const message = reading.open(reading.createReader(concatBytes([head, cut.closing])));
  return withStream(message, streamFrom(input, readContent(input, head, reading)));
}

/** Gathers the message up to its stream's content. Undefined as soon as it is clear that it has none. */
async function readToStream(
  input: ByteInput,
  gathered: ByteBuffer,
  reading: EnvelopeReading,
): Promise<ContentCut | undefined> {
  const { maxMessageBytes } = reading.settings;
  let work = 0;
  for (let piece; (piece = await input.next());) {
    gathered.append(piece);
    const isFull = gathered.length > maxMessageBytes;
    if (!isFull && work > FREE_WORK + WORK_PER_BYTE * gathered.length) continue;
    work += WORK_PER_TRY + gathered.length;
    try {
      return openStream(gathered.bytes, reading)?.cutAtContent();
    } catch (error) {
      if (!(error instanceof TruncatedXmlError)) throw error;
      if (isFull) throw tooLargeToHold(maxMessageBytes);
    }
  }
  return undefined;
}

/** A reader on the start of the stream's element. */
function openStream(bytes: Uint8Array, reading: EnvelopeReading): XmlReader | undefined {
  const reader = reading.createReader(bytes);
  return moveToStream(reader, reading.open(reader), reading.settings) ? reader : undefined;
}

async function* readContent(input: ByteInput, head: Uint8Array, reading: EnvelopeReading): AsyncGenerator<Uint8Array> {
  const decoder = reading.content.createDecoder();
  const remainder = new ByteBuffer();
  remainder.append(head);
  for (let piece; (piece = await input.next());) {
    const { bytes, rest } = decoder.decode(piece);
    if (bytes.length > 0) yield bytes;
    if (rest === undefined) continue;
    input.unread(rest);
    break;
  }
  // The stream is complete only once the envelope is. This also reads what the decoder left, such as a CDATA section.
  const reader = openStream(
    await remainder.appendRest(input, { maxBytes: reading.settings.maxMessageBytes }),
    reading,
  )!;
  const last = reader.readBytes();
  await readInSlices(reader, () => reader.readToEndOrPause());
  if (last.length > 0) yield last;
}
