// The body of a request or of a reply: nothing, one value, an object around the values, or a stream's own bytes.
import {
  absentElement,
  reporterOf,
  createDecoder,
  detectCharset,
  encodeUtf8,
  expected,
  explain,
  isBytes,
  isByteStream,
  Misfit,
  NO_BYTES,
  parseContentType,
  quote,
  sourceAsBody,
  streamOf,
  thenRead,
  unwrap,
  type TimeSlice,
} from '../../src/extension-surface.js';
import type { Packet } from '../../src/index.js';
import type { JsonCodec, JsonField } from './json/codec.js';
import { JsonReader, type JsonLimits } from './json/reader.js';
import { fieldsOf, type JsonSerializer } from './json/serializer.js';

/** What we write. */
export const JSON_TYPE = 'application/json; charset=utf-8';

/** The bytes of a packet, and what they are. */
export type Content = Pick<Packet, 'body' | 'contentType'>;

/** What a host adds to the reading of a body. */
export interface HostReading {
  /** Is told what the JSON stands for, as `IncomingMessage.weight` counts it. */
  readonly weigh: (weight: number) => void;
  /** With it, reading may pause. */
  readonly slice?: TimeSlice | undefined;
}

const NO_CONTENT: Content = { body: NO_BYTES };

/** Whether a content type is one of JSON's. */
export function isJsonType(contentType: string | undefined): boolean {
  return /^(text\/json|application\/([\w.-]+\+)?json)$/.test(parseContentType(contentType ?? '').mediaType);
}

/** The text of a body that is all here, in the charset that it declares. */
export function textOf({ body, contentType }: Content): string {
  const bytes = body as Uint8Array;
  const declared = parseContentType(contentType ?? '').parameters.get('charset');
  return createDecoder(detectCharset(bytes, declared))(bytes, true).replace(/^\ufeff/, '');
}

/** A body of JSON. */
export function jsonContent(json: string, contentType = JSON_TYPE): Content {
  return { body: encodeUtf8(json), contentType };
}

/** The layout of one body. Its values are an array with an entry for each field. */
export class Body {
  readonly kind: 'none' | 'bare' | 'wrapped' | 'stream';
  readonly fields: readonly JsonField[];
  /** A bare null is sent as no bytes at all, as WCF sends it. */
  readonly omitsNull: boolean;
  readonly #codec: JsonCodec | undefined;
  /** A bare object that starts with one of these is wrapped after all. `d` is the wrapper of ASP.NET AJAX. */
  readonly #wrapperNames: readonly string[];

  constructor(fields: readonly JsonField[], isWrapped: boolean, serializer: JsonSerializer) {
    const [first] = fields;
    this.fields = fields;
    this.kind = first?.type.kind === 'stream' ? 'stream' : isWrapped ? 'wrapped' : first ? 'bare' : 'none';
    const bare = this.kind === 'bare' ? unwrap(first!.type) : undefined;
    this.omitsNull = serializer.form === 'wcf' && bare?.nullable === true && !bare.optional;
    const members = bare?.type.kind === 'dataContract' ? fieldsOf(bare.type) : undefined;
    this.#wrapperNames = members
      ? [first!.name, 'd'].filter((name) => !members.some((each) => each.name === name))
      : [];
    if (this.kind === 'bare') this.#codec = serializer.field(first!);
    if (this.kind === 'wrapped') this.#codec = serializer.object(fields, true);
  }

  get isJson(): boolean {
    return this.#codec !== undefined;
  }

  /** Whether no bytes at all can stand for its values. */
  get mayBeEmpty(): boolean {
    if (this.kind !== 'bare') return this.kind !== 'wrapped' || this.fields.length === 0;
    const { nullable, optional } = unwrap(this.fields[0]!.type);
    return nullable || optional;
  }

  write(values: readonly unknown[], { maxDepth }: JsonLimits): Content {
    const [value] = values;
    try {
      if (this.kind === 'none' || (this.omitsNull && (value === null || value === undefined))) return NO_CONTENT;
      if (this.kind === 'bare' && value === undefined && unwrap(this.fields[0]!.type).optional) return NO_CONTENT;
      if (this.#codec) return jsonContent(this.#codec.write(this.kind === 'bare' ? value : values, maxDepth));
      const body = isBytes(value) ? value : isByteStream(value) && sourceAsBody(value);
      if (body) return { body, contentType: 'application/octet-stream' };
      throw expected('a Uint8Array or an async iterable of them', value);
    } catch (error) {
      throw this.#explain(error, 'write');
    }
  }

  read(content: Content, limits: JsonLimits, host?: HostReading): unknown[] {
    const { body } = content;
    if (this.kind === 'stream') return [isBytes(body) ? streamOf(body) : body];
    const codec = this.#codec;
    if (codec === undefined) return [];
    if ((body as Uint8Array).length === 0) return this.#readAbsent(limits);
    try {
      const reader = new JsonReader(textOf(content), limits);
      const name = this.#wrapperNames.length > 0 ? reader.peekFirstName() : undefined;
      if (name !== undefined && this.#wrapperNames.includes(name)) {
        throw new Misfit(`it is wrapped in ${quote(name)}, but here it is bare. Give both sides the same bodyStyle.`);
      }
      reader.slice = host?.slice;
      return thenRead(
        () => codec.read(reader),
        (value) => {
          reader.end();
          host?.weigh((body as Uint8Array).length + reader.expanded);
          return this.kind === 'bare' ? [value] : (value as unknown[]);
        },
      );
    } catch (error) {
      throw this.#explain(error, 'read');
    }
  }

  #readAbsent({ reading }: JsonLimits): unknown[] {
    return this.fields.map(({ key, name, type, isRequired }) => {
      // That is how a bare null is sent.
      const { nullable, optional } = unwrap(type);
      if (this.kind === 'bare' && nullable && !optional) return null;
      try {
        return absentElement(reporterOf(reading), type, name, isRequired);
      } catch (error) {
        throw explain(error, 'read', key);
      }
    });
  }

  #explain(error: unknown, verb: 'write' | 'read'): unknown {
    return explain(error, verb, this.kind === 'wrapped' ? undefined : this.fields[0]!.key, 'the body');
  }
}
