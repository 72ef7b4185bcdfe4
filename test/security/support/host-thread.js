// Hosts the probe in a thread of its own, so that blocking channels can call it.
import { once } from 'node:events';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { openProbe } from './probe.js';

/** Gives the `addresses` of the modes by their names, and `stop`. `options` and a mode's own `hostOptions` must be plain data. */
export async function hostInThread(modes, options = {}) {
  const worker = new Worker(new URL(import.meta.url), { workerData: { probeHost: { modes, options } } });
  const [addresses] = await once(worker, 'message');
  return { addresses, stop: () => worker.terminate() };
}

if (!isMainThread && workerData?.probeHost) {
  const { modes, options } = workerData.probeHost;
  const addresses = {};
  for (const mode of modes) addresses[mode.name] = (await openProbe(mode, { ...options, ...mode.hostOptions })).address;
  parentPort.postMessage(addresses);
}
