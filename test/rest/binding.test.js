import { createServer } from 'node:http';
import { once } from 'node:events';
import { buffer } from 'node:stream/consumers';
import {
  ChannelFactory,
  ExceptionDetail,
  ServiceHost,
  isFault,
  operation,
  param,
  serviceContract,
  t,
  withOptions,
} from 'channel-factory';
import { durable, withContext } from 'channel-factory/durable';
import { basicHttpBinding } from 'channel-factory/http';
import { logCalls } from 'channel-factory/interceptors';
import { statusOf, webFault, webHttpBinding } from 'channel-factory/rest';
import * as v from 'valibot';
import { describe, expect, onTestFinished, test } from 'vitest';
import { failureOf } from '../support/styles.js';
import { Missing, Shop, SoldOut, operations, order, serve, shop } from './shop.js';

describe('a channel', () => {
  test.each(['wcf', 'plain'])('makes every kind of call in %s JSON', async (json) => {
    const { channel, factory } = await serve({ json });
    expect(await channel.get(order.Id)).toStrictEqual(order);
    expect(await channel.place(order)).toStrictEqual(order);
    expect(await channel.recent()).toBeNull();
    expect(await channel.note(1n, null)).toBe('1:null');
    expect(await channel.cancel(1n)).toBeUndefined();
    expect(await channel.search('a/b ?#%é', 2, 'Shipped', 'x+y &=')).toBe('a/b ?#%é|2|Shipped|x+y &=');
    expect(await channel.search('a', 1, null, null)).toBe('a|1||');
    expect(await channel.ping('hello')).toBeUndefined();
    expect(await new Promise((resolve) => factory.createCallbackChannel().add(1, 2, (...all) => resolve(all[1])))).toBe(
      3,
    );
  });

  test.each(['buffered', 'streamed'])('sends streams as raw bodies, %s', async (transferMode) => {
    const { channel, send } = await serve({ transferMode });
    const bytes = Buffer.alloc(300_000, 'abc');
    expect((await buffer(await channel.copy(bytes))).equals(bytes)).toBe(true);
    expect(await buffer(await channel.copy(new Uint8Array(0)))).toHaveLength(0);
    expect(await send('POST /Copy', '{not json', { 'content-type': 'image/png' })).toMatchObject({ text: '{not json' });
    expect(await channel.place(order)).toStrictEqual(order);
    expect(await channel.recent()).toBeNull();
    expect(await channel.cancel(1n)).toBeUndefined();
    expect((await send('POST /nowhere', '{}')).status).toBe(404);
    expect(statusOf(await failureOf(channel.get(404n)))).toBe(404);
  });

  test.each(['', '.', '..'])('does not send the path segment "%s"', async (word) => {
    const { channel } = await serve();
    await expect(channel.search(word, 1, null, null)).rejects.toMatchObject({
      code: 'INVALID_VALUE',
      message: expect.stringContaining('word'),
    });
  });

  test('does not run another operation than the one called', async () => {
    const { channel } = await serve({
      operations: { ...operations, recent: { method: 'GET', uriTemplate: 'orders/7' } },
    });
    await expect(channel.get(7n)).rejects.toThrow('the URI of Get is that of Recent');
  });

  test('does not take the OpenAPI document for a result', async () => {
    const { channel } = await serve({
      helpEnabled: true,
      operations: { search: { method: 'GET', uriTemplate: '{word}?p={page}&s={status}&q={q}' } },
    });
    expect(await channel.search('a', 1, undefined, undefined)).toBe('a|1||');
    await expect(channel.search('OpenAPI.json', 1, null, null)).rejects.toThrow('is that of the page openapi.json');
  });

  test('names the path of a value that does not fit, and of a cycle', async () => {
    const { channel } = await serve();
    await expect(channel.place({ ...order, Paid: { Amount: 1 } })).rejects.toThrow('Cannot write order.Paid.Amount');
    const ring = [];
    ring.push(ring);
    await expect(channel.echo(ring)).rejects.toThrow('cannot hold itself');
  });

  test('has overloads, out parameters and operations that are left out', async () => {
    const int = (name, options) => param(name, t.int, options);
    const contract = serviceContract({
      name: 'IMath',
      operations: {
        add: [
          operation({ name: 'One', params: [int('a')], returns: t.int }),
          operation({ name: 'Two', params: [int('a'), int('b')], returns: t.int }),
        ],
        halve: operation({ name: 'Halve', params: [int('n'), int('rest', { direction: 'out' })], returns: t.int }),
        raw: operation({ params: [param('x', t.xml)] }),
      },
    });
    const service = {
      add: { One: (a) => a, Two: (a, b) => a + b },
      halve: (n) => ({ result: n >> 1, rest: n & 1 }),
      raw() {},
    };
    const { channel, send } = await serve({
      contract,
      service,
      operations: { add: { Two: { method: 'GET' } }, raw: false },
    });
    expect([await channel.add(1), await channel.add(1, 2)]).toEqual([1, 3]);
    expect((await send('GET /two?A=2&b=3')).text).toBe('5');
    expect((await send('POST /Halve', '7')).text).toBe('{"HalveResult":3,"rest":1}');
    expect(await channel.halve(7)).toEqual({ result: 3, rest: 1 });
    expect((await send('POST /raw')).status).toBe(404);
    await expect(channel.raw('<a/>')).rejects.toMatchObject({ code: 'NOT_SUPPORTED' });
  });
});

