// SOAP-over-UDP: sockets, repeats and the detection of duplicates.
import type { RemoteInfo, Socket } from 'node:dgram';
import { messageOf } from '../../src/extension-surface.js';
import { ServiceModelError } from '../../src/index.js';
import { readDatagram, type Datagram } from './datagram.js';
import { Recent } from './recent.js';

/** Where datagrams go, or are awaited. */
export interface UdpSettings {
  readonly address: string;
  readonly host: string;
  readonly port: number;
  readonly isIPv6: boolean;
  readonly isMulticast: boolean;
  readonly interfaces: readonly string[] | undefined;
  readonly timeToLive: number;
  readonly onIgnored: ((error: ServiceModelError) => void) | undefined;
}

/** Gets each message once. `reply` sends to its sender, after a delay, and makes the bytes only then. */
export type Receiver = (datagram: Datagram, reply: (write: () => Uint8Array, delayMs: number) => void) => void;

/** More are dropped, which bounds both memory and the traffic that forged senders can draw. */
const MAX_WAITING_REPLIES = 256;

/** One socket or, for multicast, one on each network interface. */
export class UdpPort {
  readonly #settings: UdpSettings;
  readonly #receiver: Receiver | undefined;
  readonly #sockets: Socket[] = [];
  readonly #seen = new Recent<true>();
  /** Each ends one pause early. */
  readonly #pauses = new Set<() => void>();
  #waitingReplies = 0;
  #closing: Promise<unknown> | undefined;

  private constructor(settings: UdpSettings, receiver: Receiver | undefined) {
    this.#settings = settings;
    this.#receiver = receiver;
  }

