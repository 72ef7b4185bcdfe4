// The session strings of MC-NBFSE. Each direction of a connection has its own table, and each message opens with the
// strings that it adds.
import { ServiceModelError } from '../../errors.js';
import type { XmlSymbol } from '../name.js';
import type { Recording } from '../recording.js';
import type { XmlTemplate } from '../writer.js';
import { setVarint, varintLength } from './values.js';

/** .NET's default MaxSessionSize. A .NET reader fails the session beyond it. */
const MAX_TABLE_BYTES = 2048;

/** A .NET writer fills its table up to its own MaxSessionSize, which may have been raised, and tells nobody. */
export const MAX_INCOMING_BYTES = { client: 1024 * 1024, host: 64 * 1024 };
/** Real names are longer than this on average. Shorter ones would take far more memory than their bytes. */
const MIN_AVERAGE_BYTES = 8;

/** The strings that the peer has sent. Every message must be read, in order, even one that is then dropped. */
export class IncomingStringTable {
  readonly strings: string[] = [];
  private size = 0;
  private readonly maxBytes: number;

  /** `reader` is the side that keeps the table. A host allows less, since it keeps one for every client. */
  constructor(reader: 'client' | 'host' = 'client') {
    this.maxBytes = MAX_INCOMING_BYTES[reader];
  }

  /** Accounts for the strings in front of a message, before they are read. */
  admit(size: number): void {
    if ((this.size += size) > this.maxBytes) throw this.tooLarge(`take more than ${this.maxBytes} bytes`);
  }

  add(text: string): void {
    const maxCount = this.maxBytes / MIN_AVERAGE_BYTES;
    if (this.strings.push(text) > maxCount) throw this.tooLarge(`are more than ${maxCount}`);
  }

  private tooLarge(how: string): Error {
    return new ServiceModelError(
      'QUOTA_EXCEEDED',
      `The peer's session strings ${how}. Lower its maxSessionSize, whose default is ${MAX_TABLE_BYTES}.`,
    );
  }
}

let lastStamp = 0;

/** The strings that we have sent. */
export class OutgoingStringTable {
  /** Tells what a symbol remembers of this table from what it remembers of another, or of this before a rollback. */
  stamp = ++lastStamp;
  /** Templates hold ids, so each table has its own recordings. */
  recordings = new WeakMap<XmlTemplate, Recording>();
  private readonly ids = new Map<string, number>();
  private readonly symbols: XmlSymbol[] = [];
  private size = 0;
  /** How many strings the peer has been told, and how many it had before the last message. */
  private sent = 0;
  private sentBefore = 0;
  private message = 0;

  /** Begins a message, and forgets the strings of one that was never finished. Returns a ticket for `commit`. */
  begin(): number {
    if (this.symbols.length > this.sent) this.rollBack();
    return ++this.message;
  }

  /** The wire id of a symbol, which is added if there is room; otherwise -1. */
  idOf(symbol: XmlSymbol): number {
    const id = this.ids.get(symbol.text);
    if (id !== undefined) return id;
    if (this.size + sizeOf(symbol) > MAX_TABLE_BYTES) return -1;
    const added = this.symbols.length * 2 + 1;
    this.size += sizeOf(symbol);
    this.symbols.push(symbol);
    this.ids.set(symbol.text, added);
    return added;
  }

  /** Ends a message. Returns what must stand in front of it, or undefined if that is a single zero. */
  commit(ticket: number): Uint8Array | undefined {
    if (ticket !== this.message) {
      throw new ServiceModelError(
        'INVALID_OPERATION',
        'A message was sent on this session while another was being written.',
      );
    }
    this.sentBefore = this.sent;
    if (this.sent === this.symbols.length) return undefined;
    const added = this.symbols.slice(this.sent);
    const size = added.reduce((sum, symbol) => sum + sizeOf(symbol), 0);
    const prefix = new Uint8Array(varintLength(size) + size);
    let at = setVarint(prefix, 0, size);
    for (const { utf8 } of added) {
      at = setVarint(prefix, at, utf8.length);
      prefix.set(utf8, at);
      at += utf8.length;
    }
    this.sent = this.symbols.length;
    return prefix;
  }

  /** For a message that was finished but will not be sent. Call it before the next one begins. */
  undoLastMessage(): void {
    this.sent = this.sentBefore;
  }

  private rollBack(): void {
    for (const symbol of this.symbols.splice(this.sent)) {
      this.ids.delete(symbol.text);
      this.size -= sizeOf(symbol);
    }
    this.stamp = ++lastStamp;
    this.recordings = new WeakMap();
  }
}

function sizeOf({ utf8 }: XmlSymbol): number {
  return varintLength(utf8.length) + utf8.length;
}
