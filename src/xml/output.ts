import { utf8Length, writeUtf8 } from './utf8.js';

const SLAB_BYTES = 128 * 1024;
/** A slab with less room than this is not offered to the next writer. */
const MIN_ROOM = 1024;

interface Slab {
  readonly buffer: ArrayBuffer;
  readonly bytes: Uint8Array;
  readonly view: DataView;
  used: number;
}

/** The slabs that no writer is using. There are two, since signing a message writes it inside another writer. */
const spares: Slab[] = [];
const MAX_SPARES = 2;

function newSlab(size: number): Slab {
  const buffer = new ArrayBuffer(size);
  return { buffer, bytes: new Uint8Array(buffer), view: new DataView(buffer), used: 0 };
}

/** What a writer throws when it would outgrow its `maxBytes`. */
export class OutputFull extends Error {}

/**
 * Bytes being written. Successive messages are cut from one slab, which spares each an allocation; bytes that have
 * been handed out are never written again.
 */
export class Output {
  /** Checked only when the bytes need more room, so somewhat more may be written. */
  maxBytes: number | undefined = undefined;
  private slab: Slab;
  protected bytes: Uint8Array;
  protected view: DataView;
  /** Where the bytes not yet handed out begin. It moves, with `position`, when they outgrow the slab. */
  protected start: number;
  protected position: number;

  constructor() {
    this.slab = spares.pop() ?? newSlab(SLAB_BYTES);
    this.bytes = this.slab.bytes;
    this.view = this.slab.view;
    this.start = this.position = this.slab.used;
  }

  /** Makes room for `count` more bytes. Read `bytes` and `position` only afterwards. */
  protected reserve(count: number): void {
    if (this.position + count > this.bytes.length) this.grow(count);
  }

  protected putByte(byte: number): void {
    this.reserve(1);
    this.bytes[this.position++] = byte;
  }

  protected putBytes(source: Uint8Array): void {
    const length = source.length;
    this.reserve(length);
    const { bytes, position } = this;
    if (length > 24) bytes.set(source, position);
    else for (let index = 0; index < length; index++) bytes[position + index] = source[index]!;
    this.position = position + length;
  }

  protected putUtf8(text: string): void {
    this.reserve(text.length < 1024 ? text.length * 3 : utf8Length(text));
    this.position = writeUtf8(text, this.bytes, this.position);
  }

  /** Hands out what has been written. */
  protected take(): Uint8Array {
    const taken = new Uint8Array(this.slab.buffer, this.start, this.position - this.start);
    this.start = this.position;
    return taken;
  }

  /** Leaves the rest of the slab to the next writer. A later write would move to a new one. */
  protected release(): void {
    const { slab } = this;
    if (this.position <= slab.bytes.length - MIN_ROOM && slab.bytes.length <= 8 * SLAB_BYTES) {
      slab.used = this.position;
      if (spares.length < MAX_SPARES) spares.push(slab);
    }
    this.start = this.position = slab.bytes.length;
  }

  private grow(count: number): void {
    const length = this.position - this.start;
    if (this.maxBytes !== undefined && length > this.maxBytes) throw new OutputFull();
    this.slab = newSlab(Math.max(SLAB_BYTES, length * 2 + count + MIN_ROOM));
    this.slab.bytes.set(this.bytes.subarray(this.start, this.position));
    this.bytes = this.slab.bytes;
    this.view = this.slab.view;
    this.start = 0;
    this.position = length;
  }
}
