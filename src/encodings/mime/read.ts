// A multipart/related message: MTOM, or SOAP with attachments.
import { andThen } from '../../maybe-promise.js';
import type { IncomingMessage } from '../../message/message.js';
import { NO_BYTES, readInSlices, type XmlReader } from '../../xml/index.js';
import { reading, streamFrom, type ByteInput } from '../../packet/byte-stream.js';
import type { EncoderSettings } from '../../packet/encoding.js';
import { tooLargeToHold } from '../../packet/gathering.js';
import type { ByteStream, Packet } from '../../packet/packet.js';
import { moveToStream, withStream } from '../streams/stream-finder.js';
import type { SoapText } from '../text/soap-text.js';
import { IncomingPackage, idOf, idsOf } from './incoming-package.js';
import { readingMimeParts } from './mime-parts.js';
import { MultipartParser, type MimeEvent, type MimeHeaders } from './multipart-parser.js';
import { isUnencoded } from './transfer-encoding.js';

/** Reads an envelope as far as the start of its body. */
type OpenEnvelope = (reader: XmlReader) => IncomingMessage;

function begin(
  soap: SoapText,
  packet: Packet,
  settings: EncoderSettings,
): { parser: MultipartParser; parts: IncomingPackage; open: OpenEnvelope } {
  const parser = new MultipartParser(settings.inSession ? undefined : packet.contentType);
  const parts = new IncomingPackage(parser, (xml) => soap.received(xml, packet, settings), settings.reading);
  function open(reader: XmlReader): IncomingMessage {
    const message = soap.open(reader, packet, parts.action, settings);
    if (parts.attachments.length === 0) return readingMimeParts(message, parts);
    message.attachments = parts.attachments;
    message.attachedBytes = parts.attachments.reduce((sum, { bytes }) => sum + bytes.length, 0);
    // The body's XML has the included parts as base64, so whoever sends it on must not attach them as well.
    const withoutIncluded = (xml: string): string => {
      message.attachments = parts.attachments.filter((each) => !parts.included.has(each));
      return xml;
    };
    const [readXml, readXmlInSlices] = [message.readBodyXml.bind(message), message.readBodyXmlInSlices.bind(message)];
    message.readBodyXml = () => withoutIncluded(readXml());
    message.readBodyXmlInSlices = () => andThen(readXmlInSlices(), withoutIncluded);
    return readingMimeParts(message, parts);
  }
  return { parser, parts, open };
}

/** Reads a message that is held whole. */
export function readMultipart(
  soap: SoapText,
  packet: Packet,
  bytes: Uint8Array,
  settings: EncoderSettings,
): IncomingMessage {
  const { parser, parts, open } = begin(soap, packet, settings);
  for (const event of parser.push(bytes)) parts.take(event);
  parser.finish();
  return open(parts.createReader(settings));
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
export function readStreamedMultipart(
  soap: SoapText,
  packet: Packet,
  stream: ByteStream,
  settings: EncoderSettings,
): Promise<IncomingMessage> {
  return reading(stream, async (input) => {
    const { parser, parts, open } = begin(soap, packet, settings);
    const mime = new MimeInput(input, parser, settings.maxMessageBytes);
    let awaited: Awaited | undefined;
    for (let event; (event = await mime.next());) {
      if (event instanceof Map && parts.hasRoot) {
        awaited ??= await findAwaited(parts, settings, open);
        if (isTheStream(event, awaited)) {
          const message = open(parts.createReader(settings, () => NO_BYTES));
          return withStream(message, streamFrom(input, readAttachment(mime)));
        }
      }
      parts.take(event);
    }
    return open(parts.createReader(settings));
  });
}

/** The attachments that an envelope includes and that have not come yet. */
interface Awaited {
  /** The Content-IDs that the stream may have; none if the message has no stream of its own in an attachment. */
  readonly stream: readonly string[];
  /** Each of the others, under all of its possible Content-IDs. */
  readonly others: Map<string, readonly string[]>;
}

async function findAwaited(parts: IncomingPackage, settings: EncoderSettings, open: OpenEnvelope): Promise<Awaited> {
  const hrefs: string[] = [];
  const reader = parts.createReader(settings, (href) => (hrefs.push(href), NO_BYTES));
  if (!moveToStream(reader, open(reader), settings)) return { stream: [], others: new Map() };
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
