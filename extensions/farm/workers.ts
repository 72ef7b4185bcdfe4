import cluster, { type Worker } from 'node:cluster';
import { availableParallelism } from 'node:os';
import { callHook, printLine } from '../../src/extension-surface.js';
import { ServiceModelError } from '../../src/index.js';
import type { FarmMember } from './member.js';

const READY = 'channel-factory: worker ready';
const DRAINED = 'channel-factory: worker drained';
const SIGNALS = ['SIGTERM', 'SIGINT'] as const;

/** A worker that crashes again and again must not use up a core by being restarted. */
const RESTART_DELAY_MS = 500;
/** How long a worker that no longer serves may clean up. An open pool or timer would keep it alive for ever. */
const EXIT_GRACE_MS = 5000;

/**
 * Runs this program in `count` processes that share their ports, one for each core unless given. Each calls `start`.
 * The primary process replaces a worker that dies or drains, and passes SIGTERM and SIGINT on. There the promise
 * settles when all the workers serve, and rejects if one could not start.
 */
export async function runWorkers(start: () => Promise<FarmMember>, count = availableParallelism()): Promise<void> {
  if (!Number.isInteger(count) || count < 1) {
    throw new ServiceModelError('INVALID_CONFIGURATION', `The number of workers must be 1 or more, not ${count}.`);
  }
  if (cluster.isPrimary) return supervise(count);
  try {
    // No deadline: nobody calls a worker that is still starting, and only the program knows how long that may take.
    const member = await callHook('start', start);
    if (member?.drained === undefined) {
      throw new ServiceModelError('INVALID_CONFIGURATION', "runWorkers' function must return the result of joinFarm.");
    }
    member.drained.then(retire, retire);
    process.send!(READY);
  } catch (error) {
    // The channel to the primary would keep the process alive if the caller only sets an exit code.
    process.channel?.unref();
    exitSoon(1);
    throw error;
  }
}

function retire(): void {
  exitSoon(0);
  // With a callback, since the primary may have gone and an error would otherwise end the process.
  process.send!(DRAINED, () => process.connected && cluster.worker!.disconnect());
}

function exitSoon(defaultCode: number): void {
  setTimeout(() => process.exit(process.exitCode ?? defaultCode), EXIT_GRACE_MS).unref();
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
      let hasLeft = false;
      function leave(how: string): void {
        if (hasLeft) return;
        hasLeft = true;
        if (isStopping) return resolve();
        if (!isReplaceable) return reject(new ServiceModelError('LISTEN_FAILED', `A worker could not start (${how}).`));
        printLine(`worker ${worker.process.pid} ended (${how}), and is replaced.`);
        setTimeout(() => isStopping || fork(true), RESTART_DELAY_MS);
      }
      worker.on('message', (message) => {
        if (message === DRAINED) leave('drained');
        if (message !== READY) return;
        isReplaceable = true;
        resolve();
      });
      // Writing to a worker that has just died fails; its exit follows.
      worker.on('error', () => {});
      worker.on('exit', (code, signal) => {
        workers.delete(worker);
        leave(signal ?? `exit code ${code}`);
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
