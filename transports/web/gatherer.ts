import { outOfBuffers } from '../../src/channel/packets.js';
import type { BufferBudget } from '../../src/channel/transport.js';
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

  /** Gathers a whole stream. */
  async read(stream: ByteStream): Promise<Uint8Array> {
    try {
      for await (const piece of stream) this.add(piece);
      return this.take();
    } finally {
      this.discard();
    }
  }
}
