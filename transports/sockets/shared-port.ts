// The ports that this process listens on. Endpoints of any host share one, and are told apart by path.
import type { AddressInfo, Server, Socket } from 'node:net';
import { ServiceModelError } from '../../src/errors.js';
import { canonicalPath, hostOf, interfacesOf } from './addresses.js';
import { listenFailed, systemCodeOf } from './socket-errors.js';

/** An endpoint's claim to a path on a port. */
export interface PortClaim<Endpoint> {
  readonly address: string;
  /** For an address that names no port. */
  readonly defaultPort: number;
  /** Only endpoints of one protocol can share a port. */
  readonly protocol: string;
  /** Endpoints of different kinds may have the same path. */
  readonly kind?: string;
  readonly servesSubpaths: boolean;
  readonly maxConnections: number;
  readonly endpoint: Endpoint;
  /** Makes the server, not yet listening, for each IP address on which this claim is the port's first. */
  createServer(port: SharedPort<Endpoint>): Server;
}

/** A granted claim. */
export interface PortLease {
  /** With the real port, if 0 was asked for. */
  readonly address: string;
  /** Stops listening once every endpoint of the port drains. `find` still finds the endpoint. */
  drain(): void;
  /** Gives up the path. The last endpoint to go frees the port and destroys its sockets. */
  close(): Promise<void>;
}

/** What a server knows of the port that it serves. */
export interface SharedPort<Endpoint> {
  /** The endpoint at a percent-encoded path, or else the nearest above it that serves subpaths. */
  find(path: string, kind?: string): Endpoint | undefined;
  readonly endpoints: Endpoint[];
  /** There are more sockets, the newest included, than any endpoint's `maxConnections`. The server turns it away. */
  readonly isOverfull: boolean;
}

const BACKLOG = 4096;
const FREE_PORT_ATTEMPTS = 10;
const listening = new Set<Port<unknown>>();
let lastClaim: Promise<unknown> = Promise.resolve();

const routeOf = (path: string, kind = ''): string => `${kind} ${canonicalPath(path)}`;

/** One port on one IP address. */
class Port<Endpoint> implements SharedPort<Endpoint> {
  readonly ip: string;
  readonly protocol: string;
  number = 0;
  readonly #claims = new Map<string, PortClaim<Endpoint>>();
  readonly #draining = new Set<string>();
  readonly #sockets = new Set<Socket>();
  #server: Server | undefined;

  constructor(ip: string, protocol: string) {
    this.ip = ip;
    this.protocol = protocol;
  }

  get endpoints(): Endpoint[] {
    return Array.from(this.#claims.values(), (claim) => claim.endpoint);
  }

  get isOverfull(): boolean {
    let count = 0;
    for (const port of listening) if (port.number === this.number) count += port.#sockets.size;
    return [...this.#claims.values()].every((claim) => count > claim.maxConnections);
  }

  find(path: string, kind?: string): Endpoint | undefined {
    const wanted = routeOf(path, kind);
    const exact = this.#claims.get(wanted);
    if (exact) return exact.endpoint;
    let nearest = '';
    for (const [route, claim] of this.#claims) {
      if (claim.servesSubpaths && route.length > nearest.length && wanted.startsWith(`${route}/`)) nearest = route;
    }
    return this.#claims.get(nearest)?.endpoint;
  }

  add(route: string, claim: PortClaim<Endpoint>): void {
    if (claim.protocol !== this.protocol) {
      throw new Error(`this process already serves ${this.protocol} on that port. Give ${claim.protocol} its own`);
    }
    if (this.#claims.has(route)) throw new Error('another endpoint already has that path. Give each its own');
    this.#claims.set(route, claim);
  }

  async listen(server: Server, number: number): Promise<void> {
    const sockets = this.#sockets;
    function forget(this: Socket): void {
      sockets.delete(this);
    }
    server.prependListener('connection', (socket) => sockets.add(socket.on('close', forget)));
    await new Promise<void>((resolve, reject) => {
      // The listener stays: failing to accept one socket, as when descriptors run out, must not end the process.
      server.on('error', reject).listen({ host: this.ip, port: number, backlog: BACKLOG }, resolve);
    });
    this.#server = server;
    this.number = (server.address() as AddressInfo).port;
    listening.add(this);
  }

  drain(route: string): void {
    this.#draining.add(route);
    this.#stopIfUnwanted();
  }

  remove(route: string): void {
    this.#claims.delete(route);
    this.#draining.delete(route);
    this.#stopIfUnwanted();
    if (this.#claims.size === 0) for (const socket of this.#sockets) socket.destroy();
  }

  #stopIfUnwanted(): void {
    if (this.#draining.size === this.#claims.size && listening.delete(this)) this.#server?.close();
  }
}

async function join<Endpoint>(
  claim: PortClaim<Endpoint>,
  route: string,
  ip: string,
  number: number,
): Promise<Port<Endpoint>> {
  const open = [...listening].find((port) => port.ip === ip && port.number === number) as Port<Endpoint> | undefined;
  const port = open ?? new Port<Endpoint>(ip, claim.protocol);
  port.add(route, claim);
  if (!open) await port.listen(claim.createServer(port), number);
  return port;
}

async function joinAll<Endpoint>(claim: PortClaim<Endpoint>, route: string, url: URL): Promise<Port<Endpoint>[]> {
  const asked = url.port === '' ? claim.defaultPort : Number(url.port);
  const ips = await interfacesOf(hostOf(url));
  for (let attempt = 1; ; attempt++) {
    const ports: Port<Endpoint>[] = [];
    try {
      for (const ip of ips) {
        try {
          ports.push(await join(claim, route, ip, ports[0]?.number ?? asked));
        } catch (error) {
          // A name may have an address that this machine lacks, as ::1 where IPv6 is off.
          const isAbsent = ['EADDRNOTAVAIL', 'EAFNOSUPPORT'].includes(systemCodeOf(error) ?? '');
          if (!isAbsent || (ports.length === 0 && ip === ips.at(-1))) throw error;
        }
      }
      return ports;
    } catch (error) {
      for (const port of ports) port.remove(route);
      // A port that was free on the first address may be taken on the next.
      if (asked !== 0 || systemCodeOf(error) !== 'EADDRINUSE' || attempt === FREE_PORT_ATTEMPTS) throw error;
    }
  }
}

/** Serves an endpoint at its address, listening first unless this process already does. Port 0 is always a new port. */
export async function claimPort<Endpoint>(claim: PortClaim<Endpoint>): Promise<PortLease> {
  const url = new URL(claim.address);
  if (url.hostname === '') {
    throw new ServiceModelError('INVALID_CONFIGURATION', `${claim.address} names no host to listen on.`);
  }
  const route = routeOf(url.pathname, claim.kind);
  // One at a time, so that two hosts that open together find each other's port.
  const joining = lastClaim.then(() => joinAll(claim, route, url));
  lastClaim = joining.catch(() => {});
  const ports = await joining.catch((error: unknown) => Promise.reject(listenFailed(claim.address, error)));
  if (url.port === '0') url.port = String(ports[0]?.number);
  return {
    address: url.href,
    drain: () => ports.forEach((port) => port.drain(route)),
    close: async () => ports.splice(0).forEach((port) => port.remove(route)),
  };
}
