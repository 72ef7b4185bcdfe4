import { fileURLToPath } from 'node:url';
import { ChannelFactory } from 'channel-factory';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { runProcess, startProcess } from '../support/process.js';
import { bindingOf, hostShop, shopOf } from './shop.js';

const fileOf = (name) => fileURLToPath(new URL(name, import.meta.url));
const item = { id: 7, name: 'Zoë' };
const map = new Map([
  ['stock', 15],
  [3, null],
]);
const WAYS = ['soap11', 'soap12'].flatMap((version) => [
  { version, style: 'rpcEncoded', hasWsdl: false },
  ...['rpcEncoded', 'rpc', 'wrapped'].map((style) => ({ version, style, hasWsdl: true })),
]);

let server;
beforeAll(async () => {
  // It prints its port on standard error.
  const command = 'exec php -S 127.0.0.1:0 "$0" 2>&1';
  server = await startProcess('sh', ['-c', command, fileOf('server.php')], { ready: /\((http:[^)]+)\) started/ });
});
afterAll(() => server?.stop());

describe.each(WAYS)('$style, $version, WSDL: $hasWsdl', ({ style, version, hasWsdl }) => {
  let host;
  beforeAll(async () => (host = await hostShop(style, version)));
  afterAll(() => host?.close());

  test("PHP's SoapClient calls our host", async () => {
    const wsdl = hasWsdl ? `${host.address}?singleWsdl` : '';
    const outcomes = JSON.parse(await runProcess('php', [fileOf('client.php'), host.address, wsdl, style, version]));
    expect(outcomes).toMatchObject({ add: 5, item, fail: 'fault: No such item' });
    if (style !== 'rpcEncoded') return;
    const any = { mixed: [1, 'a', [true]], none: [], price: 1234567.89 };
    expect(outcomes).toMatchObject({ items: [item, item], itemAsArray: item });
    expect(outcomes.any).toStrictEqual({ ...any, map: { stock: 15, 3: null }, big: 5000000000 });
    expect(host.seen).toStrictEqual([{ ...any, map, big: 5000000000n }]);
  });

  test("our client calls PHP's SoapServer", async () => {
    const query = hasWsdl ? new URLSearchParams({ style, wsdl: `${host.address}?singleWsdl` }) : '';
    const factory = new ChannelFactory(shopOf(style), bindingOf(version), `${server.ready}/?${query}`);
    onTestFinished(() => factory.close());
    const shop = factory.createChannel();
    expect(await shop.add(2, 3)).toBe(5);
    expect(await shop.echoItem(item)).toStrictEqual(item);
    expect(await shop.echoItems([item, item])).toStrictEqual([item, item]);
    expect(await shop.itemAsArray()).toStrictEqual(item);
    expect(await shop.emptyItem()).toStrictEqual({});
    await expect(shop.fail()).rejects.toMatchObject({ reason: 'No such item' });
    const sample = await shop.sample();
    if (style !== 'rpcEncoded') return void expect(sample.xml).toContain('5000000000');
    const rest = { list: [1, 2], mixed: [1, 'a', [true]], none: [], price: 1234567.89, nothing: null };
    expect(sample).toStrictEqual({ ...rest, map, big: 5000000000n });
    expect(JSON.parse(await shop.describe(sample))).toStrictEqual({
      ...rest,
      map: { stock: 15, 3: null },
      big: 5000000000,
    });
    expect(await shop.describe({ a: [new Map([['b c', 1]])] })).toBe('{"a":[{"b c":1}]}');
  });
});
