// Calls on one channel until the network is sound again. As a worker, it leaves the test's thread free while it blocks.
import { parentPort, workerData } from 'node:worker_threads';
import { ChannelFactory, ServiceModelError } from 'channel-factory';
import { Service, streamOf, textOf, variants } from './service.js';

const SOUND_CALLS = 10;
const MAX_CALLS = 20_000;

/** Gives the outcome of each call: `{ id, reply }` or `{ id, code, message }`. */
export async function callUntilSound({ name, style, address, via, bindingOptions, soundCalls = SOUND_CALLS }) {
  const factory = new ChannelFactory(Service, variants[name].binding(bindingOptions), address, { via });
  const channel = style === 'blocking' ? factory.createSyncChannel() : factory.createChannel();
  const streams = style === 'promise' && name.endsWith('streamed');
  const call = streams ? async (id) => textOf(await channel.pipe(streamOf(id))) : channel.echo;
  const outcomes = [];
  for (let streak = 0; streak < soundCalls && outcomes.length < MAX_CALLS; streak++) {
    const id = String(outcomes.length).padStart(6, 'n');
    try {
      outcomes.push({ id, reply: await call(id) });
    } catch (error) {
      outcomes.push({ id, code: error instanceof ServiceModelError ? error.code : 'foreign', message: error.message });
      streak = -1;
    }
  }
  factory.abort();
  return outcomes;
}

if (workerData?.via) parentPort.postMessage(await callUntilSound(workerData));