  /** Opens the address itself to `listen`, or any free port to `send` to it. */
  static async open(settings: UdpSettings, role: 'listen' | 'send', receiver?: Receiver): Promise<UdpPort> {
    const port = new UdpPort(settings, receiver);
    try {
      await anyOf((settings.isMulticast ? interfacesOf(settings) : [undefined]).map((via) => port.#bind(role, via)));
      return port;
    } catch (cause) {
      const code = role === 'listen' ? 'LISTEN_FAILED' : 'ENDPOINT_NOT_FOUND';
      throw new ServiceModelError(code, `Cannot use ${settings.address}: ${messageOf(cause)}`, { cause });
    }
  }

  /** The address that it listens on, with the real port. */
  get address(): string {
    const { address } = this.#settings;
    return `${address.slice(0, address.lastIndexOf(':'))}:${this.#sockets[0]!.address().port}`;
  }

  /** Sends to the address. It resolves after the last repeat, or when the port closes. */
  async send(bytes: Uint8Array): Promise<void> {
    const { address, host, port, isMulticast } = this.#settings;
    try {
      await anyOf(this.#sockets.map((socket) => this.#repeat(socket, bytes, host, port, isMulticast ? 2 : 1)));
    } catch (cause) {
      throw new ServiceModelError('ENDPOINT_NOT_FOUND', `Cannot send to ${address}: ${messageOf(cause)}`, { cause });
    }
  }

  async close(): Promise<void> {
    this.#closing ??= Promise.all(this.#sockets.map((socket) => new Promise<void>((done) => socket.close(done))));
    for (const end of this.#pauses) end();
    await this.#closing;
  }

  async #bind(role: 'listen' | 'send', via: Interface | undefined): Promise<void> {
    const { host, port, isIPv6, timeToLive } = this.#settings;
    const { createSocket } = process.getBuiltinModule('node:dgram');
    const isShared = role === 'listen' && via !== undefined;
    const socket = createSocket({ type: isIPv6 ? 'udp6' : 'udp4', reuseAddr: isShared, ipv6Only: isIPv6 });
    try {
      const local = role === 'listen' ? { port, address: listeningAddress(host, via) } : { address: loopback(host) };
      // The listener stays: later errors concern single datagrams, which UDP may lose anyway.
      await new Promise<void>((resolve, reject) =>
        socket.on('error', reject).bind({ ...local, exclusive: true }, resolve),
      );
      if (via) {
        if (isShared) socket.addMembership(host, via.selector);
        socket.setMulticastInterface(via.selector);
        socket.setMulticastTTL(timeToLive);
      }
    } catch (error) {
      socket.close();
      throw error;
    }
    if (this.#receiver) socket.on('message', (bytes, sender) => this.#receive(socket, bytes, sender));
    this.#sockets.push(socket);
  }

  #receive(socket: Socket, bytes: Uint8Array, sender: RemoteInfo): void {
    const ignore = (cause: unknown): void => {
      const code = cause instanceof ServiceModelError ? cause.code : 'PROTOCOL_ERROR';
      const message = `A datagram from ${sender.address} port ${sender.port} was ignored. ${messageOf(cause)}`;
      this.#settings.onIgnored?.(new ServiceModelError(code, message, { cause }));
    };
    try {
      const datagram = readDatagram(bytes);
      if (this.#seen.get(datagram.messageId)) return;
      this.#seen.set(datagram.messageId, true);
      this.#receiver!(datagram, (write, delayMs) => void this.#reply(socket, sender, write, delayMs).catch(ignore));
    } catch (error) {
      ignore(error);
    }
  }

  async #reply(socket: Socket, { address, port }: RemoteInfo, write: () => Uint8Array, delayMs: number): Promise<void> {
    if (this.#waitingReplies >= MAX_WAITING_REPLIES) {
      throw new ServiceModelError('SERVER_TOO_BUSY', `${MAX_WAITING_REPLIES} answers are waiting already.`);
    }
    this.#waitingReplies++;
    try {
      await this.#pause(delayMs);
      await this.#repeat(socket, write(), address, port, 1);
    } finally {
      this.#waitingReplies--;
    }
  }

  /** The first pause is random, and each further one twice as long, as SOAP-over-UDP's appendix has it. */
  async #repeat(socket: Socket, bytes: Uint8Array, host: string, port: number, repeats: number): Promise<void> {
    for (let pauseMs = 50 + Math.random() * 200; !this.#closing; pauseMs = Math.min(2 * pauseMs, 500)) {
      await new Promise<void>((resolve, reject) =>
        socket.send(bytes, port, host, (error) => (error ? reject(error) : resolve())),
      );
      if (repeats-- === 0) return;
      await this.#pause(pauseMs);
    }
  }

  #pause(ms: number): Promise<void> {
    return new Promise((resolve) => {
      const end = (): void => {
        clearTimeout(timer);
        this.#pauses.delete(end);
        resolve();
      };
      const timer = setTimeout(end, this.#closing ? 0 : ms);
      this.#pauses.add(end);
    });
  }
}

interface Interface {
  /** What names it to a socket. */
  readonly selector: string;
  /** What a link-local address needs after it. */
  readonly zone: string;
}

function interfacesOf({ interfaces, isIPv6 }: UdpSettings): Interface[] {
  const family = isIPv6 ? 'IPv6' : 'IPv4';
  const found = new Map<string, Interface>();
  for (const [name, addresses] of Object.entries(process.getBuiltinModule('node:os').networkInterfaces())) {
    const own = addresses?.find((each) => each.family === family);
    if (own === undefined || !(interfaces?.includes(name) ?? !own.internal)) continue;
    const zone = isIPv6 ? `%${process.platform === 'win32' ? own.scopeid : name}` : '';
    found.set(name, { selector: isIPv6 ? `::${zone}` : own.address, zone });
  }
  const missing = interfaces?.find((name) => !found.has(name));
  if (missing === undefined && found.size > 0) return [...found.values()];
  throw new Error(
    `no network interface ${missing === undefined ? '' : `"${missing}" `}is up with an ${family} address.`,
  );
}

/** Linux can listen on the group alone, which keeps out unicast probes from other networks. */
function listeningAddress(host: string, via: Interface | undefined): string | undefined {
  if (via === undefined) return host;
  return process.platform === 'linux' ? host + via.zone : undefined;
}

/** A socket that sends to this machine need not be open to any other. */
function loopback(host: string): string | undefined {
  return host === '::1' ? host : host.startsWith('127.') ? '127.0.0.1' : undefined;
}

/** Waits for all, and fails only if all do: one interface that cannot multicast should not stop the others. */
async function anyOf(attempts: readonly Promise<void>[]): Promise<void> {
  const outcomes = await Promise.allSettled(attempts);
  if (outcomes.every(({ status }) => status === 'rejected')) await attempts[0];
}
