import { outOfBuffers } from '../../src/channel/packets.js';
import type { BufferBudget } from '../../src/channel/transport.js';
import { ByteInput } from '../../src/encoding/byte-stream.js';
import type { ByteStream } from '../../src/encoding/packet.js';
import { Pieces } from '../sockets/pieces.js';
import { tooLarge } from './limits.js';

/** The pieces of a body, held to its limit as they come: an announced length cannot be trusted. */
export class Gatherer extends Pieces {
  readonly #subject: string;
  readonly #limit: number;

  constructor(subject: string, maxMessageBytes: number, budget?: BufferBudget) {
    super(budget);
    this.#subject = subject;
    this.#limit = maxMessageBytes;
  }

  /** Throws if the message has outgrown its limit or the budget. */
  add(piece: Uint8Array): void {
    if (this.length + piece.length > this.#limit) throw tooLarge(this.#subject, 'maxMessageBytes', this.#limit);
    if (!(this.length === 0 ? this.tryAdopt(piece) : this.tryAdd(piece, this.#limit))) throw outOfBuffers();
  }

  /** Gathers a whole stream. `signal` closes a source that has stalled. */
  async read(stream: ByteStream, signal?: AbortSignal): Promise<Uint8Array> {
    const input = new ByteInput(stream);
    const close = (): void => input.close();
    signal?.addEventListener('abort', close);
    try {
      for (let piece; !signal?.aborted && (piece = await input.next());) this.add(piece);
      signal?.throwIfAborted();
      return this.take();
    } finally {
      signal?.removeEventListener('abort', close);
      close();
      this.discard();
    }
  }
}
