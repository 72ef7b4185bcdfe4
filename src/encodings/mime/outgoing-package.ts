import type { Attachment } from '../../contract/message.js';
import { isBytes } from '../../contract/built-ins.js';
import { refuseUnknownOptions, ServiceModelError } from '../../errors.js';
import type { OutgoingMessage } from '../../message/message.js';
import { NO_BYTES, UniqueId, encodeUtf8, quote, type AttachedPart, type ContentEncoder } from '../../xml/index.js';
import { OWN_HEADERS } from './incoming-package.js';

/** For a stream that is a MIME part. Its pieces are copied, since a source may use its buffer again. */
export const AS_IT_IS: ContentEncoder = {
  opening: NO_BYTES,
  encode: (piece) => new Uint8Array(piece),
  finish: () => NO_BYTES,
};

const ANY_TYPE = 'application/octet-stream';
const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const CONTENT_ID = /^[ -;=?-~]+$/;

/** An attachment, to be completed by the value that refers to it. */
type Part = { -readonly [Key in keyof Attachment]: Attachment[Key] };

/** The attachments of a message that is being written, and the MIME around them. */
export class OutgoingPackage {
  readonly parts: Part[];
  readonly boundary: string;
  readonly #guid: string;
  readonly #byBytes: Map<Uint8Array, Part>;
  /** Those that stand for a MIME part of the contract. Two such parts cannot share one. */
  readonly #bound = new Set<Part>();
  #count = 0;

  constructor({ attachments = [] }: OutgoingMessage) {
    this.parts = checked(attachments);
    this.#byBytes = new Map(this.parts.map((part) => [part.bytes, part]));
    // Nobody who chooses the data can know the boundary.
    const [a, b, c, d] = crypto.getRandomValues(new Int32Array(4));
    this.#guid = new UniqueId(a!, b!, c!, d!).toGuid();
    this.boundary = `uuid:${this.#guid}+id=1`;
  }

  /** Whether these very bytes are among the attachments. */
  has(bytes: Uint8Array): boolean {
    return this.#byBytes.has(bytes);
  }

  /** Makes an attachment of the bytes unless they are one, and gives its URL. */
  attach(bytes: Uint8Array, as?: AttachedPart): string {
    let part = this.#byBytes.get(bytes);
    if (part === undefined || (as && this.#bound.has(part))) {
      this.parts.push((part = { bytes }));
      this.#byBytes.set(bytes, part);
    }
    if (as) this.#bound.add(part);
    part.contentType ??= as?.contentType;
    // WS-I's Attachments Profile has a part's name in front, by which its receiver knows it.
    part.id ??= (as ? `${encodeURI(as.name)}=` : '') + this.#newId();
    return `cid:${encodeURI(part.id)}`;
  }

  /** The delimiter and the headers in front of a part's bytes. */
  headOf(
    { id = this.#newId(), contentType = ANY_TYPE, headers = {} }: Omit<Part, 'bytes'>,
    encoding = 'binary',
  ): Uint8Array {
    const others = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
    return encodeUtf8(
      `\r\n--${this.boundary}\r\nContent-ID: <${id}>\r\n` +
        `Content-Transfer-Encoding: ${encoding}\r\nContent-Type: ${contentType}\r\n${others.join('')}\r\n`,
    );
  }

  /** Each attachment's head and bytes. */
  pieces(): Uint8Array[] {
    return this.parts.flatMap((part) => [this.headOf(part), part.bytes]);
  }

  /** The delimiter after the last part. */
  closing(): Uint8Array {
    return encodeUtf8(`\r\n--${this.boundary}--\r\n`);
  }

  #newId(): string {
    return `${++this.#count}.${this.#guid}@tempuri.org`;
  }
}

function invalid(problem: string): ServiceModelError {
  return new ServiceModelError('INVALID_VALUE', problem);
}

/** Copies of a user's attachments. Nothing in them can end a header line. */
function checked(attachments: readonly Attachment[]): Part[] {
  const ids = new Set<string>();
  return attachments.map((attachment) => {
    if (!isBytes(attachment?.bytes)) {
      throw invalid('An attachment is { bytes, contentType, id, headers }, with its bytes as a Uint8Array.');
    }
    refuseUnknownOptions('An attachment', attachment, ['bytes', 'contentType', 'id', 'headers']);
    const { id, contentType = ANY_TYPE, headers = {} } = attachment;
    if (id !== undefined) {
      if (typeof id !== 'string' || !CONTENT_ID.test(id)) {
        throw invalid(`The id of an attachment must be ASCII text without < and >, not ${quote(String(id))}.`);
      }
      if (ids.has(id)) throw invalid(`Two attachments have the id ${quote(id)}.`);
      ids.add(id);
    }
    const reserved = Object.keys(headers).find((name) => OWN_HEADERS.includes(name.toLowerCase()));
    if (reserved) throw invalid(`An attachment's headers cannot have ${reserved}. It has "id" and "contentType".`);
    for (const [name, value] of Object.entries({ ...headers, contentType })) {
      if (!HEADER_NAME.test(name) || typeof value !== 'string' || /[\r\n\0]/.test(value)) {
        throw invalid(`${quote(name)} of an attachment must be a header with one line of text.`);
      }
    }
    return { ...attachment };
  });
}
