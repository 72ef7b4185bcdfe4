// HTTP's Content-Encoding. Inflating is always a stream, so that a bomb meets its limit a piece at a time.
import type { Transform } from 'node:stream';
import { ByteInput, streamFrom } from '../../src/packet/byte-stream.js';
import type { ByteStream, HttpHeaders } from '../../src/packet/packet.js';
import { messageOf, ServiceModelError } from '../../src/errors.js';
import { printable, tokensOf } from './headers.js';

/** A content encoding that we read and write. */
export type Coding = 'gzip' | 'deflate';

const PIECE_BYTES = 64 * 1024;
const zlib = (): typeof import('node:zlib') => process.getBuiltinModule('node:zlib');

/** The coding of a body, if it has one. Throws for one that we do not know. */
export function codingOf(headers: HttpHeaders, subject: string): Coding | undefined {
  if (headers['content-encoding'] === undefined) return undefined;
  // Some servers put the character set here.
  const name = tokensOf(headers['content-encoding'])
    .filter((token) => !/^(identity|none|utf-?8)$/.test(token))
    .join();
  if (name === '') return undefined;
  if (name === 'gzip' || name === 'x-gzip') return 'gzip';
  if (name === 'deflate') return name;
  const message = `${subject} has Content-Encoding "${printable(name, 40)}". Only gzip and deflate are understood.`;
  throw new ServiceModelError('BINDING_MISMATCH', message);
}

/**
 * The coding for the reply to a request, if it accepts one. gzip comes first, since callers disagree on `deflate`:
 * .NET Framework reads it only raw, and others only with the zlib wrapper that HTTP asks for.
 */
export function acceptedCoding(headers: HttpHeaders): Coding | undefined {
  const accepted = tokensOf(headers['accept-encoding'])
    .filter((token) => !/;\s*q=0(\.0*)?$/.test(token))
    .map((token) => token.split(';', 1)[0]!.trim());
  return (['gzip', 'deflate'] as const).find((coding) => accepted.includes(coding));
}

/** Compresses a whole body, off the main thread. */
export function compress(body: Uint8Array, coding: Coding): Promise<Uint8Array> {
  return new Promise((resolve, reject) =>
    zlib()[coding](body, (error, bytes) => (error ? reject(error) : resolve(bytes))),
  );
}

/** Compresses a stream. Each piece leaves as it comes, since the next may be long in coming. */
export function compressStream(stream: ByteStream, coding: Coding): ByteStream {
  const { createGzip, createDeflate, constants } = zlib();
  const options = { flush: constants.Z_SYNC_FLUSH, chunkSize: PIECE_BYTES };
  const input = new ByteInput(stream);
  return streamFrom(
    input,
    transform(input, () => (coding === 'gzip' ? createGzip(options) : createDeflate(options))),
  );
}

/** Inflates a stream. `deflate` may have the zlib wrapper that HTTP asks for, or be raw as .NET and IIS write it. */
export function decompressStream(stream: ByteStream, coding: Coding, subject: string): ByteStream {
  const input = new ByteInput(stream);
  async function* inflate(): AsyncGenerator<Uint8Array> {
    const first = await input.next();
    if (!first) return;
    input.unread(first);
    // Method 8 opens a zlib header. As raw deflate it would be a stored block with stray bits, which nobody writes.
    const isWrapped = (first[0]! & 0x0f) === 8;
    const create = zlib()[coding === 'gzip' ? 'createGunzip' : isWrapped ? 'createInflate' : 'createInflateRaw'];
    try {
      yield* transform(input, () => create({ chunkSize: PIECE_BYTES }));
    } catch (cause) {
      if (cause instanceof ServiceModelError) throw cause;
      const message = `${subject} is not valid ${coding}: ${messageOf(cause)}.`;
      throw new ServiceModelError('PROTOCOL_ERROR', message, { cause });
    }
  }
  return streamFrom(input, inflate());
}

async function* transform(input: ByteInput, createCodec: () => Transform): AsyncGenerator<Uint8Array> {
  async function* pieces(): AsyncGenerator<Uint8Array> {
    for (let piece; (piece = await input.next());) yield piece;
  }
  try {
    // An error on either side destroys the codec, and so reaches its reader.
    yield* process.getBuiltinModule('node:stream').pipeline(pieces(), createCodec(), () => {});
  } finally {
    input.close();
  }
}
