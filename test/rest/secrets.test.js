import { once } from 'node:events';
import { createServer } from 'node:http';
import { inspect } from 'node:util';
import {
  ChannelFactory,
  dataContract,
  member,
  operation,
  param,
  serviceContract,
  t,
  withOptions,
} from 'channel-factory';
import { webHttpBinding } from 'channel-factory/rest';
import { describe, expect, onTestFinished, test } from 'vitest';
import { failureOf } from '../support/styles.js';
import { serve } from './shop.js';

const secret = { secret: true };
const Login = dataContract({ name: 'Login', members: { Pin: member(t.int, secret) } });
const contract = serviceContract({
  name: 'IVault',
  operations: {
    path: operation({ params: [param('pin', t.int, secret)] }),
    query: operation({ params: [param('pin', t.int, secret)] }),
    bare: operation({ params: [param('pin', t.int, secret)] }),
    wrapped: operation({ params: [param('user', t.int), param('pin', t.int, secret)] }),
    nested: operation({ params: [param('login', Login)] }),
    keyed: operation({ params: [param('pin', t.dictionary(t.string, t.int), secret)] }),
    search: operation({ params: [param('q', t.string)] }),
  },
});
const operations = {
  path: { method: 'GET', uriTemplate: 'pins/{pin}' },
  query: { method: 'GET' },
  search: { method: 'GET' },
};
const service = Object.fromEntries(contract.description.operations.map(({ key }) => [key, () => {}]));
const shown = (error) => inspect(error, { depth: 9, showHidden: true });

describe('a secret value is not quoted', () => {
  test.each([
    ['GET /pins/4711x', undefined, 400],
    ['GET /pins/4711/more', undefined, 404],
    ['PUT /pins/4711', undefined, 405],
    ['GET /query?pin=4711x', undefined, 400],
    ['POST /bare', '"4711x"', 400],
    ['POST /bare', '4711471147114711', 400],
    ['POST /wrapped', '{"user":1,"pin":4711.5}', 400],
    ['POST /nested', '{"Pin":"4711x"}', 400],
    ['POST /keyed', '{"4711":"x"}', 400],
  ])('by a host that is sent %s %s', async (line, body, status) => {
    const { send } = await serve({ contract, operations, service });
    expect(await send(line, body)).toMatchObject({ status, text: expect.not.stringContaining('4711') });
  });

  test('by a client that cannot write it', async () => {
    const { channel } = await serve({ contract, operations, service });
    const pin = 4711.5;
    const args = { path: [pin], query: [pin], bare: [pin], wrapped: [1, pin], nested: [{ Pin: pin }] };
    for (const [name, values] of Object.entries({ ...args, keyed: [new Map([['4711', pin]])] })) {
      const error = await failureOf(channel[name](...values));
      expect(error.message).toMatch(/^Cannot write (pin|login\.Pin)/);
      expect(shown(error)).not.toMatch(/\b4711\b/);
    }
  });
});

describe('a response that repeats the request', () => {
  const KEY = 'hunter2-hunter2-hunter2';

  async function channelTo(answer) {
    const server = createServer((request, response) => {
      const [headers, body] = answer(request.headers['x-api-key'], request.url);
      response.writeHead(400, headers).end(body);
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const address = `http://127.0.0.1:${server.address().port}/vault`;
    const factory = new ChannelFactory(contract, webHttpBinding({ operations }), address);
    onTestFinished(() => (factory.abort(), void server.close()));
    return withOptions(factory.createChannel(), { httpHeaders: { 'x-api-key': KEY } });
  }

  const problem = (body) => [{ 'content-type': 'application/problem+json' }, JSON.stringify(body)];
  test.each([
    ['a page', (key, url) => [{}, `<body>Refused ${key} at ${url}</body>`]],
    ['a page that is cut in the key', (key) => [{}, `Refused ${'x'.repeat(384)} ${key}`]],
    ['a page that is sampled up to the key', (key) => [{}, `Refused${' '.repeat(8178)}${key}`]],
    ['a header', (key, url) => [{ 'x-fault-reason': encodeURIComponent(`Refused ${key} at ${url}`) }, '']],
    ['a problem', (key, url) => problem({ detail: `Refused ${key} ${url}`, codes: [{ name: key, namespace: key }] })],
  ])('shows neither a key nor the query: %s', async (_, answer) => {
    const error = await failureOf((await channelTo(answer)).search('private'));
    expect(error.reason).toContain('Refused');
    expect(shown(error)).not.toMatch(/hunter|private/);
  });

  test('is not quoted if the path holds a secret', async () => {
    const channel = await channelTo((_, url) => [{}, `Cannot GET ${url}`]);
    expect((await failureOf(channel.path(4711))).reason).toBe('The service answered with HTTP 400 BadRequest.');
  });
});
