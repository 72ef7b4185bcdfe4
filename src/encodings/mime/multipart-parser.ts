// MIME multipart (RFC 2046), parsed as its bytes come.
import { ServiceModelError } from '../../errors.js';
import { NO_BYTES, concatBytes, encodeUtf8, quote, stringOfCodes } from '../../xml/index.js';
import { parseContentType } from '../../packet/content-type.js';

/** The headers of a part by lower-case name. */
export type MimeHeaders = ReadonlyMap<string, string>;

/** The start of a part, a piece of its body, or the end of its body. */
export type MimeEvent = MimeHeaders | Uint8Array | 'end';

const MAX_HEADER_BYTES = 8192;
/** Of all parts together. A part usually has three. */
const MAX_HEADER_LINES = 262_144;
/** The RFC allows 70. */
const MAX_BOUNDARY = 200;
const MAX_PADDING = 64;
const [TAB, LINE_FEED, RETURN, SPACE, DASH] = [0x09, 0x0a, 0x0d, 0x20, 0x2d];

/** The error for bytes that are not a MIME message. */
export function invalidMime(problem: string): ServiceModelError {
  return new ServiceModelError('PROTOCOL_ERROR', `The multipart message ${problem}.`);
}

/** Cuts a multipart body into parts. Bodies are given as views of the input, and never gathered. */
export class MultipartParser {
  /** The parameters of the whole message's Content-Type. */
  parameters: ReadonlyMap<string, string>;
  #state: 'ownHeaders' | 'preamble' | 'headers' | 'body' | 'epilogue' = 'ownHeaders';
  /** Input that could not be judged yet. */
  #held = NO_BYTES;
  /** A line feed, two dashes and the boundary. */
  #delimiter = NO_BYTES;
  /** For Horspool's search: how far each byte lets the delimiter move on. */
  readonly #skips = new Uint8Array(256);
  /** Some servers end lines with a line feed alone, and then a return in front of a delimiter is data. */
  #usesReturn = true;
  #headerLines = 0;

  /** Without a content type, the message must open with headers of its own, as it does outside HTTP. */
  constructor(contentType: string | undefined) {
    this.parameters = new Map();
    if (contentType !== undefined) this.#begin(contentType);
  }

  /** Whether the closing delimiter has come. */
  get isComplete(): boolean {
    return this.#state === 'epilogue';
  }

  /** The events that a piece completes. They must be taken before the next piece is given. */
  *push(piece: Uint8Array): Generator<MimeEvent> {
    let bytes = this.#held.length === 0 ? piece : concatBytes([this.#held, piece]);
    for (let before; this.#state !== before && this.#state !== 'epilogue';) {
      before = this.#state;
      bytes = yield* before === 'body' || before === 'preamble' ? this.#readBody(bytes) : this.#readHeaders(bytes);
    }
    this.#held = this.isComplete ? NO_BYTES : bytes;
  }

