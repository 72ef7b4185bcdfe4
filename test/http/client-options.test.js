import { execFile } from 'node:child_process';
import { connect } from 'node:net';
import { promisify } from 'node:util';
import { basicHttpBinding } from 'channel-factory/http';
import { webSocketBinding } from 'channel-factory/websocket';
import { Agent } from 'undici';
import { expect, onTestFinished, test } from 'vitest';
import { root } from '../../scripts/entry-points.js';
import { channelTo, echoReply, foreignServer, serve, XML } from './support.js';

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
