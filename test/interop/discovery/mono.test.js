// Mono's WS-Discovery 1.1 can probe, but can neither read nor write any other message.
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { readDatagram } from '../../../extensions/discovery/datagram.js';
import { buildMono } from '../support/csharp.js';
import { createNetwork } from './network.js';

const types = [{ name: 'Pow_service', namespace: 'http://my' }];
const BROKEN_SCHEMA = /^XmlSchemaException: The 'base' attribute/;

let network, assembly;
const mono = async (...args) => (await network.right.start(['mono', assembly, ...args])).ready;

beforeAll(async () => {
  const references = ['System.ServiceModel.Discovery', 'System.Xml.Linq'];
  ({ assembly } = await buildMono(new URL('mono-peer/', import.meta.url), { references }));
  network = await createNetwork();
});
afterAll(() => network?.stop());

test("our proxy matches Mono's probe, over HTTP and net.tcp", async () => {
  const agent = await network.left.startAgent();
  const proxies = [];
  for (const scheme of ['http', 'net.tcp']) {
    proxies.push(await agent.ask(['proxy', `${scheme}://${network.left.address}:0/proxy`]));
  }
  await agent.ask(['publish', {}, [{ address: 'urn:pow', types, scopes: ['http://example.com/a/b'] }]]);
  for (const proxy of proxies) {
    // Mono fails at its own schema for any answer, just as it does for the Hello that it tries to write below.
    for (const scope of ['other', 'a']) {
      expect(await mono('find', proxy, `http://example.com/${scope}`)).toMatch(BROKEN_SCHEMA);
    }
  }
  const answers = (await agent.ask(['events'])).filter(({ kind }) => kind === 'answer');
  expect(answers.map(({ body }) => body.includes('urn:pow'))).toEqual([false, true, false, true]);
});

test("we read Mono's multicast probe", async () => {
  const agent = await network.left.startAgent();
  await agent.ask(['overhear']);
  await mono('find', 'udp', 'http://example.com/a');
  const heard = async () => readDatagram(Buffer.from((await agent.ask(['events']))[0].xml));
  const { message } = await vi.waitFor(heard, { timeout: 30_000 });
  expect(message.probe).toMatchObject({ types, scopes: ['http://example.com/a'], matchBy: 'prefix' });
});

test('Mono can neither announce nor be found', async () => {
  expect(await mono('hello')).toMatch(BROKEN_SCHEMA);
  expect(await mono('serve')).toMatch(/Contract 'TargetService' is not implemented/);
});
