import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { ChannelFactory } from 'channel-factory';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { runProcess, startProcess } from '../support/process.js';
import { bindingOf, hostShop, shopOf } from './shop.js';

const fileOf = (name) => fileURLToPath(new URL(name, import.meta.url));
const map = new Map([['in stock', 15]]);

let perl;
// SOAP::Lite makes every byte of the reply. Its own HTTP daemon would need more packages.
const front = createServer(async (request, response) => {
  const reply = await perl.ask({ schema: request.url.slice(1), body: await text(request) });
  response.writeHead(reply.includes(':Fault>') ? 500 : 200, { 'content-type': 'text/xml; charset=utf-8' }).end(reply);
});
beforeAll(async () => {
  perl = await startProcess('perl', [fileOf('server.pl')]);
  await once(front.listen(0, '127.0.0.1'), 'listening');
});
afterAll(() => Promise.all([perl?.stop(), front.close()]));

test.each([
  ['rpcEncoded', '2001', 'soap11'],
  ['rpcEncoded', '1999', 'soap11'],
  ['rpcEncoded', '2001', 'soap12'],
  ['rpc', '2001', 'soap11'],
  ['wrapped', '2001', 'soap11'],
])('SOAP::Lite calls our host: %s, the schema of %s, %s', async (style, schema, version) => {
  const host = await hostShop(style, version);
  onTestFinished(host.close);
  const outcomes = JSON.parse(await runProcess('perl', [fileOf('client.pl'), host.address, schema, style, version]));
  const echoed = { id: '7', name: style === 'rpcEncoded' && schema === '2001' ? 'Zoë' : 'Zoe' };
  expect(outcomes).toMatchObject({ add: '5', item: echoed, fail: 'fault: No such item' });
  if (style !== 'rpcEncoded') return;
  // It cannot read SOAP 1.2's arrays.
  if (version === 'soap11') {
    expect(outcomes).toMatchObject({ items: [echoed, echoed], blessed: { id: '7', name: null } });
    expect(outcomes.any).toStrictEqual({ map: { 'in stock': '15' }, mixed: ['1', 'a'], none: [], nothing: null });
  }
  expect(host.seen).toStrictEqual([{ map, mixed: [1, 'a'], none: [], nothing: null }]);
});

test.each(['2001', '1999'])('our client calls SOAP::Lite, with the schema of %s', async (schema) => {
  const address = `http://127.0.0.1:${front.address().port}/${schema}`;
  const factory = new ChannelFactory(shopOf('rpcEncoded'), bindingOf('soap11'), address);
  onTestFinished(() => factory.close());
  const shop = factory.createChannel();
  const item = { id: 7, name: schema === '2001' ? 'Zoë' : 'Zoe' };
  expect(await shop.add(2, 3)).toBe(5);
  expect(await shop.echoItem(item)).toStrictEqual(item);
  expect(await shop.echoItems([item, item])).toStrictEqual([item, item]);
  await expect(shop.fail()).rejects.toMatchObject({ reason: 'No such item' });
  const sample = await shop.sample();
  expect(sample).toStrictEqual({ map, list: [1, 2], none: [], nothing: null, item: { id: 7 } });
  expect(await shop.echoAny(sample)).toStrictEqual(sample);
});
