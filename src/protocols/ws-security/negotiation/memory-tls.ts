import type { Duplex } from 'node:stream';
import type { TLSSocket } from 'node:tls';
import { securityFailed } from '../../../authentication/errors.js';

/** Node hands a socket's output on over several turns of the event loop, with at most one empty turn between them. */
const QUIET_TURNS = 3;

/** A TLS socket whose records are handed in and out as bytes, a flight at a time. */
export class MemoryTls {
  readonly socket: TLSSocket;
  /** The handshake is complete. Nothing has judged the peer's certificate. */
  isSecure = false;
  readonly #wire: Duplex;
  readonly #records: Uint8Array[] = [];
  readonly #plainText: Uint8Array[] = [];
  #error: unknown;

  constructor(open: (wire: Duplex) => TLSSocket) {
    this.#wire = new (process.getBuiltinModule('node:stream').Duplex)({
      read() {},
      write: (chunk: Buffer, _encoding, done) => (this.#records.push(Buffer.from(chunk)), done()),
    });
    this.socket = open(this.#wire)
      .on('secure', () => (this.isSecure = true))
      .on('data', (chunk: Buffer) => this.#plainText.push(chunk))
      .on('error', (error) => (this.#error ??= error));
  }

  /** Takes the peer's records, and gives those that answer them, if any. It rejects with Node's own error. */
  async exchange(records: Uint8Array | undefined): Promise<Uint8Array | undefined> {
    if (records) this.#wire.push(records);
    await this.#settle();
    return this.#records.length > 0 ? Buffer.concat(this.#records.splice(0)) : undefined;
  }

  async encrypt(plainText: Uint8Array): Promise<Uint8Array> {
    this.socket.write(plainText);
    await this.#settle();
    return Buffer.concat(this.#records.splice(0));
  }

  async decrypt(records: Uint8Array): Promise<Uint8Array> {
    await this.exchange(records);
    return Buffer.concat(this.#plainText.splice(0));
  }

  dispose(): void {
    this.socket.destroy();
    this.#wire.destroy();
  }

  /** Waits until TLS has said all that it has to say. It does no I/O, so that takes turns and not time. */
  async #settle(): Promise<void> {
    const { setImmediate } = process.getBuiltinModule('node:timers/promises');
    for (let quiet = 0; quiet < QUIET_TURNS;) {
      const before = this.#records.length;
      await setImmediate();
      quiet = this.#records.length === before ? quiet + 1 : 0;
    }
    if (this.#error !== undefined) throw this.#error;
    if (this.socket.destroyed) throw securityFailed('The TLS handshake was broken off.');
  }
}
