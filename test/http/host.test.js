import { gzipSync } from 'node:zlib';
import { basicHttpBinding } from 'channel-factory/http';
import { webSocketBinding } from 'channel-factory/websocket';
import { describe, expect, test } from 'vitest';
import { channelTo, echoRequest, head, rawSocket, serve, signal, SOAP, XML } from './support.js';

const post = (address, body, headers = SOAP) => fetch(address, { method: 'POST', headers, body });
const rawPost = (text, headers) =>
  head('POST /echo', { ...SOAP, 'content-length': echoRequest(text).length, ...headers }) + echoRequest(text);

describe('statuses', () => {
  test.each([
    ['a reply', 200, echoRequest('hi'), SOAP],
    ['an unquoted, escaped action', 200, echoRequest('hi'), { ...XML, soapaction: 'http://tempuri.org/IEcho/%45cho' }],
    [
      'a one-way call',
      202,
      echoRequest('hi').replaceAll('Echo', 'Notify'),
      { ...XML, soapaction: '"http://tempuri.org/IEcho/Notify"' },
    ],
    ['a fault', 500, echoRequest('hi'), { ...XML, soapaction: '"other"' }],
    ['text that is not XML', 400, 'hello', SOAP],
    ['an empty body', 400, '', SOAP],
    ['too much', 413, echoRequest('x'.repeat(5000)), SOAP],
    ['a wrong content type', 415, echoRequest('hi'), { 'content-type': 'application/soap+xml' }],
    ['no content type', 415, Buffer.from(echoRequest('hi')), {}],
    ['gzip', 200, gzipSync(echoRequest('hi')), { ...SOAP, 'content-encoding': 'gzip' }],
    ['a bomb', 413, gzipSync(Buffer.alloc(2_000_000)), { ...SOAP, 'content-encoding': 'gzip' }],
    ['broken gzip', 400, 'hello', { ...SOAP, 'content-encoding': 'gzip' }],
    ['an unknown coding', 415, 'hello', { ...SOAP, 'content-encoding': 'br' }],
  ])('%s gets %i', async (_, status, body, headers) => {
    const { address } = await serve(basicHttpBinding({ maxMessageBytes: 4096 }));
    const response = await post(address, body, headers);
    expect([response.status, (await response.text()) === '']).toEqual([status, status !== 200 && status !== 500]);
  });

  test('other methods and paths', async () => {
    const { address } = await serve(basicHttpBinding());
    expect((await fetch(address, { method: 'PUT' })).status).toBe(405);
    expect((await post(`${address}/below`, echoRequest('hi'))).status).toBe(404);
    expect((await post(`${address.replace('echo', 'ECHO')}/?a=1`, echoRequest('hi'))).status).toBe(200);
  });
});

test('a reply is compressed only if the binding and the caller both want it', async () => {
  const codingOf = async (compression, accepted) => {
    const { address } = await serve(basicHttpBinding({ compression }));
    const response = await post(address, echoRequest('hi'), { ...SOAP, 'accept-encoding': accepted });
    expect(await response.text()).toContain('>hi<');
    return response.headers.get('content-encoding');
  };
  expect(await codingOf('gzip', 'deflate, gzip')).toBe('gzip');
  expect(await codingOf('gzip', 'gzip;q=0, deflate;q=0.5')).toBe('deflate');
  expect(await codingOf('gzip', 'identity')).toBe(null);
  expect(await codingOf('none', 'gzip')).toBe(null);
});

test('hosts share a port by path, HTTP and WebSocket together, and leave it one by one', async () => {
  const named = (name, binding, at) => serve(binding, { at, service: { echo: () => name } });
  const first = await named('first', basicHttpBinding());
  const second = await named('second', basicHttpBinding(), `${first.address}2`);
  const third = await named('third', webSocketBinding(), first.address.replace('http', 'ws'));
  const channels = [
    channelTo(basicHttpBinding(), first.address),
    channelTo(basicHttpBinding(), second.address),
    channelTo(webSocketBinding(), third.address),
  ];
  expect(await Promise.all(channels.map((channel) => channel.echo('')))).toEqual(['first', 'second', 'third']);
  await second.host.close();
  await expect(channels[1].echo('')).rejects.toMatchObject({ code: 'ENDPOINT_NOT_FOUND' });
  await first.host.close();
  expect(await channels[2].echo('')).toBe('third');
});

