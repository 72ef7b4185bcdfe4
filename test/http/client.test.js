import { once } from 'node:events';
import { createServer } from 'node:net';
import { deflateRawSync, deflateSync, gunzipSync, gzipSync } from 'node:zlib';
import { withOptions } from 'channel-factory';
import { basicHttpBinding, wsHttpBinding } from 'channel-factory/http';
import { webSocketBinding } from 'channel-factory/websocket';
import { describe, expect, test } from 'vitest';
import { channelTo, echoReply, envelope, foreignServer, listening, serve, signal, XML } from './support.js';

const FAULT = envelope('<s:Fault><faultcode>s:Client</faultcode><faultstring>No such order</faultstring></s:Fault>');
const failure = (code, text) => ({ code, message: expect.stringMatching(text) });

async function callAnswered(status, headers, body, options) {
  const { address } = await foreignServer((_, response) => response.writeHead(status, headers).end(body));
  return channelTo(basicHttpBinding(options), address).echo('hi');
}

test('sends SOAP 1.1 as .NET does, keeps the query, and reuses the connection', async () => {
  const { address, requests } = await foreignServer((_, response) => response.writeHead(200, XML).end(echoReply('ho')));
  const channel = channelTo(basicHttpBinding(), `${address}?key=1`);
  expect([await channel.echo('hi'), await channel.echo('hi')]).toEqual(['ho', 'ho']);
  expect(requests[0]).toMatchObject({ method: 'POST', url: '/echo?key=1' });
  expect(requests[0].headers).toMatchObject({
    ...XML,
    soapaction: '"http://tempuri.org/IEcho/Echo"',
    'accept-encoding': 'gzip, deflate',
  });
  expect(requests[0].headers).not.toHaveProperty('content-encoding');
  expect(requests[1].socket).toBe(requests[0].socket);
});

