// One host with an endpoint for every binding, on a thread of its own so that blocking calls can reach it.
import { parentPort } from 'node:worker_threads';
import { ServiceHost } from 'channel-factory';
import { Conformance, HOST_LIMITS, bindings, createService } from './service.js';

const host = new ServiceHost(Conformance, createService(), { onError() {}, onWarning() {} });
const endpoints = Object.entries(bindings).map(([name, [origin, make]], index) => [
  name,
  host.addEndpoint(make(HOST_LIMITS), `${origin}/service/${index}`),
]);
await host.open();
parentPort.postMessage(Object.fromEntries(endpoints.map(([name, { address }]) => [name, address])));
