import { createServer } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { ServiceHost, clientChannel, customBinding, dataContract, serviceContract, t } from 'channel-factory';
import { basicHttpBinding, httpTransport } from 'channel-factory/http';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { SOAP, channelTo, echoReply, envelope, listening } from '../http/support.js';
import { factoryFor, hostFor } from '../security/support/clients.js';
import { Probe, account, hooks, mode, probe } from '../security/support/probe.js';
import { gate, serve, takes } from '../support/hosting.js';
import { failureOf } from '../support/styles.js';
import { Service, openHost, plainVariants, variants } from './service.js';
import { factoryOf } from './support.js';

const MiB = 1024 * 1024;

test.each([1, 7, Infinity])('100 Continue, unasked and in pieces of %d bytes, is passed over', async (size) => {
  const body = echoReply('HTTP/1.1 100 Continue');
  const response =
    'HTTP/1.1 100 Continue\r\nServer: Microsoft-IIS/6.0\r\n\r\nHTTP/1.1 100 Continue\r\n\r\n' +
    `HTTP/1.1 200 OK\r\ncontent-type: text/xml\r\ncontent-length: ${body.length}\r\n\r\n${body}`;
  let connections = 0;
  const server = createServer({ noDelay: true }, (socket) => {
    connections++;
    socket.on('data', async (bytes) => {
      if (!bytes.includes('</s:Envelope>')) return;
      for (let at = 0; at < response.length; at += size) await nextTurn(socket.write(response.slice(at, at + size)));
    });
  });
  const { echo } = channelTo(basicHttpBinding(), await listening(server));
  expect([await echo('a'), await echo('b'), connections]).toEqual([...Array(2).fill('HTTP/1.1 100 Continue'), 1]);
});

test.each(Object.keys(plainVariants))(
  '%s: replies that overdraw the budget reach a client that reads',
  async (name) => {
    const { host, addresses } = await openHost([name], { maxBufferedBytes: 10 * MiB });
    onTestFinished(() => host.abort());
    const channel = factoryOf(Service, variants[name].binding(), addresses[name]).createChannel();
    const replies = await Promise.all(Array.from({ length: 6 }, () => channel.download(4 * MiB)));
    expect(replies.map(({ length }) => length)).toEqual(Array(6).fill(4 * MiB));
  },
);

test.each(['tcp', 'websocket'])('%s: a host answers no faster than its client reads', async (transport) => {
  const Source = serviceContract({ name: 'S', operations: { get: takes({}, t.bytes) } });
  const { connect } = await serve(Source, { get: () => new Uint8Array(MiB) }, { transport, maxBufferedBytes: MiB });
  const { get } = connect();
  expect(await Promise.all(Array.from({ length: 40 }, async () => (await get()).length))).toEqual(Array(40).fill(MiB));
});

test.each(['http-streamed', 'tcp-streamed', 'websocket-streamed', 'tcp-gzip', 'tcp-gzip-streamed'])(
  '%s: a request counts against the budget for what it holds',
  async (name) => {
    const { host, addresses } = await openHost([name], { maxBufferedBytes: 100_000 });
    onTestFinished(() => host.abort());
    const channel = factoryOf(Service, variants[name].binding(), addresses[name]).createChannel();
    expect((await failureOf(channel.echo('x'.repeat(200_000)))).message).toMatch(/maxBufferedBytes|ServerTooBusy/);
    expect(await channel.echo('x'.repeat(50_000))).toHaveLength(50_000);
  },
);

test.each(['tcp', 'websocket'])('%s: past the overdraft, the other replies are not even encoded', async (transport) => {
  const Blob = dataContract({ name: 'Blob', namespace: 'urn:b', members: { bytes: t.bytes } });
  const Source = serviceContract({ name: 'S', operations: { get: takes({}, Blob) } });
  const [bytes, allAsked] = [new Uint8Array(MiB), gate()];
  const encoded = new Set();
  let asked = 0;
  async function get() {
    if (++asked === 100) allAsked.open();
    await allAsked;
    return {
      get bytes() {
        return (encoded.add(this), bytes);
      },
    };
  }
  const channel = (await serve(Source, { get }, { transport, maxBufferedBytes: MiB })).connect();
  const outcomes = await Promise.allSettled(Array.from({ length: 100 }, () => channel.get()));
  expect(outcomes.at(-1).reason.code).toBe('CONNECTION_LOST');
  expect(encoded.size).toBeLessThan(50);
});

