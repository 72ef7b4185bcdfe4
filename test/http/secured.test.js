// What the transports add to security: shared TLS ports, tunnels, and handshakes around streams.
import { connect } from 'node:net';
import { withOptions } from 'channel-factory';
import { basicHttpBinding } from 'channel-factory/http';
import { webSocketBinding } from 'channel-factory/websocket';
import { expect, test } from 'vitest';
import { createAuthority } from '../security/support/certificates.js';
import {
  channelTo,
  connectBare,
  countedStream,
  foreignServer,
  lengthOf,
  listenBare,
  rawSocket,
  serve,
  signal,
} from './support.js';

const { ca, issue } = createAuthority();
const tls = { ...issue('localhost'), ca };
const at = 'https://localhost:0/echo';
const secured = (clientCredential) => ({ security: { mode: 'transport', clientCredential } });
const who = { echo: (_, { identity }) => identity?.name ?? 'nobody' };
const account = { credentials: { userName: 'ann', password: 'secret' }, passwordOf: () => 'secret' };

test('endpoints with and without client certificates share a port', async () => {
  const [open, closed] = [basicHttpBinding(secured('none')), webSocketBinding(secured('certificate'))];
  const first = await serve(open, { at, tls, service: who });
  const second = await serve(closed, { at: `${first.address}2`, tls: { ...tls }, service: who });
  expect(await channelTo(open, first.address, { tls: { ca } }).echo('')).toBe('nobody');
  expect(await channelTo(closed, second.address, { tls: { ca, ...issue('ann') } }).echo('')).toContain('ann');
  const stranger = channelTo(webSocketBinding(secured('none')), second.address, { tls: { ca } });
  await expect(stranger.echo('')).rejects.toMatchObject({ code: 'SECURITY_FAILED' });
});

test("a host cannot join a port with another's certificate", async () => {
  const { address } = await serve(basicHttpBinding(), { at, tls });
  await expect(serve(basicHttpBinding(), { at: `${address}2`, tls: issue('localhost') })).rejects.toThrow(
    /other "tls" options/,
  );
  expect(await channelTo(basicHttpBinding(), address, { tls: { ca } }).echo('still')).toBe('still');
});

test('the oldest silent socket gives way at maxPendingHandshakes, and a finished handshake does not count', async () => {
  const { address } = await serve(webSocketBinding(), { at, tls, maxPendingHandshakes: 1 });
  const channel = channelTo(webSocketBinding(), address, { tls: { ca } });
  await channel.echo('hi');
  const oldest = await rawSocket(address);
  await rawSocket(address);
  await oldest.closed;
  expect(await channel.echo('still')).toBe('still');
});

test.each([basicHttpBinding, webSocketBinding])('%o does NTLM with channel binding through a tunnel', async (make) => {
  const binding = make({ security: { mode: 'transport', clientCredential: 'windows', extendedProtection: 'always' } });
  const { address } = await serve(binding, { at, tls, service: who, passwordOf: account.passwordOf });
  const proxy = await foreignServer(() => {});
  const tunnels = [];
  proxy.server.on('connect', ({ url }, socket) => {
    tunnels.push(url);
    socket.write('HTTP/1.1 200 OK\r\n\r\n');
    socket.pipe(connect(new URL(address).port, '127.0.0.1').on('error', () => {})).pipe(socket);
  });
  const channel = channelTo(binding, address, { tls: { ca }, proxy: proxy.address, credentials: account.credentials });
  expect([await channel.echo(''), await channel.echo('')]).toEqual(['ann', 'ann']);
  expect(tunnels).toEqual([new URL(address).host]);
});

test.each(['ntlm', 'windows'])(
  'a stream is sent once, with the last leg of the %s handshake',
  async (clientCredential) => {
    const binding = basicHttpBinding({
      transferMode: 'streamed',
      security: { mode: 'transportCredentialOnly', clientCredential },
    });
    const heard = [];
    async function request({ body }, exchange) {
      heard.push([exchange.peer.identity.name, await lengthOf(body)]);
      exchange.reply(undefined, () => {});
    }
    const { address } = await listenBare(binding, { request }, { options: account });
    const connector = connectBare(binding, address, { options: account });
    for (const count of [20, 1]) {
      await new Promise((replied, failed) =>
        connector.request({ body: countedStream(count), contentType: 'text/xml' }, { replied, failed }),
      );
    }
    expect(heard).toEqual([
      ['ann', 20 * 65536],
      ['ann', 65536],
    ]);
  },
);

test('a token that never comes does not cost a socket', async () => {
  const security = { mode: 'transportCredentialOnly', clientCredential: 'bearer' };
  const { address } = await serve(basicHttpBinding({ security }), { authenticateToken: () => ({ name: 'ann' }) });
  const asked = signal();
  let token = () => (asked.resolve(), new Promise(() => {}));
  const channel = channelTo(basicHttpBinding({ security }), address, {
    maxSockets: 1,
    credentials: { token: () => token() },
  });
  const abort = new AbortController();
  const stuck = withOptions(channel, { signal: abort.signal }).echo('');
  await asked;
  abort.abort();
  await expect(stuck).rejects.toMatchObject({ code: 'ABORTED' });
  token = () => 'fresh';
  expect(await channel.echo('hi')).toBe('hi');
});