describe('on the wire', () => {
  test('Expect: 100-continue is answered only when the body is wanted', async () => {
    const { address } = await serve(basicHttpBinding());
    const [wanted, unwanted] = [await rawSocket(address), await rawSocket(address)];
    wanted.socket.write(
      head('POST /echo', { ...SOAP, expect: '100-continue', 'content-length': echoRequest('hi').length }),
    );
    await wanted.until(/^HTTP\/1.1 100/);
    wanted.socket.write(echoRequest('hi'));
    await wanted.until(/200 OK.*>hi</s);
    unwanted.socket.write(head('POST /echo', { ...SOAP, expect: '100-continue', 'content-length': 2 ** 40 }));
    expect(await unwanted.until(/\r\n/)).toMatch(/^HTTP\/1.1 413 .*maxMessageBytes/);
  });

  test('an offer to upgrade to HTTP/2 is passed over', async () => {
    const raw = await rawSocket((await serve(basicHttpBinding())).address);
    for (const text of ['one', 'two']) {
      raw.socket.write(rawPost(text, { connection: 'Upgrade, HTTP2-Settings', upgrade: 'h2c' }));
      expect(await raw.until(new RegExp(`>${text}<|HTTP/1.1 [^2]`))).toContain(`>${text}<`);
    }
  });

  test('a body in one-byte chunks is read', async () => {
    const raw = await rawSocket((await serve(basicHttpBinding())).address);
    const chunks = [...echoRequest('x'.repeat(20_000))].map((character) => `1\r\n${character}\r\n`).join('');
    raw.socket.write(`${head('POST /echo', { ...SOAP, 'transfer-encoding': 'chunked' })}${chunks}0\r\n\r\n`);
    expect(await raw.until(/Envelope>$/)).toContain(`>${'x'.repeat(20_000)}<`);
  });

  test('pipelined requests are answered in order, and a flood of them is cut off', async () => {
    const { address } = await serve(basicHttpBinding(), {
      service: { echo: (text) => (text === 'hang' ? signal() : text) },
    });
    const [few, flood] = [await rawSocket(address), await rawSocket(address)];
    few.socket.write(rawPost('a') + rawPost('b') + rawPost('c'));
    expect(await few.until(/>c</)).toMatch(/>a<.*>b<.*>c</s);
    flood.socket.write(rawPost('hang').repeat(100));
    await flood.closed;
  });

  test('a refused request leaves its connection usable', async () => {
    const raw = await rawSocket((await serve(basicHttpBinding({ maxMessageBytes: 4096 }))).address);
    raw.socket.write(rawPost('x'.repeat(500_000)) + rawPost('next'));
    expect(await raw.until(/>next</)).toMatch(/^HTTP\/1.1 413/);
  });

  test('a reply header that is not valid HTTP fails only its own call', async () => {
    const echo = (text, { replyHttpHeaders }) => (replyHttpHeaders['x-text'] = text);
    const channel = channelTo(basicHttpBinding(), (await serve(basicHttpBinding(), { service: { echo } })).address);
    await expect(channel.echo('a\r\nb: c')).rejects.toThrow(/500.*not valid HTTP/);
    expect(await channel.echo('fine')).toBe('fine');
  });
});

