import { createServer } from 'node:net';
import { webSocketBinding } from 'channel-factory/websocket';
import { expect, test } from 'vitest';
import { channelTo, head, listening, rawSocket, serve } from '../http/support.js';
import { HANDSHAKE, theirHost } from './support.js';

async function answerTo(changes, options) {
  const raw = await rawSocket((await serve(webSocketBinding(), options)).address);
  raw.socket.write(head('GET /echo', { ...HANDSHAKE, ...changes }));
  return raw.until(/\r\n\r\n/);
}

test("the host accepts a browser's handshake, which lacks WCF's two headers", async () => {
  const answer = await answerTo({ origin: 'http://localhost', 'sec-websocket-protocol': 'chat, soap' });
  expect(answer).toMatch(/^HTTP\/1.1 101 /);
  expect(answer).toContain('Sec-WebSocket-Accept: s3pPLMBiTxaQ9kYGzzhZRbK+xOo=\r\n');
  expect(answer).toContain('Sec-WebSocket-Protocol: soap\r\n');
});

test.each([
  [{ 'soap-content-type': 'application/soap+msbinsession1', 'microsoft-binary-transfer-mode': 'Buffered' }, 101],
  [{ 'soap-content-type': 'application/soap+xml; charset=utf-8' }, 400],
  [{ 'microsoft-binary-transfer-mode': 'Streamed' }, 400],
  [{ 'sec-websocket-protocol': 'chat' }, 426],
  [{ 'sec-websocket-version': 8 }, 426],
  [{ 'sec-websocket-key': 'short' }, 400],
  [{ origin: 'https://other.example' }, 403],
])('%j gets %i', async (changes, status) => {
  expect(await answerTo(changes)).toMatch(`HTTP/1.1 ${status} `);
});

test('allowedOrigins lets a page of another origin in', async () => {
  const origin = 'https://other.example';
  expect(await answerTo({ origin }, { endpoint: { allowedOrigins: [origin] } })).toMatch('HTTP/1.1 101 ');
});

test('a challenge keeps the connection for the next try, but not for ever', async () => {
  const binding = webSocketBinding({ security: { mode: 'transportCredentialOnly', clientCredential: 'bearer' } });
  const { address } = await serve(binding, { authenticateToken: ({ token }) => token === 'right' && { name: 'ann' } });
  const attempts = async (...tokens) => {
    const raw = await rawSocket(address);
    const statuses = [];
    for (const token of tokens) {
      raw.text = '';
      raw.socket.write(head('GET /echo', { ...HANDSHAKE, authorization: `Bearer ${token}` }));
      statuses.push((await raw.until(/\r\n\r\n/)).slice(9, 12));
    }
    return { statuses, raw };
  };
  expect((await attempts('wrong', 'wrong', 'right')).statuses).toEqual(['401', '401', '101']);
  await (
    await attempts(...Array(5).fill('wrong'))
  ).raw.closed;
});

test('a session beyond maxConcurrentSessions is told that the host is busy', async () => {
  const { address } = await serve(webSocketBinding(), { maxConcurrentSessions: 1 });
  await channelTo(webSocketBinding(), address).echo('hi');
  await expect(channelTo(webSocketBinding(), address).echo('hi')).rejects.toMatchObject({ code: 'SERVER_TOO_BUSY' });
});

test.each([
  [{}, 'application/soap+msbinsession1', 'Buffered'],
  [{ transferMode: 'streamedResponse' }, 'application/soap+msbinsession1', 'StreamedResponse'],
  [{ encoding: 'text' }, 'application/soap+xml; charset=utf-8', undefined],
])('a client with %j sends the headers that .NET does', async (options, contentType, transferMode) => {
  const { address, first } = await theirHost();
  await channelTo(webSocketBinding(options), address).notify('hi');
  const [{ protocol }, { headers }] = await first;
  expect([protocol, headers['soap-content-type'], headers['microsoft-binary-transfer-mode']]).toEqual([
    'soap',
    contentType,
    transferMode,
  ]);
});

test('a client insists on the subprotocol and on the right key', async () => {
  const plain = await theirHost({ handleProtocols: () => false });
  await expect(channelTo(webSocketBinding(), plain.address).echo('')).rejects.toThrow(/lacks the subprotocol/);
  const forged = await theirHost();
  forged.sockets.on('headers', (lines) => (lines[3] = 'Sec-WebSocket-Accept: s3pPLMBiTxaQ9kYGzzhZRbK+xOo='));
  await expect(channelTo(webSocketBinding(), forged.address).echo('')).rejects.toThrow(/wrong Sec-WebSocket-Accept/);
});

test('a client gives up on a silent host after openTimeoutMs', async () => {
  const address = await listening(createServer());
  await expect(channelTo(webSocketBinding({ openTimeoutMs: 100 }), address).echo('')).rejects.toThrow(/openTimeoutMs/);
});
