import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { inspect, promisify } from 'node:util';
import { basicHttpBinding } from 'channel-factory/http';
import { webSocketBinding } from 'channel-factory/websocket';
import { Agent, MockAgent, RetryAgent } from 'undici';
import * as undici6 from 'undici6';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { root } from '../../scripts/entry-points.js';
import { channelTo, connectBare, echoReply, foreignServer, lengthOf, listening, serve, XML } from './support.js';

const ok = (response, headers) => response.writeHead(200, { ...XML, ...headers }).end(echoReply('ho'));

test('a proxy gets the whole address, and its own credentials', async () => {
  const proxy = await foreignServer((_, response) => ok(response));
  const { address } = await serve(basicHttpBinding());
  const options = { proxy: proxy.address.replace('//', '//ann:p%40ss@'), allowInsecureProxy: true };
  expect(await channelTo(basicHttpBinding(), address, options).echo('hi')).toBe('ho');
  const [{ url, headers }] = proxy.requests;
  expect([url, headers.host]).toEqual([address, new URL(address).host]);
  expect(headers['proxy-authorization']).toBe(`Basic ${btoa('ann:p@ss')}`);
});

test('a WebSocket tunnels through a proxy, whose password the host never sees', async () => {
  const { address } = await serve(webSocketBinding(), {
    service: { echo: (_, { peer }) => Object.keys(peer.httpHeaders).join() },
  });
  const proxy = await foreignServer(() => {});
  proxy.server.on('connect', ({ url, headers }, socket) => {
    if (url !== new URL(address).host || !headers['proxy-authorization']) return socket.end('HTTP/1.1 407 Who\r\n\r\n');
    socket.write('HTTP/1.1 200 OK\r\n\r\n');
    socket.pipe(connect(new URL(address).port, '127.0.0.1').on('error', () => {})).pipe(socket);
  });
  const call = (url) => channelTo(webSocketBinding(), address, { proxy: url, allowInsecureProxy: true }).echo('');
  await expect(call(proxy.address)).rejects.toMatchObject({
    code: 'SECURITY_FAILED',
    message: expect.stringContaining('407'),
  });
  const names = await call(proxy.address.replace('//', '//ann:secret@'));
  expect(names).toContain('soap-content-type');
  expect(names).not.toContain('proxy');
});

test.each([basicHttpBinding, webSocketBinding])("%o goes through the user's dispatcher", async (binding) => {
  const { address } = await serve(binding(), { service: { echo: (_, { peer }) => peer.httpHeaders['x-via'] } });
  const agent = new Agent();
  onTestFinished(() => agent.destroy());
  const dispatcher = agent.compose(
    (dispatch) => (options, handler) =>
      dispatch({ ...options, headers: { ...options.headers, 'x-via': 'mine' } }, handler),
  );
  expect(await channelTo(binding(), address, { dispatcher }).echo('')).toBe('mine');
});

test('cookies come back by path and lifetime, and only with allowCookies', async () => {
  const sets = [
    [
      'id=a=1; Path=/; HttpOnly',
      'near=2; path=/echo',
      'far=3; Path=/ech',
      'tls=4; Secure',
      'old=5; Expires=Thu, 01-Jan-1970 00:00:00 GMT',
    ],
    ['id=gone; Path=/; Max-Age=0'],
  ];
  for (const [allowCookies, expected] of [
    [true, [undefined, 'near=2; id=a=1', 'near=2']],
    [false, [undefined, undefined, undefined]],
  ]) {
    const { address, requests } = await foreignServer((_, response) =>
      ok(response, { 'set-cookie': sets[requests.length - 1] ?? [] }),
    );
    const channel = channelTo(basicHttpBinding({ allowCookies }), address);
    for (let call = 0; call < 3; call++) await channel.echo('hi');
    expect(requests.map(({ headers }) => headers.cookie)).toEqual(expected);
  }
});

test('calls beyond maxSockets wait their turn', async () => {
  const { address } = await serve(basicHttpBinding(), { service: { echo: (_, { peer }) => String(peer.port) } });
  const channel = channelTo(basicHttpBinding(), address, { maxSockets: 3 });
  expect(new Set(await Promise.all(Array.from({ length: 40 }, () => channel.echo('')))).size).toBe(3);
});

test.each([
  [
    { proxy: 'socks5://ann:secret@127.0.0.1' },
    /^proxy must be an http: or https: URL\. For SOCKS, give a dispatcher\.$/,
  ],
  [{ dispatcher: {} }, /undici/],
  [{ proxy: 'http://ann:secret@127.0.0.1' }, /unencrypted to the proxy http:\/\/127.0.0.1\. .* allowInsecureProxy/],
  [{ dispatcher: { dispatch() {} }, proxy: 'http://127.0.0.1' }, /makes the connections itself/],
  [{ maxSockets: 0 }, /1 or more/],
])('%o is refused', async (options, message) => {
  const { address } = await serve(basicHttpBinding());
  await expect(async () => channelTo(basicHttpBinding(), address, options).echo('')).rejects.toThrow(message);
});

