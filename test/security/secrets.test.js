// A client's errors, when the peer quotes the request.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createTcpServer } from 'node:net';
import { inspect } from 'node:util';
import * as nodeHttp from 'channel-factory/http';
import { describe, expect, onTestFinished, test } from 'vitest';
import { WebSocketServer } from 'ws';
import * as browserHttp from '../../transports/http/browser.js';
import { connectBare, envelope, foreignServer, XML } from '../http/support.js';
import { whoAmI } from './support/clients.js';
import { mode, withUserName } from './support/probe.js';

async function addressOf(server, scheme = 'http') {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections?.());
  return `${scheme}://127.0.0.1:${server.address().port}/`;
}

const errorOf = (...args) => whoAmI(...args).catch((error) => error);
const shown = (error) => inspect(error, { depth: 9 });

describe.each(['basicHttp', 'webSocket'])('a token on %s', (binding) => {
  const bearer = mode(binding, 'transportCredentialOnly', 'bearer');

  test.each([
    ['the body', (response, token) => response.writeHead(401).end(`invalid token ${token}`)],
    ['a body that cuts it short', (response, token) => response.writeHead(401).end(`${token.slice(0, 14)}...`)],
    ['the status line', (response, token) => response.writeHead(500, token).end()],
    ['a challenge', (response, token) => response.writeHead(401, { 'www-authenticate': token }).end()],
    ['the content type', (response, token) => response.writeHead(500, { 'content-type': token }).end('no')],
    ['a redirect', (response, token) => response.writeHead(303, { location: `http://127.0.0.1:1/${token}` }).end()],
  ])('that comes from a function is hidden in %s', async (_, answer) => {
    const server = createServer(({ headers }, response) => answer(response, headers.authorization.slice(7)));
    let count = 0;
    const credentials = { token: () => `S3cret-number-${++count}` };
    const error = await errorOf(bearer, await addressOf(server, bearer.scheme), { credentials });
    expect(error.message).toMatch(/HTTP \d{3}/);
    expect(shown(error)).not.toContain('S3cret');
  });

  test('is not in the cause when the peer echoes the bytes', async () => {
    const echo = createTcpServer((socket) => socket.on('error', () => {}).pipe(socket));
    const error = await errorOf(bearer, await addressOf(echo, bearer.scheme), { credentials: { token: 'S3cret' } });
    expect(error).toMatchObject({ code: 'BINDING_MISMATCH', cause: { name: 'HTTPParserError' } });
    expect(shown(error)).not.toContain('S3cret');
  });
});

describe.each(['S3c&r"t', "<S3c'ré\\t>", 'S3c%41&lt;t'])('the password %s', (password) => {
  const named = (text) => text.replace(/[&<>"]/g, (it) => `&${{ '&': 'amp', '<': 'lt', '>': 'gt', '"': 'quot' }[it]};`);
  test.each([
    ['HTML', named],
    ['HTML twice', (text) => named(named(text))],
    ['numbers', (text) => text.replace(/\W/g, (it) => `&#x${it.charCodeAt(0).toString(16)};`)],
    ['JSON', (text) => JSON.stringify(text).slice(1, -1).replaceAll('&', '\\u0026')],
    ['a URL', encodeURIComponent],
  ])('is hidden in a page that escapes the envelope as %s', async (_, escape) => {
    const server = createServer(async (request, response) => {
      const [, sent] = /<o:Password[^>]*>([^<]*)/.exec(Buffer.concat(await request.toArray()).toString());
      response.writeHead(400).end(`Bad request near ${escape(sent)}.`);
    });
    const secured = withUserName('basicHttp', { allowInsecureTransport: true });
    const error = await errorOf(secured, await addressOf(server), { credentials: { userName: 'alice', password } });
    expect(error.message).toContain('Bad request near ***.');
  });
});

test("a proxy's refusal of a tunnel does not show the proxy's password", async () => {
  const server = createServer().on('connect', (_, socket) => socket.end('HTTP/1.1 403 S3cret is wrong\r\n\r\n'));
  const address = await addressOf(server);
  const options = { proxy: address.replace('//', '//alice:S3cret@'), allowInsecureProxy: true };
  const error = await errorOf(mode('basicHttp', 'transport', 'none'), address.replace('http', 'https'), options);
  expect(error.message).toContain('403 *** is wrong');
});

test('the bytes that a proxy echoes are not in the cause', async () => {
  const address = await addressOf(createTcpServer((socket) => socket.on('error', () => {}).pipe(socket)));
  const options = { proxy: address.replace('//', '//alice:S3cret@'), allowInsecureProxy: true };
  const error = await errorOf(mode('basicHttp', 'transport', 'none'), address.replace('http', 'https'), options);
  expect(error.cause.code).toMatch(/^HPE_/);
  expect(error.cause).not.toHaveProperty('rawPacket');
});

describe.each([
  ['Node', nodeHttp],
  ['fetch', browserHttp],
])("a reply through %s names its request's secrets", (_, { basicHttpBinding }) => {
  async function secretsAfter(status, security, options, headers) {
    const { address } = await foreignServer((_, response) => response.writeHead(status, XML).end(envelope('')));
    const connector = connectBare(basicHttpBinding({ security }), address, { options });
    const packet = { body: Buffer.from(envelope('')), contentType: 'text/xml', http: { headers } };
    return (await new Promise((replied, failed) => connector.request(packet, { replied, failed }))).secrets;
  }

  test.each([200, 500])('with status %i', async (status) => {
    const bearer = { mode: 'transportCredentialOnly', clientCredential: 'bearer' };
    const headers = { Cookie: 'lang=en; id=of-a-cookie', 'X-Api-Key': 'of-a-gateway', 'x-tenant': 'no-secret' };
    const secrets = await secretsAfter(status, bearer, { credentials: { token: async () => 'fetched' } }, headers);
    expect(secrets.toSorted()).toEqual(['fetched', 'of-a-cookie', 'of-a-gateway']);
  });

  test('and none if it had none', async () => {
    expect(await secretsAfter(500, 'none', {}, {})).toBeUndefined();
  });
});

test('a token is hidden in the reason for which a host closes its WebSocket', async () => {
  const server = createServer();
  new WebSocketServer({ server }).on('connection', (socket, { headers }) =>
    socket.close(1008, `${headers.authorization.slice(7)} has expired`),
  );
  const bearer = mode('webSocket', 'transportCredentialOnly', 'bearer');
  const error = await errorOf(bearer, await addressOf(server, 'ws'), { credentials: { token: () => 'S3cret' } });
  expect(error.message).toContain('*** has expired');
});

test("fetch's complaint about a header does not quote its secret", async () => {
  const connector = connectBare(browserHttp.basicHttpBinding(), await addressOf(createServer()));
  const packet = { body: Buffer.from('x'), http: { headers: { 'x-api-key': 'S3cret-of-a-gateway\nS3cret' } } };
  const error = await new Promise((failed) => connector.request(packet, { failed }));
  expect(error.message).toContain('invalid header value');
  expect(shown(error)).not.toContain('S3cret');
});
