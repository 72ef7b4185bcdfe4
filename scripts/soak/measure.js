import { createHook } from 'node:async_hooks';
import { setTimeout as sleep } from 'node:timers/promises';

const IN_FLIGHT = 64;

/** Counts sockets and timers, also those that do not keep the process alive and that Node therefore does not list. */
export function watchResources() {
  const live = new Map();
  const init = (id, type) => /^(TCPWRAP|TCPSERVERWRAP|Timeout)$/.test(type) && live.set(id, type);
  createHook({ init, destroy: (id) => live.delete(id) }).enable();
  return live;
}

/** The heap and buffers in use, after collection, and the resident size. */
export function memory() {
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, external, rss } = process.memoryUsage();
  return { used: heapUsed + external, rss };
}

/** The kinds of the sockets and timers that are still there once all has gone quiet. */
export async function leftOver(live) {
  // Node and undici each keep a clock of their own running for up to a second after the last request.
  await sleep(2500);
  await new Promise(setImmediate);
  await new Promise(setImmediate);
  return [...live.values()];
}

/** Runs `task` for each number below `count`, `IN_FLIGHT` at a time. */
export function inParallel(count, task) {
  let next = 0;
  const work = async () => {
    while (next < count) await task(next++);
  };
  return Promise.all(Array.from({ length: IN_FLIGHT }, work));
}
