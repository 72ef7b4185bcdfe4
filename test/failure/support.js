import { fork } from 'node:child_process';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { ChannelFactory } from 'channel-factory';
import { onTestFinished } from 'vitest';
import { listening } from '../http/support.js';

/** `EXHAUSTIVE=1` adds the cases that are too slow for every run. */
export const isExhaustive = process.env.EXHAUSTIVE !== undefined;

/** A factory that lasts for the current test. */
export function factoryOf(...args) {
  const factory = new ChannelFactory(...args);
  onTestFinished(() => factory.abort());
  return factory;
}

/** The service in a process of its own, with a heap of 256 MB. */
export async function startHostProcess(options = {}, whenFinished = onTestFinished) {
  const program = new URL('host-program.js', import.meta.url);
  const child = fork(program, [JSON.stringify(options)], { execArgv: ['--max-old-space-size=256'] });
  whenFinished(() => void child.kill('SIGKILL'));
  const exited = once(child, 'exit');
  const [addresses] = await once(child, 'message');
  return { addresses, exited };
}

/**
 * A proxy to a loopback address. Each connection takes the next of `faults`: `{ direction, after, how }` lets that many
 * bytes go `up` or `down`, and then ends both sides with `fin` or `rst`, or does nothing more (`stall`).
 */
export async function startProxy(address) {
  const url = new URL(address);
  const port = Number(url.port);
  const proxy = { faults: [], carried: { up: 0, down: 0 } };
  const server = createServer({ noDelay: true }, (client) => {
    const host = connect({ host: '127.0.0.1', port, noDelay: true }).on('error', () => {});
    const fault = proxy.faults.shift();
    const cut = (socket) => (fault.how === 'rst' && !socket.connecting ? socket.resetAndDestroy() : socket.end());
    const forward = (from, to, direction) => {
      let left = fault?.direction === direction ? fault.after : Infinity;
      from.on('close', () => to.end().resume());
      from.on('data', (bytes) => {
        if (left < 0) return;
        proxy.carried[direction] += bytes.length;
        const allowed = bytes.subarray(0, left);
        if ((left -= bytes.length) >= 0) return void to.write(bytes);
        if (fault.how === 'stall') from.pause();
        to.write(allowed, () => fault.how === 'stall' || [from, to].forEach(cut));
      });
    };
    forward(client, host, 'up');
    forward(host, client, 'down');
  });
  url.port = new URL(await listening(server)).port;
  return Object.assign(proxy, { via: url.href });
}
