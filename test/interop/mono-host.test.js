// Our client calls Mono's ServiceHost.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { Pow } from '../captures/support/contracts.js';
import { inEveryStyle, testCalls, testSessions } from './support/client-suite.js';
import { buildMono } from './support/csharp.js';

let mono;
beforeAll(async () => {
  const linked = ['Contracts.cs', 'Services.cs'].map((file) => new URL(`./shared/${file}`, import.meta.url));
  mono = await buildMono(new URL('./mono-host/', import.meta.url), { linked });
});

describe.each(['basic-http', 'net-tcp'])('%s', (binding) => {
  const hosts = new Map();
  afterAll(() => Promise.all([...hosts.values()].map((host) => host.stop())));

  async function addressOf(service) {
    if (!hosts.has(service)) hosts.set(service, await mono.start([service, binding]));
    return hosts.get(service).ready;
  }

  // Now and then Mono accepts a net.tcp connection and never reads from it.
  const peer = { binding, addressOf, hidesUntypedFaults: true, overlooksConnections: binding === 'net-tcp' };
  testCalls(peer);
  if (binding === 'net-tcp') testSessions(peer);

  inEveryStyle(peer, (open) => {
    test("an interceptor adds a header and reads the reply's", async () => {
      const namespace = 'http://example.org/headers';
      function interceptor(call, next) {
        call.headers.add({ name: 'Tenant', namespace, value: 'A & B' });
        return next().then((result) => [result, call.replyHeaders.get('Receipt', namespace)]);
      }
      const { pow } = await open('Receipt', { contract: Pow, interceptors: [interceptor] });
      expect(await pow(2, 3)).toEqual([8, 'for A & B']);
    });
  });
});