describe('bounds', () => {
  test('a silent socket is closed after openTimeoutMs', async () => {
    const raw = await rawSocket((await serve(basicHttpBinding({ openTimeoutMs: 100 }))).address);
    await raw.closed;
    expect(raw.text).not.toContain(' 200 ');
  });

  test('a body that stalls gets 408 after sendTimeoutMs', async () => {
    const raw = await rawSocket((await serve(basicHttpBinding({ sendTimeoutMs: 100 }))).address);
    raw.socket.write(rawPost('hi').slice(0, -5));
    await raw.closed;
    expect(raw.text).toMatch(/^HTTP\/1.1 408/);
  });

  test('a caller beyond maxConnections is told that the host is busy', async () => {
    const { address } = await serve(basicHttpBinding(), { maxConnections: 1 });
    const first = channelTo(basicHttpBinding(), address);
    await first.echo('hi');
    await expect(channelTo(basicHttpBinding(), address).echo('hi')).rejects.toMatchObject({ code: 'SERVER_TOO_BUSY' });
    expect(await first.echo('still')).toBe('still');
  });

  test("a caller that goes away aborts its handler's signal", async () => {
    const [started, aborted] = [signal(), signal()];
    const echo = (_, context) => {
      context.signal.addEventListener('abort', () => aborted.resolve('aborted'));
      started.resolve();
      return aborted;
    };
    const raw = await rawSocket((await serve(basicHttpBinding(), { service: { echo } })).address);
    raw.socket.write(rawPost('hi'));
    await started;
    raw.socket.destroy();
    expect(await aborted).toBe('aborted');
  });
});

test('closing lets a running call finish, and asks its caller not to come back', async () => {
  const [started, finish] = [signal(), signal()];
  const { address, host } = await serve(basicHttpBinding(), { service: { echo: () => (started.resolve(), finish) } });
  const call = post(address, echoRequest('hi'));
  await started;
  const closing = host.close();
  await expect(channelTo(basicHttpBinding(), address).echo('late')).rejects.toMatchObject({
    code: 'ENDPOINT_NOT_FOUND',
  });
  finish.resolve('done');
  const response = await call;
  expect([response.headers.get('connection'), await response.text()]).toEqual([
    'close',
    expect.stringContaining('>done<'),
  ]);
  await closing;
});

describe('pages of other origins', () => {
  const origin = 'https://shop.example';
  const preflight = { origin, 'access-control-request-method': 'POST', 'access-control-request-headers': 'soapaction' };

  test('are refused by default, and the own origin is not', async () => {
    const { address } = await serve(basicHttpBinding());
    expect((await fetch(address, { method: 'OPTIONS', headers: preflight })).status).toBe(403);
    for (const [from, status] of [
      [origin, 403],
      ['null', 403],
      [new URL(address).origin, 200],
    ]) {
      expect((await post(address, echoRequest('hi'), { ...SOAP, origin: from })).status).toBe(status);
    }
  });

  test.each([
    [[origin], origin, 'true'],
    ['*', '*', null],
  ])(
    'are let in by allowedOrigins %j, with a preflight that needs no credentials',
    async (allowedOrigins, allowed, withCredentials) => {
      const binding = basicHttpBinding({ security: { mode: 'transportCredentialOnly', clientCredential: 'bearer' } });
      const { address } = await serve(binding, {
        endpoint: { allowedOrigins },
        authenticateToken: () => ({ name: 'ann' }),
      });
      const asked = await fetch(address, { method: 'OPTIONS', headers: preflight });
      expect([asked.status, asked.headers.get('access-control-allow-headers')]).toEqual([200, 'soapaction']);
      expect((await post(address, echoRequest('hi'), { ...SOAP, origin })).status).toBe(401);
      const { status, headers } = await post(address, echoRequest('hi'), {
        ...SOAP,
        origin,
        authorization: 'Bearer t',
      });
      expect([
        status,
        headers.get('access-control-allow-origin'),
        headers.get('access-control-allow-credentials'),
      ]).toEqual([200, allowed, withCredentials]);
    },
  );

  test('an origin with a path is a mistake', async () => {
    await expect(serve(basicHttpBinding(), { endpoint: { allowedOrigins: [`${origin}/`] } })).rejects.toThrow(
      /no path/,
    );
  });
});
