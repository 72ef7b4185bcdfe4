import type { Attachment } from '../../contract/message.js';
import { ServiceModelError } from '../../errors.js';
import { createXopReader, decodeUtf8, quote, toUtf8, type Reading } from '../../xml/index.js';
import type { XmlReader, XmlReaderQuotas } from '../../xml/index.js';
import { parseContentType, unescapeAction } from '../../packet/content-type.js';
import { ByteBuffer } from '../../packet/gathering.js';
import { invalidMime, type MimeEvent, type MimeHeaders, type MultipartParser } from './multipart-parser.js';
import { decodeBody, isUnencoded, transferEncodingOf } from './transfer-encoding.js';

/** Each part costs objects, which a message of tiny ones would multiply. .NET takes 1,000. */
const MAX_PARTS = 65536;

/** The headers that are not among an attachment's `headers`: it has them as properties, or they describe its transfer. */
export const OWN_HEADERS = ['content-id', 'content-type', 'content-transfer-encoding', 'content-length'];

const withoutBrackets = (id: string): string => id.replace(/^<(.*)>$/, '$1');
const isCid = (href: string): boolean => /^cid:/i.test(href);

/** A part's Content-ID. */
export function idOf(headers: MimeHeaders): string {
  return withoutBrackets(headers.get('content-id') ?? '');
}

/** The Content-IDs that an Include may mean: some stacks percent-encode its URL, and some do not. */
export function idsOf(href: string): string[] {
  if (!isCid(href)) throw invalidMime(`includes ${quote(href)}, which is not a cid: URL`);
  const id = href.slice('cid:'.length);
  return [withoutBrackets(unescapeAction(id)), id];
}

/** The parts of a multipart message that have come so far: MTOM, or SOAP with attachments. */
export class IncomingPackage {
  /** All the parts but the envelope, in their order. */
  readonly attachments: Attachment[] = [];
  /** Those that an xop:Include has named, and that the envelope's reader therefore shows as base64. */
  readonly included = new Set<Attachment>();
  /** Those that a value has referred to in any other way. */
  readonly referenced = new Set<Attachment>();
  readonly #parser: MultipartParser;
  readonly #byId = new Map<string, Attachment>();
  readonly #byLocation = new Map<string, Attachment>();
  #root: { readonly xml: Uint8Array; readonly type: string | undefined } | undefined;
  #count = 0;
  #headers: MimeHeaders = new Map();
  /** A body that comes in one piece is not copied. */
  readonly #body = new ByteBuffer();
  readonly #reading: Reading | undefined;
  readonly #rewrite: ((xml: Uint8Array) => Uint8Array) | undefined;

  /** `rewrite` may replace the envelope, which it gets as UTF-8. */
  constructor(parser: MultipartParser, rewrite?: (xml: Uint8Array) => Uint8Array, reading?: Reading) {
    this.#reading = reading;
    this.#parser = parser;
    this.#rewrite = rewrite;
  }

  get hasRoot(): boolean {
    return this.#root !== undefined;
  }

  /** SOAP 1.2's action parameter, which stacks put in any of four places. */
  get action(): string | undefined {
    const { parameters } = this.#parser;
    const within = (type: string | undefined): string | undefined =>
      parseContentType(type ?? '').parameters.get('action');
    const ofRoot = this.#root?.type;
    return (
      within(parameters.get('start-info')) ??
      parameters.get('action') ??
      within(parseContentType(ofRoot ?? '').parameters.get('type')) ??
      within(ofRoot)
    );
  }

  take(event: MimeEvent): void {
    if (event === 'end') {
      this.#addPart(this.#body.take());
    } else if (event instanceof Uint8Array) {
      this.#body.adopt(event);
    } else {
      if (++this.#count > MAX_PARTS)
        throw new ServiceModelError('QUOTA_EXCEEDED', `A multipart message may have at most ${MAX_PARTS} parts.`);
      this.#headers = event;
      this.#body.discard();
    }
  }

  /** A reader of the envelope. `missing` stands in for an included part that has not come. */
  createReader(quotas: XmlReaderQuotas, missing: (href: string) => Uint8Array = refuseMissing): XmlReader {
    if (this.#root === undefined) throw invalidMime('lacks the part that its "start" parameter names');
    const reader = createXopReader(this.#root.xml, quotas, (href) => {
      const part = this.#withId(href);
      if (part) this.included.add(part);
      return part?.bytes ?? missing(href);
    });
    reader.findAttachment = (href) => {
      // Axis may leave out the "cid:".
      const part = isCid(href) ? this.#withId(href) : (this.#byLocation.get(href) ?? this.#byId.get(href));
      if (part === undefined) return undefined;
      // One attachment can be referred to many times, and sending the values on would copy it as often.
      if (this.referenced.has(part)) reader.chargeExpansion(part.bytes.length);
      this.referenced.add(part);
      return part.bytes;
    };
    return reader;
  }

  #withId(href: string): Attachment | undefined {
    const [decoded, asWritten] = idsOf(href);
    return this.#byId.get(decoded!) ?? this.#byId.get(asWritten!);
  }

  #isRoot(id: string): boolean {
    const start = this.#parser.parameters.get('start');
    // The length first, since `start` may be long and is compared for each part.
    return !start || (start.length <= id.length + '<>'.length && withoutBrackets(start) === id);
  }

  #addPart(body: Uint8Array): void {
    const headers = this.#headers;
    const id = idOf(headers);
    const isRoot = this.#root === undefined && this.#isRoot(id);
    const bytes = isRoot && isUnencoded(headers) ? body : decodeBody(headers, body);
    if (bytes === undefined) {
      throw invalidMime(`has a part ${quote(id)} that is not the ${transferEncodingOf(headers)} it claims to be`);
    }
    if (isRoot) {
      const type = headers.get('content-type');
      const xml = toUtf8(bytes, parseContentType(type ?? '').parameters.get('charset'), this.#reading);
      this.#root = { xml: this.#rewrite?.(xml) ?? xml, type };
      return;
    }
    if (this.#byId.has(id)) throw invalidMime(`has two parts called ${quote(id)}`);
    const attachment = attachmentOf(bytes, id, headers);
    this.attachments.push(attachment);
    if (id !== '') this.#byId.set(id, attachment);
    if (headers.has('content-location')) this.#byLocation.set(headers.get('content-location')!, attachment);
  }
}

function attachmentOf(bytes: Uint8Array, id: string, headers: MimeHeaders): Attachment {
  const contentType = headers.get('content-type');
  const others = [...headers].filter(([name]) => !OWN_HEADERS.includes(name));
  return {
    bytes,
    ...(contentType && { contentType: asText(contentType) }),
    ...(id && { id }),
    ...(others.length > 0 && { headers: Object.fromEntries(others.map(([name, value]) => [name, asText(value)])) }),
  };
}

/** A header was read byte for byte, but a file's name in it is usually UTF-8. */
function asText(value: string): string {
  if (!/[\x80-\xff]/.test(value)) return value;
  const bytes = new Uint8Array(value.length).map((_, at) => value.charCodeAt(at));
  return decodeUtf8(bytes, 0, bytes.length) ?? value;
}

function refuseMissing(href: string): never {
  throw invalidMime(`includes ${quote(href)}, but has no such part`);
}
