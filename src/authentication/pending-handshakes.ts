import type { Duplex } from 'node:stream';
import type { HostSecurityOptions } from '../channel/security-settings.js';

/** How many handshakes an endpoint may have begun and not finished. */
export function maxPendingHandshakesOf(options: HostSecurityOptions): number {
  return options.maxPendingHandshakes ?? 1024;
}

/**
 * Bounds the handshakes that an endpoint has begun and not finished. The oldest gives way to the newest, so callers
 * who stall cannot keep out those who do not.
 */
export class PendingHandshakes {
  readonly #limit: number;
  readonly #sockets = new Map<Duplex, () => void>();

  constructor(options: HostSecurityOptions) {
    this.#limit = maxPendingHandshakesOf(options);
  }

  /** Counts a socket until `end` is called or it closes. */
  begin(socket: Duplex): void {
    if (socket.destroyed || this.#sockets.has(socket)) return;
    const forget = () => this.end(socket);
    this.#sockets.set(socket, forget);
    socket.once('close', forget);
    if (this.#sockets.size <= this.#limit) return;
    const [oldest] = this.#sockets.keys();
    this.end(oldest!);
    oldest!.destroy();
  }

  end(socket: Duplex): void {
    const forget = this.#sockets.get(socket);
    if (forget !== undefined) socket.off('close', forget);
    this.#sockets.delete(socket);
  }
}
