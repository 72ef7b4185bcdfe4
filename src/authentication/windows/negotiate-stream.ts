// The data frames of .NET's NegotiateStream: MS-NNS 2.2.2.
import type { Duplex as DuplexStream } from 'node:stream';
import { securityFailed } from '../errors.js';
import type { MessageProtection, SecurityContext } from './security-context.js';

const { Duplex } = process.getBuiltinModule('node:stream');

const LENGTH_BYTES = 4;
const MAX_FRAME_BYTES = 64 * 1024;
/** Leaves room in a frame for any mechanism's signature. */
const MAX_PAYLOAD_BYTES = 63 * 1024;

/** The stream of plain bytes over a raw one whose handshake is complete. It takes over the context. */
export function protectStream(raw: DuplexStream, context: SecurityContext): DuplexStream {
  const { protection } = context;
  if (protection!.level !== 'none') return new NegotiateStream(raw, protection!).once('close', () => context.dispose());
  context.dispose();
  return raw;
}

class NegotiateStream extends Duplex {
  readonly #raw: DuplexStream;
  readonly #protection: MessageProtection;
  /** An unfinished frame or length, copied so that a trickle of bytes cannot pin a buffer each. */
  #partial: Buffer | undefined;
  #filled = 0;
  #frameBytes: number | undefined;
  #isReading = false;

  constructor(raw: DuplexStream, protection: MessageProtection) {
    super();
    this.#raw = raw;
    this.#protection = protection;
    raw.on('error', (error) => this.destroy(error));
    raw.on('end', () => {
      if (this.#filled === 0 && this.#frameBytes === undefined) this.push(null);
      else this.destroy(securityFailed('The connection ended inside a NegotiateStream frame.'));
    });
    raw.on('close', () => {
      // What has arrived whole is still delivered.
      if (raw.readableEnded && !this.readableEnded) this.once('end', () => this.destroy());
      else this.destroy();
    });
    // An error may come before the transport has the stream. It then hears `close`.
    this.on('error', () => {});
  }

  override _read(): void {
    if (!this.#isReading) this.#raw.on('data', (chunk: Buffer) => this.#receive(chunk));
    this.#isReading = true;
    this.#raw.resume();
  }

  override _writev(chunks: { chunk: Buffer }[], done: (error?: Error | null) => void): void {
    const plain = chunks.length === 1 ? chunks[0]!.chunk : Buffer.concat(chunks.map(({ chunk }) => chunk));
    const parts: Uint8Array[] = [];
    try {
      for (let at = 0; at < plain.length; at += MAX_PAYLOAD_BYTES) {
        const token = this.#protection.wrap(plain.subarray(at, at + MAX_PAYLOAD_BYTES));
        const length = Buffer.allocUnsafe(LENGTH_BYTES);
        length.writeUInt32LE(token.length);
        parts.push(length, token);
      }
    } catch (error) {
      return done(error as Error);
    }
    this.#raw.write(Buffer.concat(parts), done);
  }

  override _final(done: () => void): void {
    this.#raw.end(() => done());
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#raw.destroy();
    done(error);
  }

  #receive(chunk: Buffer): void {
    let at = 0;
    while (at < chunk.length && !this.destroyed) {
      const wanted = this.#frameBytes ?? LENGTH_BYTES;
      const piece = chunk.subarray(at, at + wanted - this.#filled);
      at += piece.length;
      if (piece.length === wanted) {
        this.#take(piece);
        continue;
      }
      const partial = (this.#partial ??= Buffer.allocUnsafe(wanted));
      this.#filled += piece.copy(partial, this.#filled);
      if (this.#filled < wanted) return;
      this.#partial = undefined;
      this.#filled = 0;
      this.#take(partial);
    }
  }

  /** Takes a whole length or a whole frame, whichever is due. */
  #take(bytes: Buffer): void {
    if (this.#frameBytes === undefined) {
      this.#frameBytes = bytes.readUInt32LE();
      if (this.#frameBytes > 0 && this.#frameBytes <= MAX_FRAME_BYTES) return;
      this.destroy(securityFailed(`A NegotiateStream frame claims ${this.#frameBytes} bytes; it may have 1 to 65536.`));
      return;
    }
    this.#frameBytes = undefined;
    let plain: Uint8Array;
    try {
      plain = this.#protection.unwrap(bytes);
    } catch (error) {
      this.destroy(error as Error);
      return;
    }
    if (plain.length > 0 && !this.push(plain)) this.#raw.pause();
  }
}