describe('a host', () => {
  test('answers requests made by hand', async () => {
    const { send } = await serve();
    expect((await send('GET /ORDERS/9007199254740993/')).text).toBe(
      String.raw`{"Id":9007199254740993,"Lines":[{"Key":"__proto__","Value":2}],"Note":"a\/b","Paid":{"__type":"Card:#Shop","Amount":1.50,"Last4":"1234"},"Placed":"\/Date(1700000000000)\/","Status":1}`,
    );
    expect(await send('POST /orders', '{"Id":5}')).toMatchObject({ status: 201, headers: { location: 'orders/5' } });
    expect((await send('PUT /orders/5', '{"other":[{}],"note":"hi"}')).text).toBe('{"NoteResult":"5:hi"}');
    expect((await send('POST /Add', '{"b":2,"a":1}')).text).toBe('3');
    expect((await send('GET /search/x?Q=a+b&status=shipped&more=1')).text).toBe('"x|1|Shipped|a b"');
    expect(await send('GET /orders/recent')).toMatchObject({ status: 200, text: '' });
    expect(await send('HEAD /orders/1')).toMatchObject({ status: 200, text: '' });
    expect((await send('DELETE /orders/1')).status).toBe(204);
    expect((await send('POST /Ping', '"x"')).status).toBe(202);
  });

  test("gives an absent query variable .NET's default, and reports one that could pass for data", async () => {
    const params = [param('page', t.int), param('since', t.dateTime)];
    const contract = serviceContract({ name: 'I', operations: { list: operation({ params, returns: t.string }) } });
    const warnings = [];
    const { send } = await serve({
      contract,
      operations: { list: { method: 'GET' } },
      service: { list: (page, since) => `${page} ${since.getUTCFullYear()}` },
      host: { onWarning: ({ message }) => warnings.push(message) },
    });
    expect((await send('GET /list')).text).toBe('"0 1"');
    expect(warnings).toStrictEqual([expect.stringContaining('at since: it is absent')]);
  });

  test.each([
    ['GET /nowhere', undefined, 404, 'no operation at "/nowhere"'],
    ['GET /help', undefined, 404, 'no operation'],
    ['PATCH /orders/1', undefined, 405, 'takes GET, HEAD, PUT, DELETE'],
    ['GET /orders/%ff', undefined, 400, 'percent-encoding'],
    ['GET /orders/x', undefined, 400, 'Cannot read id: "x" is not a 64-bit integer'],
    ['GET /search/a?q=1&q=2', undefined, 400, 'Cannot read q: it occurs twice'],
    ['GET /search/a?status=7', undefined, 400, '7 is not in the enum Status'],
    ['POST /orders', undefined, 400, 'Cannot read order: it is required, but absent'],
    ['POST /orders', '{"Paid":{"Amount":"x"}}', 400, 'Cannot read order.Paid.Amount'],
    ['POST /orders', '{"Id":1,}', 400, 'position 8'],
    ['POST /Add', '{"a":2147483648}', 400, 'Cannot read a:'],
    ['POST /Add', '{"a":1,"B":2}', 400, 'Cannot read b: it came as "B", but its name here is "b"'],
    ['POST /orders', '{"Paid":{"amount":1}}', 400, 'Cannot read order.Paid.Amount: it came as "amount"'],
    ['POST /orders', '{ "order": {"Id":5}}', 400, 'it is wrapped in "order", but here it is bare'],
    ['POST /Add', '{"x":1,"y":2}', 400, 'it has other properties, but not "a"'],
  ])('refuses %s %s with %i', async (line, body, status, words) => {
    const response = await (await serve()).send(line, body);
    expect(JSON.parse(response.text)).toMatchObject({ status, detail: expect.stringContaining(words) });
    expect(response).toMatchObject({ status, headers: { 'content-type': 'application/problem+json; charset=utf-8' } });
    expect(response.headers.allow).toBe(status === 405 ? 'GET, HEAD, PUT, DELETE' : undefined);
  });

  test('wraps a reply that has no result, as CoreWCF does', async () => {
    const { send, channel } = await serve({ bodyStyle: 'wrapped', operations: { cancel: { method: 'DELETE' } } });
    expect(await send('DELETE /Cancel', '{"id":1}')).toMatchObject({ status: 200, text: '{}' });
    expect(await channel.cancel(1n)).toBeUndefined();
  });

  test('works beside metadata, and with a log of messages', async () => {
    const entries = [];
    const interceptors = [logCalls({ log: (entry) => entries.push(entry) })];
    const { channel } = await serve({ host: { metadata: true, interceptors }, client: { interceptors } });
    expect(await channel.add(1, 2)).toBe(3);
    expect(entries.flatMap(({ xml }) => xml ?? [])).toEqual([
      expect.stringContaining('<a>1</a>'),
      '<Request method="POST"/>',
      expect.stringContaining('<AddResult>3</AddResult>'),
      '<Response status="200"/>',
    ]);
  });

  test('takes only JSON, in any charset and within its limits', async () => {
    const { send } = await serve({ maxMessageBytes: 1000, maxDepth: 8 });
    const utf16 = Buffer.from('\ufeff"é"\r\n', 'utf16le');
    expect((await send('POST /Echo', utf16, { 'content-type': 'Application/JSON; charset=UTF-16' })).text).toBe('"é"');
    expect((await send('POST /Echo', '\ufeff1')).text).toBe('1');
    expect((await send('POST /Echo', Uint8Array.of(0x22, 0xff, 0x22))).status).toBe(400);
    expect((await send('POST /Echo', '1', { 'content-type': 'text/plain' })).status).toBe(415);
    expect((await send('POST /Echo', `"${'a'.repeat(1000)}"`)).status).toBe(413);
    expect(await send('POST /orders', `{"x":${'['.repeat(900)}`)).toMatchObject({
      status: 400,
      text: expect.stringContaining('maxDepth'),
    });
  });

  test('runs authorization, interceptors and validators', async () => {
    const positive = t.validated(t.int, v.pipe(v.number(), v.minValue(1)));
    const contract = serviceContract({
      name: 'I',
      operations: { twice: operation({ params: [param('n', positive)], returns: t.int }) },
    });
    const host = {
      authorize: ({ peer }) => !peer.httpHeaders['x-intruder'],
      interceptors: [async (call, next) => (await next(call)) + 1],
    };
    const { channel, send } = await serve({ contract, service: { twice: (n) => n * 2 }, host });
    expect(await channel.twice(2)).toBe(5);
    expect((await failureOf(channel.twice(0))).codes.map(({ name }) => name)).toEqual([
      'Sender',
      'ValidationFailed',
      'BadRequest',
    ]);
    expect((await send('POST /twice', '1', { 'x-intruder': '1' })).status).toBe(403);
  });
});