describe('real servers', () => {
  test.each([200, 400, 401, 404, 500, 503])('a fault under status %i is a fault', async (status) => {
    await expect(callAnswered(status, XML, FAULT)).rejects.toMatchObject(failure('FAULT', 'No such order'));
  });

  test.each([
    'TEXT/XML;Charset="UTF-8"',
    'text/xml;',
    'application/xml',
    'text/html; charset=utf-8',
    'text/plain',
    undefined,
  ])('an envelope is read under the content type %s', async (type) =>
    expect(await callAnswered(200, type ? { 'content-type': type } : {}, echoReply('é'))).toBe('é'),
  );

  test('an odd content type keeps its charset', async () => {
    const headers = { 'content-type': 'text/html; charset=windows-1252' };
    expect(await callAnswered(200, headers, Buffer.from(echoReply('\xe9'), 'latin1'))).toBe('é');
  });

  test('a fault in UTF-16 is recognised', async () => {
    const body = Buffer.from(`\ufeff<?xml version="1.0" encoding="utf-16"?>${FAULT}`, 'utf16le');
    await expect(callAnswered(500, { 'content-type': 'text/xml; charset=utf-16' }, body)).rejects.toMatchObject({
      code: 'FAULT',
    });
  });

  test.each([
    [400, 'PROTOCOL_ERROR'],
    [401, 'SECURITY_FAILED'],
    [403, 'SECURITY_FAILED'],
    [404, 'ENDPOINT_NOT_FOUND'],
    [413, 'QUOTA_EXCEEDED'],
    [415, 'BINDING_MISMATCH'],
    [500, 'PROTOCOL_ERROR'],
    [502, 'CONNECTION_LOST'],
    [503, 'SERVER_TOO_BUSY'],
    [504, 'TIMEOUT'],
  ])('an empty %i is %s', async (status, code) => {
    await expect(callAnswered(status, XML, '')).rejects.toMatchObject(failure(code, `HTTP ${status}`));
  });

  test.each([
    [200, 'text/html'],
    [500, 'text/html'],
    [500, 'text/xml'],
  ])('a page under %i as %s gives the status and its start', async (status, type) => {
    const page = `<html><style>${'p{}'.repeat(300)}</style>\r\n<h1>Runtime Error</h1>${'x'.repeat(100_000)}`;
    const error = await callAnswered(status, { 'content-type': type }, page).catch((error) => error);
    expect(error).toMatchObject(failure('PROTOCOL_ERROR', `HTTP ${status}.*Runtime Error`));
    expect(error.message.length).toBeLessThan(600);
  });

  test('a page that quotes the request does not put the password in the error', async () => {
    const { address, requests } = await foreignServer(({ headers }, response) =>
      response.writeHead(500).end(`Authorization: ${headers.authorization} means ann with s3cret`),
    );
    const binding = basicHttpBinding({ security: { mode: 'transportCredentialOnly', clientCredential: 'basic' } });
    const channel = channelTo(binding, address, { credentials: { userName: 'ann', password: 's3cret' } });
    const { message } = await channel.echo('hi').catch((error) => error);
    expect(message).toContain('means ann');
    expect(message).not.toContain('s3cret');
    expect(message).not.toContain(requests[0].headers.authorization.slice(6));
  });

  test('a reply that is cut short is a lost connection, and is not asked for again', async () => {
    const { address, requests } = await foreignServer((_, response) =>
      response.writeHead(200, { ...XML, 'content-length': 500 }).write('<s:Env', () => response.destroy()),
    );
    await expect(channelTo(basicHttpBinding(), address).echo('hi')).rejects.toMatchObject({ code: 'CONNECTION_LOST' });
    expect(requests).toHaveLength(1);
  });

  test('a request that a reused connection swallowed is not sent again', async () => {
    const { address, requests } = await foreignServer(({ socket }, response) =>
      requests.length === 2 ? socket.resetAndDestroy() : response.writeHead(200, XML).end(echoReply('ho')),
    );
    const channel = channelTo(basicHttpBinding(), address);
    await channel.echo('first');
    await expect(channel.echo('second')).rejects.toMatchObject({ code: 'CONNECTION_LOST' });
    await channel.echo('third');
    expect(requests.map(({ body }) => /first|second|third/.exec(body)[0])).toEqual(['first', 'second', 'third']);
  });

  test('an idle connection that was reset while the process was busy costs no call', async () => {
    const { address, requests } = await foreignServer((_, response) =>
      response.writeHead(200, XML).end(echoReply('ho')),
    );
    const channel = channelTo(basicHttpBinding(), address);
    await channel.echo('hi');
    requests[0].socket.resetAndDestroy();
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 150);
    expect(await channel.echo('hi')).toBe('ho');
  });

  test('a port where nothing listens is ENDPOINT_NOT_FOUND', async () => {
    const { address, host } = await serve(basicHttpBinding());
    await host.close();
    await expect(channelTo(basicHttpBinding(), address).echo('hi')).rejects.toMatchObject(
      failure('ENDPOINT_NOT_FOUND', 'ECONNREFUSED'),
    );
  });

  test('an aborted call drops its connection', async () => {
    const arrived = signal();
    const { address } = await foreignServer((request) => arrived.resolve(request));
    const abort = new AbortController();
    const call = withOptions(channelTo(basicHttpBinding(), address), { signal: abort.signal }).echo('hi');
    const closed = once((await arrived).socket, 'close');
    abort.abort();
    await expect(call).rejects.toMatchObject({ code: 'ABORTED' });
    await closed;
  });
});

