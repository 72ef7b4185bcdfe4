import { createServer } from 'node:http';
import { ServiceHost, operation, param, serviceContract, t } from 'channel-factory';
import { basicHttpBinding, httpMiddleware } from 'channel-factory/http';
import { webHttpBinding } from 'channel-factory/rest';
import { webSocketBinding } from 'channel-factory/websocket';
import express from 'express';
import fastify from 'fastify';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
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

describe('a guard on /admin sees every request that a mounted endpoint serves', () => {
  const guard = (request, response, next) => (request.headers['x-key'] ? next() : response.writeHead(401).end());
  const byPrefix = (request, response, next) =>
    request.url.startsWith('/admin') ? guard(request, response, next) : next();
  const withUpgrades = (server, mount) =>
    server.on('upgrade', (request, socket, rest) => {
      const response = { writeHead: () => ({ end: () => socket.end('HTTP/1.1 401 No\r\n\r\n') }) };
      byPrefix(request, response, () => mount.upgrade(request, socket, rest));
    });
  const viaNode = (handler, mount) => listening(withUpgrades(createServer(handler), mount));
  const sensitive = () => express().enable('case sensitive routing');
  const apps = {
    'node:http': (mount) =>
      viaNode((request, response) => byPrefix(request, response, () => mount(request, response)), mount),
    Express: (mount) => viaNode(express().use('/admin', guard).use(mount), mount),
    'case-sensitive Express': (mount) => viaNode(sensitive().use('/admin', guard).use(mount), mount),
    'a case-sensitive router': (mount) =>
      viaNode(express().use(express.Router({ caseSensitive: true }).use('/admin', guard).use(mount)), mount),
    'an app in a case-sensitive one': (mount) =>
      viaNode(sensitive().use('/admin', guard).use(express().use(mount)), mount),
    Fastify(mount) {
      const app = fastify({ forceCloseConnections: true })
        .addHook('onRequest', (request, reply, next) => byPrefix(request.raw, reply.raw, next))
        .addHook('onRequest', (request, reply, next) => mount(request.raw, reply.raw, next));
      withUpgrades(app.server, mount);
      onTestFinished(() => app.close());
      return app.listen({ host: '127.0.0.1', port: 0 });
    },
  };
  const spellings = [
    ...['/admin/', '/ADMIN/', '/%61dmin/', '/admin%2f', '//admin/', '/admin//', '/./admin/', '/x/../admin/'],
    ...['/x/%2e%2e/admin/', '/admin\\', '/admin;x/', '/;/admin/', 'http://x/admin/', 'http://x;y/admin/'],
  ];

  async function statusOf(origin, line, headers, body = '') {
    const raw = await rawSocket(origin);
    raw.socket.write(head(line, { ...headers, 'content-length': body.length }) + body);
    return Number(/^HTTP\/1.1 (\d+)/.exec(await Promise.race([raw.until(/\r\n/), raw.closed]))?.[1]);
  }
  const post = (origin, target, headers) =>
    statusOf(origin, `POST ${target}`, { ...SOAP, ...headers }, echoRequest(''));

  async function serveRest(at, mount, uriTemplate = '{*path}') {
    const read = operation({ params: [param('path', t.string)], returns: t.string });
    const host = new ServiceHost(serviceContract({ name: 'IFiles', operations: { read } }), { read: (path) => path });
    const operations = { read: { method: 'GET', uriTemplate } };
    host.addEndpoint(webHttpBinding({ operations }), at, { mount });
    onTestFinished(() => host.abort());
    await host.open();
  }

  test.each(Object.keys(apps))('in %s', async (name) => {
    const mount = httpMiddleware();
    const origin = await apps[name](mount);
    await serve(basicHttpBinding(), { at: `${origin}/admin/svc`, endpoint: { mount }, metadata: true });
    await serve(webSocketBinding(), { at: `${origin}/admin/svc`, endpoint: { mount } });
    await serveRest(`${origin}/admin/rest`, mount);
    const upgrade = {
      connection: 'Upgrade',
      upgrade: 'websocket',
      'sec-websocket-key': 'dGhlIHNhbXBsZSBub25jZQ==',
      'sec-websocket-version': 13,
      'sec-websocket-protocol': 'soap',
    };
    const tryAll = (start, key) =>
      Promise.all([
        post(origin, `${start}svc`, key),
        statusOf(origin, `GET ${start}svc?wsdl`, key),
        statusOf(origin, `GET ${start}rest/a`, key),
        statusOf(origin, `GET ${start}svc`, { ...upgrade, ...key }),
      ]);
    expect(await tryAll('/admin/', { 'x-key': 'k' })).toEqual([200, 200, 200, 101]);
    for (const start of spellings) expect(Math.min(...(await tryAll(start))), start).toBeGreaterThanOrEqual(400);
  });

  test.each(Object.keys(apps))('in %s, when /admin is in a REST template', async (name) => {
    const mount = httpMiddleware();
    const origin = await apps[name](mount);
    await serveRest(origin, mount, 'admin/{path}.json');
    const get = (target, headers) => statusOf(origin, `GET ${target}`, headers);
    const key = { 'x-key': 'k' };
    expect([await get('/admin/A.json', key), await get('/admin/a%2Ejson', key)]).toEqual([200, 404]);
    expect(await get('/Admin/a.JSON', key)).toBe(name === 'Express' ? 200 : 404);
    for (const start of spellings) expect(await get(`${start}a.json`), start).toBeGreaterThanOrEqual(400);
  });

  test.each([
    ['$admin/{path}', '/$admin/a', '/%24admin/a'],
    ['users:{path}', '/users:a', '/users%3Aa'],
    ['reports/{path}/', '/reports/a/', '/reports/a'],
  ])('the template %s has one spelling', async (template, right, wrong) => {
    const mount = httpMiddleware();
    const origin = await listening(createServer(mount));
    await serveRest(origin, mount, template);
    expect([await statusOf(origin, `GET ${right}`), await statusOf(origin, `GET ${wrong}`)]).toEqual([200, 404]);
  });

  test('also when the path is below a REST endpoint', async () => {
    const mount = httpMiddleware();
    const origin = await apps.Express(mount);
    await serveRest(origin, mount);
    expect(await statusOf(origin, 'GET /public/a%20b%2Fc%C3%A9')).toBe(200);
    for (const start of spellings.filter((it) => !/;|%2f/.test(it)))
      expect(await statusOf(origin, `GET ${start}a`), start).toBeGreaterThanOrEqual(400);
  });

  test.each([
    ['Express', () => express()],
    ['case-sensitive Express', sensitive],
    ['strict Express', () => express().enable('strict routing')],
  ])('and %s keeps the spellings of its own routes', async (_, createApp) => {
    const middleware = httpMiddleware();
    const theirs = await listening(createServer(createApp().post('/admin/svc', (_, response) => response.end())));
    const server = createServer(createApp());
    const origins = [await listening(createServer(createApp().use(middleware))), await listening(server)];
    for (const mount of [middleware, server])
      await serve(basicHttpBinding(), { at: 'http://x/admin/svc', endpoint: { mount } });
    for (const target of [
      '/admin/svc',
      '/Admin/SVC',
      '/admin/svc/',
      '/admin/svc//',
      '/admin/sv%63',
      'http://x/admin/svc',
    ]) {
      const expected = await post(theirs, target);
      for (const origin of origins) expect(await post(origin, target), target).toBe(expected);
    }
  });

  test("while Fastify's server gives an endpoint only its exact path, and a port of ours any spelling", async () => {
    const { origin, mount } = await servers.Fastify();
    await serve(basicHttpBinding(), { at: `${origin}/admin/svc`, endpoint: { mount } });
    const { address } = await serve(basicHttpBinding(), { at: 'http://127.0.0.1:0/admin/svc' });
    expect(await post(origin, '/admin/svc')).toBe(200);
    for (const target of ['/ADMIN/svc', '/%61dmin/svc', '/admin/svc/'])
      expect([await post(origin, target), await post(address, target)]).toEqual([404, 200]);
  });
});