describe('SOAP headers', () => {
  const headers = [{ name: 'Tenant', namespace: 'urn:shop', value: 'a&b' }];
  const refusal = { code: 'NOT_SUPPORTED', message: expect.stringContaining('the SOAP header "Tenant"') };

  test('of a request are refused, unless an HTTP header says the same', async () => {
    const { channel } = await serve();
    const add = (httpHeaders) => withOptions(channel, { headers, httpHeaders }).add(1, 2);
    await expect(add()).rejects.toMatchObject(refusal);
    await expect(add({ tenant: 'other' })).rejects.toMatchObject(refusal);
    expect(await add({ Tenant: 'a&b' })).toBe(3);
  });

  test('of a reply are refused', async () => {
    const errors = [];
    const service = { ...shop, cancel: (_, { replyHeaders }) => replyHeaders.add(headers[0]) };
    const { send } = await serve({ service, host: { onError: (error) => errors.push(error) } });
    expect((await send('DELETE /orders/1')).status).toBe(500);
    expect(errors[0]).toMatchObject(refusal);
  });

  test('are not needed by a durable instance, which has its cookie', async () => {
    const contract = serviceContract({ name: 'ICount', operations: { next: operation({ returns: t.int }) } });
    const service = durable({ state: t.int, create: () => 0 }, (instance) => ({ next: () => ++instance.state }));
    const { channel } = await serve({ contract, service });
    const context = {};
    const counter = withContext(channel, context, { exchange: 'httpCookie' });
    expect([await counter.next(), await counter.next()]).toEqual([1, 2]);
    await expect(withContext(channel, context).next()).rejects.toThrow("exchange: 'httpCookie'");
  });
});

