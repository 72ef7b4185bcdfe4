// IIS and others send `100 Continue` unasked. undici drops the connection for it, but passes over any other 1xx.
import type { Socket } from 'node:net';

/** Where the three digits of `HTTP/1.1 100` start. */
const STATUS_AT = 9;
const [LINE_FEED, RETURN, ZERO, TWO] = [0x0a, 0x0d, 0x30, 0x32];

/** Relabels each `100 Continue` ahead of a response as 102, however the bytes are split. */
export class InterimResponses {
  #state: 'status' | 'interim' | 'final' = 'final';
  /** Within the present line. */
  #column = 0;
  #status = 0;

  constructor(socket: Socket) {
    const push = socket.push.bind(socket);
    socket.push = (bytes: Uint8Array | null): boolean => {
      if (bytes && this.#state !== 'final') this.#scan(bytes);
      return push(bytes);
    };
  }

  /** The next byte starts a response. */
  expectResponse(): void {
    this.#state = 'status';
    this.#column = this.#status = 0;
  }

  #scan(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length && this.#state !== 'final'; at++) {
      const byte = bytes[at]!;
      if (this.#state === 'status') {
        if (this.#column >= STATUS_AT) this.#status = this.#status * 10 + byte - ZERO;
        if (++this.#column < STATUS_AT + 3) continue;
        if (this.#status === 100) bytes[at] = TWO;
        this.#state = this.#status >= 100 && this.#status < 200 && this.#status !== 101 ? 'interim' : 'final';
      } else if (byte === LINE_FEED) {
        if (this.#column === 0) this.expectResponse();
        this.#column = 0;
      } else if (byte !== RETURN) {
        this.#column++;
      }
    }
  }
}
