import cluster, { type Worker } from 'node:cluster';
import { availableParallelism } from 'node:os';
import { ServiceModelError } from '../../src/index.js';
import type { FarmMember } from './member.js';

const READY = 'channel-factory: worker ready';
const SIGNALS = ['SIGTERM', 'SIGINT'] as const;

/** A worker that crashes again and again must not use up a core by being restarted. */
const RESTART_DELAY_MS = 500;

/**
 * Runs this program in `count` processes that share their ports, one for each core unless given. Each calls `start`.
 * The primary process replaces a worker that dies and passes SIGTERM and SIGINT on. There the promise settles when all
 * the workers serve, and rejects if one could not start.
 */
export async function runWorkers(start: () => Promise<FarmMember>, count = availableParallelism()): Promise<void> {
  if (!Number.isInteger(count) || count < 1) {
    throw new ServiceModelError('INVALID_CONFIGURATION', `The number of workers must be 1 or more, not ${count}.`);
  }
  if (cluster.isPrimary) return supervise(count);
  try {
    const member = await start();
    void member.drained.then(() => cluster.worker!.disconnect());
    process.send!(READY);
  } catch (error) {
    // The channel to the primary would keep the process alive if the caller only sets an exit code.
    process.channel?.unref();
    throw error;
  }
}

async function supervise(count: number): Promise<void> {
  const workers = new Set<Worker>();
  let isStopping = false;

  function stop(): void {
    isStopping = true;
    for (const worker of workers) worker.process.kill('SIGTERM');
  }

  /** One that has never served is replaced only if it is itself a replacement: otherwise the program is at fault. */
  function fork(isReplaceable = false): Promise<void> {
    const worker = cluster.fork();
    workers.add(worker);
    return new Promise((resolve, reject) => {
      worker.on('message', (message) => {
        if (message !== READY) return;
        isReplaceable = true;
        resolve();
      });
      // Writing to a worker that has just died fails; its exit follows.
      worker.on('error', () => {});
      worker.on('exit', (code, signal) => {
        workers.delete(worker);
        if (isStopping) return resolve();
        const ending = signal ?? `exit code ${code}`;
        if (!isReplaceable)
          return reject(new ServiceModelError('LISTEN_FAILED', `A worker could not start (${ending}).`));
        console.error(`channel-factory: worker ${worker.process.pid} ended (${ending}), and is replaced.`);
        setTimeout(() => isStopping || fork(true), RESTART_DELAY_MS);
      });
    });
  }

  for (const signal of SIGNALS) process.on(signal, stop);
  try {
    // One first, so that a mistake is reported once.
    await fork();
    if (!isStopping) await Promise.all(Array.from({ length: count - 1 }, () => fork()));
  } catch (error) {
    stop();
    throw error;
  }
}