describe('faults', () => {
  test('travel as statuses, with their details', async () => {
    const { channel, send } = await serve();
    expect(await send('GET /orders/404')).toMatchObject({
      status: 404,
      text: '{"Id":404}',
      headers: { 'cache-control': 'no-store' },
    });
    const missing = await failureOf(channel.get(404n));
    expect([isFault(missing, Missing), missing.detail, missing.reason, statusOf(missing)]).toEqual([
      true,
      { Id: 404n },
      'No such ördér.',
      404,
    ]);
    const soldOut = await failureOf(channel.place({ ...order, Note: 'rare' }));
    expect([isFault(soldOut, SoldOut), statusOf(soldOut)]).toEqual([true, 409]);
    const gone = await failureOf(channel.get(410n));
    expect([gone.reason, statusOf(gone)]).toEqual(['It is gone.', 410]);
    expect(statusOf(webFault(499, 'odd'))).toBe(499);
    expect(() => webFault(200, 'fine')).toThrow('from 400 to 599');
  });

  test('reveal an exception only when asked to', async () => {
    const response = await (await serve()).send('POST /Crash');
    expect(response.status).toBe(500);
    expect(JSON.stringify(response)).not.toContain('hunter2');
    const { channel } = await serve({ host: { includeExceptionDetailInFaults: true } });
    expect(await failureOf(channel.crash())).toMatchObject({
      type: ExceptionDetail,
      detail: { Message: 'the password is hunter2' },
    });
  });

  test('keep their status over SOAP', async () => {
    const host = new ServiceHost(Shop, shop);
    const endpoint = host.addEndpoint(basicHttpBinding(), 'http://127.0.0.1:0/soap');
    await host.open();
    onTestFinished(() => host.close());
    const error = await failureOf(ChannelFactory.createChannel(Shop, basicHttpBinding(), endpoint.address).get(404n));
    expect([statusOf(error), error.detail]).toEqual([404, { Id: 404n }]);
  });

  test.each([
    [404, 'application/json', '{"Id":4}', { type: Missing, detail: { Id: 4n } }],
    [409, 'application/json', '{"Sku":"x"}', { type: SoldOut }],
    [400, 'application/json', '{"Other":1}', { type: undefined, message: expect.stringContaining('{"Other":1}') }],
    [
      502,
      'text/html',
      '<title>t</title><body><h1>No upstream</h1>',
      { message: expect.stringContaining('502 BadGateway: No upstream') },
    ],
    [202, 'application/json', '', { code: 'PROTOCOL_ERROR' }],
    [200, 'application/json', '{"GetResult":{"Id":4}}', { message: expect.stringContaining('the same bodyStyle') }],
    [200, 'application/json', '{"d":{"Id":4}}', { message: expect.stringContaining('it is wrapped in "d"') }],
    [200, 'application/xml', '<Order/>', { code: 'BINDING_MISMATCH' }],
    [200, 'application/json', '{"Status":9}', { code: 'DESERIALIZATION_FAILED' }],
  ])('from another host: %i %s %s', async (status, type, body, expected) => {
    const server = createServer((_, response) => response.writeHead(status, { 'content-type': type }).end(body));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const factory = new ChannelFactory(
      Shop,
      webHttpBinding({ operations }),
      `http://127.0.0.1:${server.address().port}/`,
    );
    onTestFinished(() => factory.close().then(() => void server.close()));
    expect(await failureOf(factory.createChannel().get(1n))).toMatchObject(expected);
  });
});

