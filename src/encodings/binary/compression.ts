// .NET's compressed binary encoding: each message is compressed alone, its string table included.
import type { Transform } from 'node:stream';
import type * as Zlib from 'node:zlib';
import { ServiceModelError, messageOf } from '../../errors.js';
import { ByteInput, streamFrom } from '../../packet/byte-stream.js';
import type { ByteStream } from '../../packet/packet.js';

/** `deflate` is raw here, with no zlib header. */
export type CompressionFormat = 'gzip' | 'deflate';

const CHUNK_BYTES = 64 * 1024;
const MAX_BUFFER_BYTES = 2 ** 31 - 1;

/** A bound on what a message expands to, and the option that sets it. */
interface Limit {
  readonly option: 'maxMessageBytes' | 'maxStreamBytes';
  readonly bytes: number;
}

/** Compresses and expands messages in one format. */
export class Compressor {
  readonly format: CompressionFormat;
  readonly #zlib: typeof Zlib;
  readonly #expanding: Zlib.ZlibOptions;

  constructor(format: CompressionFormat) {
    const zlib = globalThis.process?.getBuiltinModule?.('node:zlib');
    if (!zlib)
      throw new ServiceModelError('NOT_SUPPORTED', "Compressed binary XML needs Node's zlib. Leave out compression.");
    this.format = format;
    this.#zlib = zlib;
    // Streaming over HTTP, Microsoft's client flushes its data but never ends it. The XML shows whether all has come.
    this.#expanding = { finishFlush: zlib.constants.Z_SYNC_FLUSH };
  }

  compress(body: Uint8Array | ByteStream): Uint8Array | ByteStream {
    const zlib = this.#zlib;
    const isGzip = this.format === 'gzip';
    if (ArrayBuffer.isView(body)) return isGzip ? zlib.gzipSync(body) : zlib.deflateRawSync(body);
    // Each piece leaves as it comes, since the next may be long in coming.
    const options = { chunkSize: CHUNK_BYTES, flush: zlib.constants.Z_SYNC_FLUSH };
    return this.#through(body, () => (isGzip ? zlib.createGzip(options) : zlib.createDeflateRaw(options)));
  }

  /** Stops as soon as the result passes the limit. */
  expand(bytes: Uint8Array, maxMessageBytes: number): Uint8Array {
    const options = { ...this.#expanding, maxOutputLength: Math.min(Math.ceil(maxMessageBytes), MAX_BUFFER_BYTES) };
    try {
      return this.format === 'gzip' ? this.#zlib.gunzipSync(bytes, options) : this.#zlib.inflateRawSync(bytes, options);
    } catch (cause) {
      if ((cause as { code?: string }).code === 'ERR_BUFFER_TOO_LARGE')
        throw tooLarge({ option: 'maxMessageBytes', bytes: maxMessageBytes });
      throw this.#corrupt(cause);
    }
  }

  /** As `expand`, but in Node's thread pool, and in pieces so that the pool's other users get turns too. */
  expandOffThread(bytes: Uint8Array, maxMessageBytes: number): ByteStream {
    return this.#expandWithin(piecesOf(bytes), { option: 'maxMessageBytes', bytes: maxMessageBytes });
  }

  /** Expands no further ahead than its reader asks. */
  expandStream(stream: ByteStream, maxStreamBytes: number): ByteStream {
    return this.#expandWithin(stream, { option: 'maxStreamBytes', bytes: maxStreamBytes });
  }

  #expandWithin(stream: ByteStream, limit: Limit): ByteStream {
    const zlib = this.#zlib;
    const options = { ...this.#expanding, chunkSize: CHUNK_BYTES };
    const create = (): Transform =>
      this.format === 'gzip' ? zlib.createGunzip(options) : zlib.createInflateRaw(options);
    return this.#through(stream, create, limit);
  }

  #through(source: ByteStream, create: () => Transform, limit?: Limit): ByteStream {
    const input = new ByteInput(source);
    let transform: Transform | undefined;
    const corrupt = (cause: unknown): ServiceModelError => this.#corrupt(cause);
    async function* pieces(): AsyncGenerator<Uint8Array> {
      transform = create();
      const feeding = feed(input, transform);
      let length = 0;
      try {
        for await (const piece of transform as ByteStream) {
          if (limit && (length += piece.length) > limit.bytes) throw tooLarge(limit);
          yield piece;
        }
      } catch (error) {
        throw error instanceof ServiceModelError ? error : corrupt(error);
      }
      // zlib stops at the end of its data, but the transport's message must be read to its own.
      await feeding;
      if (await input.next()) throw corrupt(new Error('more follows its end'));
    }
    const close = (): void => {
      input.close();
      transform?.destroy();
    };
    return streamFrom({ close }, pieces());
  }

  #corrupt(cause: unknown): ServiceModelError {
    const message = `The message is not valid ${this.format} (${messageOf(cause)}). Check that both sides use the same compression.`;
    return new ServiceModelError('PROTOCOL_ERROR', message, { cause });
  }
}

async function* piecesOf(bytes: Uint8Array): AsyncGenerator<Uint8Array> {
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES) yield bytes.subarray(at, at + CHUNK_BYTES);
}

/** Writes one piece at a time. A failure of the input comes out of the transform. */
async function feed(input: ByteInput, transform: Transform): Promise<void> {
  try {
    for (let piece; !transform.destroyed && (piece = await input.next());) {
      await new Promise((resolve) => transform.write(piece, resolve));
    }
    transform.end();
  } catch (error) {
    transform.destroy(error as Error);
  }
}

function tooLarge({ option, bytes }: Limit): ServiceModelError {
  return new ServiceModelError(
    'QUOTA_EXCEEDED',
    `A compressed message expands to more than ${bytes} bytes. Raise ${option}.`,
  );
}
