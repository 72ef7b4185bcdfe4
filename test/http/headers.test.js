// The spellings are those of .NET Framework's client and of HTTP.sys.
import { createServer } from 'node:net';
import { describe, expect, test } from 'vitest';
import { withOptions } from 'channel-factory';
import { basicHttpBinding } from 'channel-factory/http';
import { webSocketBinding } from 'channel-factory/websocket';
import { importWsdl } from 'channel-factory/wsdl';
import {
  channelTo,
  echoReply,
  echoRequest,
  foreignServer,
  head,
  listening,
  rawSocket,
  serve,
  SOAP,
  XML,
} from './support.js';

const echoing = (headers) =>
  foreignServer((_, response) => response.writeHead(200, { ...XML, ...headers }).end(echoReply('a')));
const namesOf = ({ rawHeaders }) => rawHeaders.filter((_, index) => index % 2 === 0);
const saying = (text) => listening(createServer((socket) => socket.once('data', () => socket.end(text))));

describe('a request', () => {
  test.each([
    ['buffered', 'Content-Length'],
    ['streamed', expect.stringMatching(/^(Transfer-Encoding|Content-Length)$/)],
  ])('that is %s has the usual names', async (transferMode, length) => {
    const { address, requests } = await echoing();
    await channelTo(basicHttpBinding({ transferMode }), address).echo('a');
    const usual = ['Host', 'Connection', 'User-Agent', 'Accept-Encoding', 'Content-Type', 'SOAPAction', length];
    expect(namesOf(requests[0])).toEqual(usual);
    expect(requests[0].headers['user-agent']).toBe('channel-factory');
  });

  test("has a user's names as they were written, and a call's headers over the factory's", async () => {
    const { address, requests } = await echoing();
    const interceptor = (call, next) => {
      call.httpHeaders['X-SEEN'] = call.httpHeaders['x-api-key'];
      return next(call);
    };
    const httpHeaders = { 'User-Agent': 'mine', 'x-Tenant': 'a', 'X-Region': 'eu' };
    const channel = channelTo(basicHttpBinding(), address, { httpHeaders, interceptors: [interceptor] });
    await withOptions(channel, { httpHeaders: { 'X-API-Key': 'k', 'X-TENANT': 'b', SoapAction: 'c' } }).echo('a');
    expect(namesOf(requests[0])).toEqual(
      expect.arrayContaining(['X-API-Key', 'X-TENANT', 'X-Region', 'X-SEEN', 'SoapAction']),
    );
    expect(requests[0].headers).toMatchObject({
      'user-agent': 'mine',
      'x-tenant': 'b',
      'x-seen': 'k',
      soapaction: 'c',
    });
  });

  test('for a WebSocket has them too', async () => {
    const { address, requests } = await foreignServer((_, response) => response.writeHead(404).end());
    const channel = channelTo(webSocketBinding(), address, { httpHeaders: { 'X-API-Key': 'k' } });
    await expect(channel.echo('a')).rejects.toMatchObject({ code: 'ENDPOINT_NOT_FOUND' });
    expect(namesOf(requests[0])).toEqual(
      expect.arrayContaining(['Upgrade', 'Sec-WebSocket-Key', 'User-Agent', 'X-API-Key']),
    );
  });

  test.each([
    [{ 'a b': 'c' }],
    [{ key: 'secret\r\nx: y' }],
    [{ key: 1 }],
    [{ 'Content-Length': '1' }],
    ['secret'],
    [new Map()],
  ])('cannot have the httpHeaders %j', async (httpHeaders) => {
    const error = await (async () =>
      channelTo(basicHttpBinding(), 'http://127.0.0.1:1/', { httpHeaders }).echo('a'))().catch((error) => error);
    expect(error).toMatchObject({ code: 'INVALID_CONFIGURATION', message: expect.stringContaining('httpHeaders') });
    expect(error.message).not.toContain('secret');
  });
});

test("a host's reply has the usual names and the handler's, after 60 KB of request headers", async () => {
  const echo = (text, { replyHttpHeaders }) => ((replyHttpHeaders['X-Request-ID'] = '1'), text);
  const raw = await rawSocket((await serve(basicHttpBinding(), { service: { echo } })).address);
  const body = echoRequest('a');
  raw.socket.write(head('POST /echo', { ...SOAP, cookie: 'a'.repeat(60_000), 'content-length': body.length }) + body);
  expect(await raw.until(/Envelope>/)).toMatch(/\r\nContent-Type: .*\r\nX-Request-ID: 1\r\nContent-Length: /);
});

describe('a reply', () => {
  test('may have 64 KiB of headers, as in .NET, and more is named', async () => {
    const call = async (size) =>
      channelTo(basicHttpBinding(), (await echoing({ 'x-large': 'a'.repeat(size) })).address).echo('a');
    expect(await call(65_536)).toBe('a');
    await expect(call(100_000)).rejects.toMatchObject({
      code: 'QUOTA_EXCEEDED',
      message: expect.stringContaining('HTTP headers'),
    });
  });

  test.each([
    'Bad Name: a',
    'no colon',
    'Content-Length: 1\r\nno colon',
    'X: a\x01b',
    'Content-Length: many',
    'Content-Length: 1\r\nContent-Length: 2',
  ])('with the header %j is called malformed', async (line) => {
    const address = await saying(`HTTP/1.1 200 OK\r\n${line}\r\n\r\n`);
    await expect(channelTo(basicHttpBinding(), address).echo('a')).rejects.toMatchObject({
      code: 'PROTOCOL_ERROR',
      message: expect.stringContaining('malformed HTTP header'),
    });
  });

  test.each([
    ['Content-Encoding: gzip\r\nContent-Length: 4\r\n\r\nnope', 'nope'],
    ['Content-Encoding: br\r\nContent-Length: 4\r\n\r\nnope', 'nope'],
    ['Content-Length: 0\r\n\r\n', ''],
  ])('that cannot be read is on the error: %j', async (rest, body) => {
    const address = await saying(`HTTP/1.1 200 OK\r\nContent-Type: text/xml\r\n${rest}`);
    const { reply } = await channelTo(basicHttpBinding(), address)
      .echo('a')
      .catch((error) => error);
    expect({ ...reply, bytes: Buffer.from(reply.bytes).toString() }).toEqual({
      kind: 'reply',
      status: 200,
      contentType: 'text/xml',
      bytes: body,
    });
  });
});

test("importWsdl sends its headers to the source's origin alone", async () => {
  const wsdl = (inner) =>
    `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" targetNamespace="urn:a">${inner}</definitions>`;
  const other = await foreignServer((_, response) => response.end(wsdl('')));
  const home = await foreignServer(({ url }, response) => {
    if (url === '/moved') return response.writeHead(302, { location: `${other.address}?moved` }).end();
    response.end(
      wsdl(`<import namespace="urn:a" location="/moved"/><import namespace="urn:a" location="${other.address}"/>`),
    );
  });
  await importWsdl(`${home.address}?wsdl`, { headers: { 'X-API-Key': 'k', 'User-Agent': 'mine' } }).catch(() => {});
  const seen = ({ requests }) => requests.map(({ headers }) => [headers['x-api-key'], headers['user-agent']]);
  expect(seen(home)).toEqual(Array(2).fill(['k', 'mine']));
  expect(seen(other)).toEqual(Array(2).fill([undefined, 'mine']));
});