describe('caching', () => {
  test('gives a GET its lifetime, and a 304 while its ETag holds', async () => {
    const { send } = await serve();
    const { headers } = await send('GET /orders/1');
    expect(headers['cache-control']).toBe('public, max-age=60');
    const again = { 'if-none-match': `"other", ${headers.etag.slice(2)}` };
    expect(await send('GET /orders/1', undefined, again)).toMatchObject({
      status: 304,
      text: '',
      headers: { etag: headers.etag },
    });
    expect((await send('GET /orders/2', undefined, again)).status).toBe(200);
    expect((await send('GET /orders/404', undefined, { 'if-none-match': '*' })).status).toBe(404);
    expect((await send('GET /search/a')).headers['cache-control']).toBe('private, no-cache');
    expect((await send('POST /Add', '{}')).headers.etag).toBeUndefined();
  });

  test('keeps callers apart when a handler sets its own Vary', async () => {
    const recent = ({ replyHttpHeaders }) => void (replyHttpHeaders.Vary = 'accept-language');
    const { headers } = await (await serve({ service: { ...shop, recent } })).send('GET /orders/recent');
    expect(headers.vary).toBe('authorization, cookie, origin, accept-language');
  });

  test.each(['authorization', 'cookie'])('is private for a request with %s', async (name) => {
    const { headers } = await (await serve()).send('GET /orders/1', undefined, { [name]: 'x' });
    expect(headers['cache-control']).toBe('private, max-age=60');
  });

  test('is private, as the help is, behind transport security', async () => {
    const { send, channel, binding, address } = await serve({
      security: { mode: 'transportCredentialOnly', clientCredential: 'basic' },
      helpEnabled: true,
      host: { authenticate: ({ userName, password }) => (password === 'p' ? { name: userName } : undefined) },
      client: { credentials: { userName: 'u', password: 'p' } },
    });
    expect(await channel.add(1, 2)).toBe(3);
    for (const path of ['/orders/1', '/help', '/openapi.json']) expect((await send(`GET ${path}`)).status).toBe(401);
    const { headers } = await send('GET /orders/1', undefined, { authorization: `Basic ${btoa('u:p')}` });
    expect(headers['cache-control']).toBe('private, max-age=60');
    const stranger = ChannelFactory.createChannel(Shop, binding, address, {
      credentials: { userName: 'u', password: 'x' },
    });
    await expect(stranger.add(1, 2)).rejects.toMatchObject({ code: 'SECURITY_FAILED' });
  });
});

test.each([
  [{ operations: { nope: {} } }, 'has no option "nope"'],
  [{ operations: { add: { verb: 'GET' } } }, 'has no option "verb"'],
  [{ operations: { add: { method: 'get' } } }, 'must be one of GET'],
  [{ operations: { add: { uriTemplate: '{c}' } } }, '{c} is not a parameter'],
  [{ operations: { add: { uriTemplate: '{a=x}' } } }, 'The default in segment 1'],
  [{ operations: { add: { uriTemplate: 'echo' } } }, 'Add and Echo both answer POST'],
  [{ operations: { add: { method: 'GET', uriTemplate: '{a}' } } }, 'needs {b}'],
  [{ operations: { add: { bodyStyle: 'bare' } } }, 'Use the bodyStyle "wrappedRequest"'],
  [{ operations: { add: { status: 204 } } }, 'has a result'],
  [{ operations: { add: { cache: { maxAgeSeconds: 1 } } } }, 'Only a GET is cached'],
  [{ operations: { add: { faultStatuses: { SoldOut: 409 } } } }, 'not among its faults'],
  [{ operations: { place: { method: 'GET' } } }, 'cannot be in a URI'],
  [{ encoding: 'binary' }, 'webHttpBinding has no option "encoding"'],
  [{ security: { mode: 'transportWithMessageCredential', clientCredential: 'userName' } }, 'no SOAP headers'],
  [
    { contract: serviceContract({ name: 'I', operations: { a: operation({ returns: t.dataSet }) } }) },
    'cannot carry a',
  ],
])('refuses %j', (options, words) => {
  expect(() => webHttpBinding({ contract: Shop, ...options })).toThrow(words);
});