  /** Throws unless the message was complete. */
  finish(): void {
    if (this.#state === 'preamble') throw invalidMime('has no part that begins with its boundary');
    if (!this.isComplete) throw invalidMime('ends before its closing boundary');
  }

  #begin(contentType: string): void {
    this.parameters = parseContentType(contentType).parameters;
    const boundary = this.parameters.get('boundary');
    if (!boundary || boundary.length > MAX_BOUNDARY || /[^ -~]/.test(boundary)) {
      throw invalidMime(`has no usable boundary in its Content-Type ${quote(contentType)}`);
    }
    const delimiter = (this.#delimiter = encodeUtf8(`\n--${boundary}`));
    this.#skips.fill(delimiter.length);
    for (let at = 0; at < delimiter.length - 1; at++) this.#skips[delimiter[at]!] = delimiter.length - 1 - at;
    this.#state = 'preamble';
    // The first delimiter need not follow a line end.
    this.#held = Uint8Array.of(LINE_FEED);
  }

  /** Returns the bytes that it has not used. */
  *#readHeaders(bytes: Uint8Array): Generator<MimeEvent, Uint8Array> {
    let [end, lines] = [0, 0];
    for (; bytes[end] !== LINE_FEED && (bytes[end] !== RETURN || bytes[end + 1] !== LINE_FEED); lines++) {
      end = bytes.indexOf(LINE_FEED, end) + 1;
      if ((end || bytes.length) > MAX_HEADER_BYTES)
        throw invalidMime(`has headers of more than ${MAX_HEADER_BYTES} bytes`);
      if (end === 0) return bytes;
    }
    if ((this.#headerLines += lines) > MAX_HEADER_LINES) {
      throw new ServiceModelError(
        'QUOTA_EXCEEDED',
        `A multipart message may have at most ${MAX_HEADER_LINES} header lines.`,
      );
    }
    const headers = parseHeaders(stringOfCodes(bytes.subarray(0, end)));
    const bodyStart = bytes[end] === RETURN ? end + 2 : end + 1;
    if (this.#state === 'ownHeaders') {
      this.#begin(headers.get('content-type') ?? '');
      return bytes.subarray(bodyStart - 1);
    }
    this.#state = 'body';
    yield headers;
    return bytes.subarray(bodyStart);
  }

  /** Returns the bytes that it has not used. */
  *#readBody(bytes: Uint8Array): Generator<MimeEvent, Uint8Array> {
    const inPart = this.#state === 'body';
    let at = -1;
    let next;
    do next = this.#endOfDelimiter(bytes, (at = this.#find(bytes, at + 1)));
    while (next === 'data');

    const end = this.#usesReturn && bytes[at - 1] === RETURN ? at - 1 : at;
    if (inPart && end > 0) yield bytes.subarray(0, end);
    if (next === 'unknown') return bytes.subarray(end);
    if (inPart) yield 'end';
    this.#state = next === 'closing' ? 'epilogue' : 'headers';
    if (next === 'closing') return NO_BYTES;
    if (!inPart) this.#usesReturn = bytes[next - 2] === RETURN;
    return bytes.subarray(next);
  }

  /** Where a delimiter begins, or as much of one as the bytes have room for; otherwise their length. */
  #find(bytes: Uint8Array, start: number): number {
    const delimiter = this.#delimiter;
    const last = delimiter.length - 1;
    for (let at = start; at < bytes.length; at += at + last < bytes.length ? this.#skips[bytes[at + last]!]! : 1) {
      let matched = 0;
      while (matched <= last && bytes[at + matched] === delimiter[matched]) matched++;
      if (matched > last || at + matched === bytes.length) return at;
    }
    return bytes.length;
  }

  /** Judges what `#find` found. A number is where the next part's headers begin. */
  #endOfDelimiter(bytes: Uint8Array, start: number): number | 'closing' | 'data' | 'unknown' {
    const first = start + this.#delimiter.length;
    let at = first;
    if (bytes[at] === DASH) return bytes[at + 1] === DASH ? 'closing' : at + 1 < bytes.length ? 'data' : 'unknown';
    while (at - first < MAX_PADDING && (bytes[at] === SPACE || bytes[at] === TAB)) at++;
    if (bytes[at] === RETURN) at++;
    if (at >= bytes.length) return 'unknown';
    return bytes[at] === LINE_FEED ? at + 1 : 'data';
  }
}

function parseHeaders(text: string): MimeHeaders {
  const headers = new Map<string, string>();
  for (const line of text
    .replace(/\r?\n[ \t]/g, ' ')
    .split('\n')
    .slice(0, -1)) {
    const colon = line.indexOf(':');
    if (colon < 1) throw invalidMime(`has the header line ${quote(line)}`);
    headers.set(line.slice(0, colon).trim().toLowerCase(), line.slice(colon + 1).trim());
  }
  return headers;
}