describe('content encoding', () => {
  test.each([
    ['gzip', gzipSync],
    ['GZIP', gzipSync],
    ['deflate', deflateSync],
    ['deflate', deflateRawSync],
    ['identity', Buffer.from],
  ])('a reply in %s is understood without being asked for (%#)', async (coding, pack) => {
    expect(await callAnswered(200, { ...XML, 'content-encoding': coding }, pack(echoReply('ho')))).toBe('ho');
  });

  test.each([
    ['gzip', gzipSync(Buffer.alloc(5_000_000)), failure('QUOTA_EXCEEDED', 'maxMessageBytes')],
    ['gzip', gzipSync(echoReply('ho')).subarray(0, 40), failure('PROTOCOL_ERROR', 'not valid gzip')],
    ['br', 'x', failure('BINDING_MISMATCH', '"br"')],
    ['identity', Buffer.alloc(70_000), failure('QUOTA_EXCEEDED', 'maxMessageBytes')],
  ])('a bad reply in %s is refused by name (%#)', async (coding, body, expected) => {
    await expect(
      callAnswered(200, { ...XML, 'content-encoding': coding }, body, { maxMessageBytes: 65536 }),
    ).rejects.toMatchObject(expected);
  });

  test('a declared length is judged before the body comes', async () => {
    const { address } = await foreignServer((_, response) =>
      response.writeHead(200, { ...XML, 'content-length': 2 ** 40 }).flushHeaders(),
    );
    await expect(channelTo(basicHttpBinding(), address).echo('hi')).rejects.toMatchObject({ code: 'QUOTA_EXCEEDED' });
  });

  test('requests are compressed when the binding says so', async () => {
    const { address, requests } = await foreignServer((_, response) => response.writeHead(202).end());
    await channelTo(basicHttpBinding({ compression: 'gzip' }), address).notify('squeezed');
    expect(requests[0].headers['content-encoding']).toBe('gzip');
    expect(gunzipSync(requests[0].body).toString()).toContain('squeezed');
  });
});

describe('redirects', () => {
  test.each([307, 308])('%i within the origin is followed with the same body', async (status) => {
    const { address, requests } = await foreignServer(({ url }, response) =>
      url === '/echo'
        ? response.writeHead(status, { location: 'moved' }).end('Moved')
        : response.writeHead(200, XML).end(echoReply(url)),
    );
    expect(await channelTo(basicHttpBinding(), address).echo('hi')).toBe('/moved');
    expect(requests[1].body).toEqual(requests[0].body);
  });

  test('another origin gets nothing', async () => {
    const other = await foreignServer((_, response) => response.end());
    await expect(callAnswered(307, { location: other.address })).rejects.toMatchObject(
      failure('PROTOCOL_ERROR', other.address),
    );
    expect(other.requests).toEqual([]);
  });

  test.each([302, 307])('a %i to a log-in page, or in a loop, is named', async (status) => {
    await expect(callAnswered(status, { location: '/login' })).rejects.toMatchObject(
      failure('PROTOCOL_ERROR', 'redirects to /login'),
    );
  });
});

describe('a mismatch names what to use', () => {
  const ws = (options) => wsHttpBinding({ security: 'none', ...options });
  const basic = { mode: 'transportCredentialOnly', clientCredential: 'basic' };
  test.each([
    [basicHttpBinding(), ws(), 'BINDING_MISMATCH', 'Use wsHttpBinding'],
    [ws(), basicHttpBinding(), 'BINDING_MISMATCH', 'Use basicHttpBinding'],
    [ws(), ws({ encoding: 'binary' }), 'BINDING_MISMATCH', "encoding: 'binary'"],
    [ws({ encoding: 'binary' }), webSocketBinding(), 'BINDING_MISMATCH', 'Use webSocketBinding'],
    [webSocketBinding(), basicHttpBinding(), 'BINDING_MISMATCH', 'use basicHttpBinding'],
    [webSocketBinding(), webSocketBinding({ encoding: 'text' }), 'BINDING_MISMATCH', "encoding: 'text'"],
    [webSocketBinding(), webSocketBinding({ transferMode: 'streamed' }), 'BINDING_MISMATCH', 'mode is streamed'],
    [basicHttpBinding(), basicHttpBinding({ security: basic }), 'SECURITY_FAILED', 'clientCredential to "basic"'],
    [webSocketBinding(), webSocketBinding({ security: basic }), 'SECURITY_FAILED', 'clientCredential to "basic"'],
  ])('case %#', async (client, host, code, advice) => {
    const { address } = await serve(host, { authenticate: () => undefined });
    await expect(channelTo(client, address).echo('hi')).rejects.toMatchObject(failure(code, advice));
  });

  test('a peer that answers in net.tcp', async () => {
    const origin = await listening(createServer((socket) => socket.once('data', () => socket.write('\x08\x03bad'))));
    await expect(channelTo(basicHttpBinding(), origin).echo('hi')).rejects.toMatchObject(
      failure('BINDING_MISMATCH', 'netTcpBinding'),
    );
  });
});
