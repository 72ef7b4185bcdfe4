import { OPCODES } from './ws.js';

const FIN = 0x80;

/**
 * Follows the frame boundaries of a connection ahead of ws's parser, which does not say whether a message is under
 * way, and hands over none before its last fragment. Judging the frames stays the parser's work.
 */
export class FrameScanner {
  /** When splitting: for each data frame that has begun, whether it ends its message. The reader takes them away. */
  readonly finals: boolean[] = [];
  readonly #splits: boolean;
  #isFragmented = false;
  /** How much of the present frame's header has been seen. */
  #seen = 0;
  #lengthEnd = 0;
  #headerEnd = 0;
  #length = 0;
  #toSkip = 0;

  /** With `splits`, each fragment is relabelled in place as a message of its own. */
  constructor(splits: boolean) {
    this.#splits = splits;
  }

  /** Whether the parser holds part of a message. */
  get isPartway(): boolean {
    return this.#seen > 0 || this.#toSkip > 0 || (this.#isFragmented && !this.#splits);
  }

  scan(bytes: Uint8Array): void {
    let at = this.#toSkip;
    while (at < bytes.length) {
      const byte = bytes[at]!;
      if (this.#seen === 0) {
        bytes[at] = this.#begin(byte);
      } else if (this.#seen === 1) {
        const length = byte & 0x7f;
        this.#length = length < 126 ? length : 0;
        this.#lengthEnd = length < 126 ? 2 : length === 126 ? 4 : 10;
        this.#headerEnd = this.#lengthEnd + (byte & 0x80 ? 4 : 0);
      } else if (this.#seen < this.#lengthEnd) {
        this.#length = this.#length * 256 + byte;
      }
      at++;
      if (++this.#seen === this.#headerEnd) {
        this.#seen = 0;
        at += this.#length;
      }
    }
    this.#toSkip = at - bytes.length;
  }

  #begin(byte: number): number {
    const opcode = byte & 0x0f;
    if (opcode > OPCODES.binary) return byte;
    const isInOrder = (opcode === OPCODES.continuation) === this.#isFragmented;
    this.#isFragmented = (byte & FIN) === 0;
    if (!this.#splits) return byte;
    this.finals.push(!this.#isFragmented);
    // One that is out of order becomes a continuation of nothing, which the parser refuses.
    return (byte & 0x70) | FIN | (isInOrder ? OPCODES.binary : OPCODES.continuation);
  }
}