test('a client loads its libraries at the first call, and its idle sockets let the process end', async () => {
  const [http, ws] = [await serve(basicHttpBinding()), await serve(webSocketBinding())];
  const program = `
    import { createRequire } from 'node:module';
    import { ChannelFactory, operation, param, serviceContract, t } from 'channel-factory';
    import { basicHttpBinding } from 'channel-factory/http';
    import { webSocketBinding } from 'channel-factory/websocket';
    const echo = operation({ name: 'Echo', params: [param('text', t.string)], returns: t.string });
    const Echo = serviceContract({ name: 'IEcho', operations: { echo } });
    const a = ChannelFactory.createChannel(Echo, basicHttpBinding(), '${http.address}');
    const b = ChannelFactory.createChannel(Echo, webSocketBinding(), '${ws.address}');
    const loaded = () => /undici|[\\\\/]ws[\\\\/]/.test(Object.keys(createRequire(process.cwd() + '/').cache));
    console.log(loaded(), await a.echo('a'), await b.echo('b'), loaded());`;
  const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '-e', program], {
    cwd: root,
    timeout: 20_000,
    env: { ...process.env, FORCE_COLOR: '0' },
  });
  expect(stdout).toBe('false a b true\n');
});

describe("a user's dispatcher", () => {
  const shown = (error) => inspect(error, { depth: 9 });

  test('is told to leave the timeouts to the binding', async () => {
    const { address } = await serve(basicHttpBinding());
    const agent = new Agent({ headersTimeout: 1, bodyTimeout: 1 });
    onTestFinished(() => agent.destroy());
    const dispatch = vi.spyOn(agent, 'dispatch');
    expect(await channelTo(basicHttpBinding(), address, { dispatcher: new RetryAgent(agent) }).echo('hi')).toBe('hi');
    expect(dispatch.mock.calls[0][0]).toMatchObject({ headersTimeout: 0, bodyTimeout: 0 });
  });

  test.each([
    ['Agent', () => new undici6.Agent()],
    ['Pool', (origin) => new undici6.Pool(origin)],
    ['RetryAgent', () => new undici6.RetryAgent(new undici6.Agent())],
    ['MockAgent', () => new undici6.MockAgent()],
  ])('is refused by name if it is the %s of undici 6, and nothing is sent', async (_, create) => {
    const { address, requests } = await foreignServer((_, response) => ok(response));
    for (const binding of [basicHttpBinding(), webSocketBinding()]) {
      const dispatcher = create(new URL(address).origin);
      onTestFinished(() => dispatcher.close());
      const error = await channelTo(binding, address, { dispatcher })
        .echo('')
        .catch((error) => error);
      expect(error).toMatchObject({ code: 'INVALID_CONFIGURATION', message: expect.stringContaining('undici 6') });
    }
    expect(requests).toEqual([]);
  });

  test.each([
    [
      'throws',
      (options) => {
        throw Object.assign(new Error('No'), { options });
      },
    ],
    [
      'rejects',
      async ({ path, headers }) => Promise.reject(new Error('No', { cause: `${path} ${headers['x-api-key']}` })),
    ],
    [
      'throws null',
      () => {
        throw null;
      },
    ],
    [
      'has no mock for the path',
      (options, handler) => {
        const mock = new MockAgent();
        mock.disableNetConnect();
        mock.get(options.origin);
        mock.dispatch(options, handler);
      },
    ],
  ])('that %s fails the call, and shows no secret', async (_, dispatch) => {
    const { address } = await serve(basicHttpBinding());
    const interceptors = [(call, next) => next({ ...call, httpHeaders: { 'x-api-key': 'S3cret-header' } })];
    const channel = channelTo(basicHttpBinding(), `${address}?key=S3cret-query`, {
      dispatcher: { dispatch },
      interceptors,
    });
    const error = await channel.echo('').catch((error) => error);
    expect(error.code).toBe('ENDPOINT_NOT_FOUND');
    expect(shown(error)).not.toContain('S3cret');
  });
});

test("a factory's addresses share their origin's sockets and cookies, until the last is let go", async () => {
  const { server, address, requests } = await foreignServer((_, response) => ok(response, { 'set-cookie': 'id=1' }));
  const sockets = [];
  server.on('connection', (socket) => sockets.push(socket));
  const binding = basicHttpBinding({ allowCookies: true });
  const call = (connector) =>
    new Promise((replied, failed) => connector.request({ body: Buffer.from('x') }, { replied, failed }));
  const options = { maxSockets: 2 };
  const [last, ...others] = Array.from({ length: 9 }, (_, at) => connectBare(binding, `${address}?${at}`, { options }));
  await Promise.all(others.map(call));
  for (const connector of others) connector.dispose();
  await call(last);
  expect(sockets).toHaveLength(2);
  expect(requests.at(-1)).toMatchObject({ url: '/echo?0', headers: { cookie: 'id=1' } });

  last.dispose();
  await Promise.all(sockets.map((socket) => once(socket, 'close')));
  await call(connectBare(binding, address, { options }));
  await call(connectBare(binding, address, { options: {} }));
  expect(requests.slice(-2).map(({ headers }) => headers.cookie)).toEqual(['id=1', undefined]);
});

test.each([
  ['closes', 'end', [250_000, 20_000]],
  ['resets', 'resetAndDestroy', [250_000, 20_000, 5000]],
])('a whole reply survives a host that %s the connection while its reader lags', async (_, hangUp, pieces) => {
  const length = pieces.reduce((sum, each) => sum + each);
  const server = createServer();
  const connector = connectBare(basicHttpBinding({ transferMode: 'streamedResponse' }), await listening(server));
  const reply = new Promise((replied, failed) => connector.request({ body: Buffer.from('x') }, { replied, failed }));
  const [socket] = await once(server, 'connection');
  await once(socket, 'data');
  socket.write(`HTTP/1.1 200 OK\r\ncontent-type: text/xml\r\ncontent-length: ${length}\r\n\r\n`);
  for (const bytes of pieces) await sleep(50, socket.write(Buffer.alloc(bytes)));
  await sleep(50, socket[hangUp]());
  expect(await lengthOf((await reply).body)).toBe(length);
});
