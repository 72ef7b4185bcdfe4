import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, printError, refuseUnknownOptions } from '../../src/extension-surface.js';
import { ServiceModelError, type ServiceHost } from '../../src/index.js';

/** The options of `joinFarm`. */
export interface FarmOptions {
  /** An `http` address that answers GET with 200 while the hosts take calls, and with 503 once they drain. */
  readonly health?: string;
  /** How long calls are still served after the health check has begun to fail. Default 5000 with `health`, else 0. */
  readonly drainDelayMs?: number;
  /** The signals that start draining. Default SIGTERM and SIGINT. */
  readonly signals?: readonly NodeJS.Signals[];
}

/** This process's part in a farm. */
export interface FarmMember extends AsyncDisposable {
  /** With the real port, if 0 was asked for. */
  readonly healthAddress: string | undefined;
  /** Fails the health check, waits for the balancer to notice, and closes the hosts. */
  drain(): Promise<void>;
  /** Settles when draining is over, whatever started it. */
  readonly drained: Promise<void>;
}

type Host = Pick<ServiceHost, 'state' | 'open' | 'close'>;

/** Opens hosts behind a load balancer: it tells the balancer how they are, and takes them out in order on a signal. */
export async function joinFarm(hosts: Host | readonly Host[], options: FarmOptions = {}): Promise<FarmMember> {
  refuseUnknownOptions('joinFarm', options, ['health', 'drainDelayMs', 'signals']);
  const { health, drainDelayMs = health ? 5000 : 0, signals = ['SIGTERM', 'SIGINT'] } = options;
  if (!(Number.isFinite(drainDelayMs) && drainDelayMs >= 0) || !Array.isArray(signals)) {
    throw new ServiceModelError('INVALID_CONFIGURATION', 'drainDelayMs must be 0 or more, and signals a list.');
  }
  const all: readonly Host[] = Array.isArray(hosts) ? hosts : [hosts];
  let isDraining = false;

  let begin!: () => void;
  const begun = new Promise<void>((resolve) => (begin = resolve));
  const onSignal = (): void => {
    isDraining = true;
    begin();
  };
  // Before any host takes a call. Not `once`: a terminal and a primary process may both send the signal.
  for (const signal of signals) process.on(signal, onSignal);

  let check: HealthCheck | undefined;
  async function leave(): Promise<void> {
    const closings = await Promise.allSettled(all.map(async (host) => host.close()));
    check?.server.close().closeAllConnections();
    for (const signal of signals) process.off(signal, onSignal);
    for (const closing of closings) if (closing.status === 'rejected') throw closing.reason;
  }
  try {
    for (const host of all) await host.open();
    if (health) check = await serveHealth(health, () => !isDraining && all.every(({ state }) => state === 'opened'));
  } catch (error) {
    await leave().catch(printClosingError);
    throw error;
  }

  const drained = begun.then(() => sleep(drainDelayMs)).then(leave);
  // After a signal nobody may be waiting for it.
  drained.catch(printClosingError);
  const drain = (): Promise<void> => (onSignal(), drained);
  return { healthAddress: check?.address, drain, drained, [Symbol.asyncDispose]: drain };
}

function printClosingError(error: unknown): void {
  printError('a host of the farm could not close:', error);
}

interface HealthCheck {
  readonly server: Server;
  readonly address: string;
}

async function serveHealth(address: string, isHealthy: () => boolean): Promise<HealthCheck> {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (url?.protocol !== 'http:') {
    throw new ServiceModelError('INVALID_CONFIGURATION', `health must be an http address, not "${address}".`);
  }
  const server = createServer((request, response) => {
    const isHere = request.url?.split('?')[0] === url.pathname;
    const [status, text] = !isHere ? [404, 'not found'] : isHealthy() ? [200, 'serving'] : [503, 'draining'];
    response.writeHead(status, { 'content-type': 'text/plain', 'cache-control': 'no-store' }).end(`${text}\n`);
  });
  try {
    await once(server.listen(Number(url.port || 80), url.hostname.replace(/^\[|\]$/g, '')), 'listening');
  } catch (cause) {
    const message = `The health check cannot listen at ${address}: ${messageOf(cause)}. It needs a port of its own.`;
    throw new ServiceModelError('LISTEN_FAILED', message, { cause });
  }
  // Failing to accept one socket must not end the process.
  server.on('error', () => {});
  url.port = String((server.address() as AddressInfo).port);
  return { server, address: url.href };
}