describe('__proto__', () => {
  const Pair = dataContract({ name: 'Pair', namespace: 'urn:p', members: { key: t.string } });
  const Names = serviceContract({
    name: 'N',
    operations: {
      map: takes({ v: t.dictionary(t.string, Pair) }, t.dictionary(t.string, Pair)),
      pair: takes({ v: Pair }, t.string),
    },
  });
  const service = { map: (v) => v, pair: (v) => JSON.stringify([v, Object.getPrototypeOf(v) === Object.prototype]) };

  test.each(['http', 'tcp', 'websocket'])('%s: is a key like any other', async (transport) => {
    const map = new Map([['__proto__', { key: 'polluted' }]]);
    expect(await (await serve(Names, service, { transport })).connect().map(map)).toEqual(map);
    expect({}.key).toBeUndefined();
  });

  test('is an unknown member, header, action or path like any other', async () => {
    const { address } = await serve(Names, service, { transport: 'http' });
    const body = envelope(
      '<pair xmlns="http://tempuri.org/"><v><__proto__ xmlns="urn:p"><x>1</x></__proto__><key xmlns="urn:p">k</key></v></pair>',
    ).replace('<s:Body>', '<s:Header><__proto__ xmlns:__proto__="urn:q" __proto__="1"/></s:Header><s:Body>');
    const post = (soapaction, url = address) => fetch(url, { method: 'POST', body, headers: { ...SOAP, soapaction } });
    expect(await (await post('http://tempuri.org/N/pair')).text()).toContain('[{"key":"k"},true]');
    expect(await (await post('__proto__')).text()).toContain('ActionNotSupported');
    expect((await post('a', new URL('/__proto__', address))).status).toBe(404);
  });
});

test.each([mode('netTcp', 'transport', 'windows'), mode('basicHttp', 'transport', 'windows')])(
  '$name: a refused caller reaches onAuthenticationFailure alone',
  async (kind) => {
    const onWarning = vi.fn();
    const { host, address, refusals } = await hostFor(kind, { onWarning });
    const credentials = { ...account, password: 'wrong' };
    await failureOf(factoryFor(kind, address, { credentials }).createChannel().echo('hi'));
    await host.close();
    expect([refusals.length, onWarning.mock.calls]).toEqual([1, []]);
  },
);

test.each(['https://a:S3cret#x@localhost/x', 'a:S3cret@localhost/x'])('the error for %s has no password', (address) => {
  expect(() => factoryOf(Probe, basicHttpBinding(), address)).toThrow(/^"(https:\/\/)?localhost\/x" is not an address/);
});

test('a host warns of a hook that no endpoint uses', async () => {
  const { warnings } = await serve(Probe, probe, { authenticate: hooks.authenticate });
  expect(warnings).toMatchObject([{ message: expect.stringContaining('serves everybody') }]);
});

test('no handler runs behind a transport that ignores its security', async () => {
  const inner = httpTransport();
  const security = { mode: 'none', clientCredential: 'none' };
  const transport = { ...inner, listen: (settings, acceptor) => inner.listen({ ...settings, security }, acceptor) };
  const binding = customBinding({
    transport,
    security: { mode: 'transportCredentialOnly', clientCredential: 'basic' },
  });
  const host = new ServiceHost(Probe, probe, { ...hooks, onWarning() {} });
  const endpoint = host.addEndpoint(binding, 'http://127.0.0.1:0/');
  onTestFinished(() => host.abort());
  await host.open();
  const channel = factoryOf(Probe, customBinding({ transport: inner }), endpoint.address).createChannel();
  expect((await failureOf(channel.echo('hi'))).reason).toBe('Access is denied.');
});

describe('a security context as the session of wsHttpBinding', () => {
  const kind = mode('wsHttp', 'transportWithMessageCredential', 'userName');
  const Session = serviceContract({
    name: 'Probe',
    namespace: 'urn:security',
    session: 'required',
    operations: {
      whoAmI: takes({}, t.string, { name: 'WhoAmI' }),
      echo: takes({ text: t.string }, t.string, { name: 'Echo', isInitiating: false, isTerminating: true }),
    },
  });

  test('starts and ends with the operations that say so', async () => {
    const channel = factoryFor(kind, (await hostFor(kind)).address, {}, Session).createChannel();
    expect((await failureOf(channel.echo('a'))).code).toBe('INVALID_OPERATION');
    expect([await channel.whoAmI(), await channel.echo('b')]).toEqual(['userName alice', 'b']);
    expect((await failureOf(channel.whoAmI())).code).toBe('CHANNEL_CLOSED');
  });

  test.each(['call', 'renewal'])('faults its channel when a %s finds it gone', async (finder) => {
    const { address } = await hostFor(kind, { maxSecurityContexts: 1 });
    const factory = factoryFor(kind, address, {}, Session);
    const channel = factory.createChannel();
    await channel.whoAmI();
    await factory.createChannel().whoAmI();
    if (finder === 'renewal') vi.setSystemTime(Date.now() + 10 * 3_600_000);
    onTestFinished(() => void vi.useRealTimers());
    await failureOf(channel.whoAmI());
    expect([clientChannel(channel).state, (await failureOf(channel.whoAmI())).code]).toEqual([
      'faulted',
      'CHANNEL_FAULTED',
    ]);
  });
});
