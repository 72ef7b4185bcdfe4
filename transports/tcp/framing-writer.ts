import type { Writable } from 'node:stream';
import { MAX_VARINT_BYTES } from './records.js';

/** From this size on, a payload is cheaper to write beside its header than to copy behind it. */
const UNCOPIED_BYTES = 16 * 1024;

/** Collects records, so that many leave in one write. */
export class FramingWriter {
  /** About how much waits to be written: never less than the truth. */
  queuedBytes = 0;
  /** A number is a varint, which for a record type is its own byte. */
  #parts: (number | Uint8Array)[] = [];
  #copiedBytes = 0;

  /** Adds a record type, or one of the small numbers that follow some. */
  byte(value: number): this {
    this.#parts.push(value);
    return this.#count(1, 0);
  }

  /** Adds bytes after their size. */
  sized(bytes: Uint8Array): this {
    this.#parts.push(bytes.length, bytes);
    return bytes.length < UNCOPIED_BYTES
      ? this.#count(MAX_VARINT_BYTES + bytes.length, 0)
      : this.#count(MAX_VARINT_BYTES, bytes.length);
  }

  /** Adds a string after its size. */
  string(text: string): this {
    return this.sized(Buffer.from(text));
  }

  /** Writes what was added, which must be something, in one system call. */
  flushTo(stream: Writable, written?: (error?: Error | null) => void): void {
    const parts = this.#parts;
    const isScattered = this.queuedBytes > this.#copiedBytes;
    const out = Buffer.allocUnsafe(this.#copiedBytes);
    this.#parts = [];
    this.queuedBytes = this.#copiedBytes = 0;

    if (isScattered) stream.cork();
    let start = 0;
    let at = 0;
    for (let index = 0; index < parts.length; index++) {
      const part = parts[index]!;
      if (typeof part === 'number') {
        let rest = part;
        for (; rest > 0x7f; rest >>>= 7) out[at++] = rest | 0x80;
        out[at++] = rest;
      } else if (part.length < UNCOPIED_BYTES) {
        out.set(part, at);
        at += part.length;
      } else {
        stream.write(out.subarray(start, at));
        stream.write(part, index === parts.length - 1 ? written : undefined);
        start = at;
      }
    }
    if (at > start) stream.write(out.subarray(start, at), written);
    if (isScattered) stream.uncork();
  }

  #count(copied: number, uncopied: number): this {
    this.#copiedBytes += copied;
    this.queuedBytes += copied + uncopied;
    return this;
  }
}
