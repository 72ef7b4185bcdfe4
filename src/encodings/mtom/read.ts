import type { IncomingMessage } from '../../message/message.js';
import { NO_BYTES, readInSlices, type XmlReader } from '../../xml/index.js';
import { streamFrom, type ByteInput } from '../../packet/byte-stream.js';
import type { EncoderSettings } from '../../packet/encoding.js';
import { tooLargeToHold } from '../../packet/gathering.js';
import { moveToStream, withStream } from '../streams/stream-finder.js';
import type { MimeEvent, MimeHeaders, MultipartParser } from './multipart-parser.js';
import { XopPackage, idOf, idsOf, isUnencoded } from './package.js';

/** Reads an envelope as far as the start of its body. */
export type OpenEnvelope = (reader: XmlReader, action: string | undefined) => IncomingMessage;

/** Reads a message that is held whole. */
export function readMtom(
  bytes: Uint8Array,
  parser: MultipartParser,
  settings: EncoderSettings,
  open: OpenEnvelope,
): IncomingMessage {
  const parts = new XopPackage(parser);
  for (const event of parser.push(bytes)) parts.take(event);
  parser.finish();
  return open(parts.createReader(settings), parts.action);
}

/** The events of a message as it arrives. All but a stream's own bytes count against `maxMessageBytes`. */
class MimeInput {
  /** Set while the current part is the stream. */
  isInStream = false;
  readonly #input: ByteInput;
  readonly #parser: MultipartParser;
  readonly #maxMessageBytes: number;
  #events: Iterator<MimeEvent> | undefined;
  #counted = 0;

  constructor(input: ByteInput, parser: MultipartParser, maxMessageBytes: number) {
    this.#input = input;
    this.#parser = parser;
    this.#maxMessageBytes = maxMessageBytes;
  }

  /** Undefined at the end of a complete message. */
  async next(): Promise<MimeEvent | undefined> {
    for (;;) {
      const result = this.#events?.next();
      if (result && !result.done) {
        if (this.isInStream && result.value instanceof Uint8Array) this.#counted -= result.value.length;
        return result.value;
      }
      if (!this.isInStream && this.#counted > this.#maxMessageBytes) throw tooLargeToHold(this.#maxMessageBytes);
      const piece = await this.#input.next();
      if (piece === undefined) return void this.#parser.finish();
      this.#counted += piece.length;
      this.#events = this.#parser.push(piece);
    }
  }
}

/**
 * Reads a message that is still arriving. A stream's attachment is handed on as it comes, provided that the envelope
 * and every other attachment that it includes came first, which is the order that .NET writes.
 */
export async function readStreamedMtom(
  input: ByteInput,
  parser: MultipartParser,
  settings: EncoderSettings,
  open: OpenEnvelope,
): Promise<IncomingMessage> {
  const parts = new XopPackage(parser);
  const mime = new MimeInput(input, parser, settings.maxMessageBytes);
  let awaited: Awaited | undefined;
  for (let event; (event = await mime.next());) {
    if (event instanceof Map && parts.hasRoot) {
      awaited ??= await findAwaited(parts, settings, open);
      if (isTheStream(event, awaited)) {
        const message = open(
          parts.createReader(settings, () => NO_BYTES),
          parts.action,
        );
        return withStream(message, streamFrom(input, readAttachment(mime)));
      }
    }
    parts.take(event);
  }
  return open(parts.createReader(settings), parts.action);
}

/** The attachments that an envelope includes and that have not come yet. */
interface Awaited {
  /** The Content-IDs that the stream may have; none if the message has no stream of its own in an attachment. */
  readonly stream: readonly string[];
  /** Each of the others, under all of its possible Content-IDs. */
  readonly others: Map<string, readonly string[]>;
}

async function findAwaited(parts: XopPackage, settings: EncoderSettings, open: OpenEnvelope): Promise<Awaited> {
  const hrefs: string[] = [];
  const reader = parts.createReader(settings, (href) => (hrefs.push(href), NO_BYTES));
  if (!moveToStream(reader, open(reader, parts.action), settings)) return { stream: [], others: new Map() };
  const before = hrefs.length;
  const isOneInclude = reader.readBytes().length === 0 && hrefs.length === before + 1;
  const stream = isOneInclude ? idsOf(hrefs.pop()!) : [];
  await readInSlices(reader, () => reader.readToEndOrPause());
  return { stream, others: new Map(hrefs.map(idsOf).flatMap((ids) => ids.map((id) => [id, ids] as const))) };
}

/** Judges a part that is beginning, and if it is not the stream, no longer awaits it. */
function isTheStream(headers: MimeHeaders, { stream, others }: Awaited): boolean {
  const id = idOf(headers);
  if (others.size === 0 && stream.includes(id) && isUnencoded(headers)) return true;
  for (const alias of others.get(id) ?? []) others.delete(alias);
  return false;
}

async function* readAttachment(mime: MimeInput): AsyncGenerator<Uint8Array> {
  mime.isInStream = true;
  for (let event; (event = await mime.next()) instanceof Uint8Array;) yield event;
  mime.isInStream = false;
  while (await mime.next());
}
