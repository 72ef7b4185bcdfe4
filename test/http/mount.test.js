import { createServer } from 'node:http';
import { basicHttpBinding, httpMiddleware } from 'channel-factory/http';
import { webSocketBinding } from 'channel-factory/websocket';
import express from 'express';
import fastify from 'fastify';
import { expect, onTestFinished, test, vi } from 'vitest';
import { channelTo, echoRequest, head, listening, rawSocket, serve, SOAP } from './support.js';

const servers = {
  async 'node:http'() {
    const server = createServer((_, response) => response.end('theirs'));
    return { origin: await listening(server), mount: server };
  },
  async 'Express, ahead of its body parser'() {
    const server = createServer(express().use(express.text({ type: '*/*' }), (_, response) => response.send('theirs')));
    return { origin: await listening(server), mount: server };
  },
  async 'Express, as middleware under a prefix'() {
    const mount = httpMiddleware();
    const server = createServer(
      express()
        .use('/api', mount)
        .use((_, response) => response.send('theirs')),
    );
    return { origin: await listening(server.on('upgrade', mount.upgrade)), mount };
  },
  async Fastify() {
    const app = fastify({ forceCloseConnections: true }).get('/*', async () => 'theirs');
    onTestFinished(() => app.close());
    return { origin: await app.listen({ host: '127.0.0.1', port: 0 }), mount: app.server };
  },
};

test.each(Object.keys(servers))('%s serves our endpoints beside its own pages, until the hosts close', async (name) => {
  const { origin, mount } = await servers[name]();
  const at = `${origin}/api/echo`;
  const hosts = [];
  for (const binding of [basicHttpBinding(), webSocketBinding()]) {
    hosts.push((await serve(binding, { at, endpoint: { mount } })).host);
    expect(await channelTo(binding, at).echo('ours')).toBe('ours');
  }
  expect(await (await fetch(`${origin}/api/other`)).text()).toBe('theirs');
  await expect(channelTo(webSocketBinding(), `${origin}/other`).echo('')).rejects.toThrow(/404|theirs/);
  await expect(serve(basicHttpBinding(), { at, endpoint: { mount } })).rejects.toMatchObject({ code: 'LISTEN_FAILED' });
  await Promise.all(hosts.map((host) => host.close()));
  expect(await (await fetch(at)).text()).toBe('theirs');
});

test('a body parser ahead of the middleware is named', async () => {
  const mount = httpMiddleware();
  const at = await listening(createServer(express().use(express.text({ type: '*/*' }), mount)));
  await serve(basicHttpBinding(), { at, endpoint: { mount } });
  await expect(channelTo(basicHttpBinding(), at).echo('hi')).rejects.toThrow(/before any body parser/);
});

test.each([basicHttpBinding, webSocketBinding])(
  'a mounted %o checks credentials, and TLS where its mode needs it',
  async (binding) => {
    const { origin, mount } = await servers['node:http']();
    const echo = vi.fn((_, { identity, peer }) => `${identity.name} ${peer.httpHeaders.authorization}`);
    const options = {
      endpoint: { mount },
      service: { echo },
      authenticate: ({ userName, password }) => password === 'right' && { name: userName },
    };
    const plain = binding({ security: { mode: 'transportCredentialOnly', clientCredential: 'basic' } });
    await serve(plain, { at: `${origin}/plain`, ...options });
    await serve(binding({ security: { mode: 'transport', clientCredential: 'basic' } }), {
      at: `${origin.replace('http', 'https')}/secure`,
      ...options,
    });
    const call = (path, password) =>
      channelTo(plain, origin + path, { credentials: { userName: 'ann', password } }).echo('');
    await expect(call('/plain', 'wrong')).rejects.toMatchObject({ code: 'SECURITY_FAILED' });
    await expect(call('/secure', 'right')).rejects.toMatchObject({ code: 'SECURITY_FAILED' });
    expect(echo).not.toHaveBeenCalled();
    expect(await call('/plain', 'right')).toBe('ann undefined');
  },
);

test('an Express app is not a mount', async () => {
  await expect(serve(basicHttpBinding(), { endpoint: { mount: express() } })).rejects.toThrow(/httpMiddleware/);
});

test('a mounted WebSocket endpoint does not break requests that offer HTTP/2', async () => {
  const { origin, mount } = await servers['node:http']();
  for (const binding of [basicHttpBinding(), webSocketBinding()])
    await serve(binding, { at: `${origin}/echo`, endpoint: { mount } });
  const raw = await rawSocket(origin);
  const offer = { connection: 'Upgrade', upgrade: 'h2c' };
  raw.socket.write(
    head('POST /echo', { ...SOAP, ...offer, 'content-length': echoRequest('hi').length }) + echoRequest('hi'),
  );
  expect(await raw.until(/Envelope>/)).toContain('>hi<');
  raw.socket.write(head('GET /page', offer));
  await raw.until(/theirs/);
});
