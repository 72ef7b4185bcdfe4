import { ServiceModelError } from '../../errors.js';
import { createXopReader, decodeBase64, quote, stringOfCodes, toUtf8 } from '../../xml/index.js';
import type { XmlReader, XmlReaderQuotas } from '../../xml/index.js';
import { parseContentType, unescapeAction } from '../../packet/content-type.js';
import { ByteBuffer } from '../../packet/gathering.js';
import { invalidMime, type MimeEvent, type MimeHeaders, type MultipartParser } from './multipart-parser.js';

/** Each part costs objects, which a message of tiny ones would multiply. .NET takes 1,000. */
const MAX_PARTS = 65536;

const withoutBrackets = (id: string): string => id.replace(/^<(.*)>$/, '$1');

/** A part's Content-ID. */
export function idOf(headers: MimeHeaders): string {
  return withoutBrackets(headers.get('content-id') ?? '');
}

/** The Content-IDs that an Include may mean: some stacks percent-encode its URL, and some do not. */
export function idsOf(href: string): string[] {
  if (!/^cid:/i.test(href)) throw invalidMime(`includes ${quote(href)}, which is not a cid: URL`);
  const id = href.slice('cid:'.length);
  return [withoutBrackets(unescapeAction(id)), id];
}

/** Whether a part's body is its bytes as they are, rather than base64. */
export function isUnencoded(headers: MimeHeaders): boolean {
  const encoding = headers.get('content-transfer-encoding')?.toLowerCase() ?? 'binary';
  if (/^(binary|[78]bit|base64)$/.test(encoding)) return encoding !== 'base64';
  throw new ServiceModelError(
    'NOT_SUPPORTED',
    `An MTOM part has the transfer encoding ${quote(encoding)}. Send it as binary.`,
  );
}

/** The parts of an MTOM message that have come so far. */
export class XopPackage {
  readonly #parser: MultipartParser;
  readonly #attachments = new Map<string, Uint8Array>();
  #root: { readonly xml: Uint8Array; readonly type: string | undefined } | undefined;
  #count = 0;
  #headers: MimeHeaders = new Map();
  /** A body that comes in one piece is not copied. */
  readonly #body = new ByteBuffer();

  constructor(parser: MultipartParser) {
    this.#parser = parser;
  }

  get hasRoot(): boolean {
    return this.#root !== undefined;
  }

  /** SOAP 1.2's action parameter, which stacks put in any of three places. */
  get action(): string | undefined {
    const { parameters } = this.#parser;
    const within = (type: string | undefined): string | undefined =>
      parseContentType(type ?? '').parameters.get('action');
    return within(parameters.get('start-info')) ?? parameters.get('action') ?? within(this.#root?.type);
  }

  take(event: MimeEvent): void {
    if (event === 'end') {
      this.#addPart(this.#body.take());
    } else if (event instanceof Uint8Array) {
      this.#body.adopt(event);
    } else {
      if (++this.#count > MAX_PARTS)
        throw new ServiceModelError('QUOTA_EXCEEDED', `An MTOM message may have at most ${MAX_PARTS} parts.`);
      this.#headers = event;
      this.#body.discard();
    }
  }

  /** A reader of the envelope. `missing` stands in for an attachment that has not come. */
  createReader(quotas: XmlReaderQuotas, missing: (href: string) => Uint8Array = refuseMissing): XmlReader {
    if (this.#root === undefined) throw invalidMime('lacks the part that its "start" parameter names');
    return createXopReader(this.#root.xml, quotas, (href) => {
      const id = idsOf(href).find((each) => this.#attachments.has(each));
      return id === undefined ? missing(href) : this.#attachments.get(id)!;
    });
  }

  #isRoot(id: string): boolean {
    const start = this.#parser.parameters.get('start');
    // The length first, since `start` may be long and is compared for each part.
    return !start || (start.length <= id.length + '<>'.length && withoutBrackets(start) === id);
  }

  #addPart(body: Uint8Array): void {
    const headers = this.#headers;
    const id = idOf(headers);
    const bytes = isUnencoded(headers) ? body : decodeBase64(stringOfCodes(body));
    if (bytes === undefined) throw invalidMime(`has a part ${quote(id)} that is not the base64 it claims to be`);
    if (this.#root === undefined && this.#isRoot(id)) {
      const { parameters } = parseContentType(headers.get('content-type') ?? '');
      this.#root = { xml: toUtf8(bytes, parameters.get('charset')), type: parameters.get('type') };
    } else if (id !== '') {
      if (this.#attachments.has(id)) throw invalidMime(`has two parts called ${quote(id)}`);
      this.#attachments.set(id, bytes);
    }
  }
}

function refuseMissing(href: string): never {
  throw invalidMime(`includes ${quote(href)}, but has no such part`);
}
