// Our client calls SoapCore, over SOAP 1.1 and SOAP 1.2 as text.
import { ChannelFactory, clientChannel } from 'channel-factory';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { bindingNamed } from '../captures/support/bindings.js';
import { Bank } from '../captures/support/contracts.js';
import { testCalls } from './support/client-suite.js';
import { buildDotnet } from './support/csharp.js';
import { forwardPort } from './support/port-forward.js';

let host;
beforeAll(async () => {
  host = await (await buildDotnet(new URL('./soapcore-host/', import.meta.url))).start();
});
afterAll(() => host?.stop());

describe.each(['basic-http', 'soap12-http', 'ws-http'])('%s', (binding) => {
  testCalls({ binding, addressOf: (service) => `${host.ready}/${service}/${binding}` });

  test("a request and its reply, compressed with gzip by ASP.NET's middleware", async () => {
    const { address, connections } = await forwardPort(`${host.ready}/Bank/${binding}`);
    const bank = ChannelFactory.createChannel(Bank, bindingNamed(`${binding}-gzip`), address);
    const text = 'again and '.repeat(2000);
    expect(await bank.store(text)).toBe(text);
    for (const sent of [connections[0].requests, connections[0].answers])
      expect(sent).toMatch(/^content-encoding: gzip/im);
    await clientChannel(bank).close();
  });
});
