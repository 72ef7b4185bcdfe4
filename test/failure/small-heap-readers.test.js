// Every reader, in a host and in a client that have a heap of 256 MB and the default limits on sizes.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { readers, Relay } from './readers.js';
import { factoryOf, isExhaustive } from './support.js';

const MiB = 1024 * 1024;
const LARGEST = 16 * MiB - 2048;

let child, addresses, crash;
beforeAll(async () => {
  child = fork(new URL('readers-program.js', import.meta.url), { execArgv: ['--max-old-space-size=256'] });
  crash = once(child, 'exit').then(() => ['The process has ended.']);
  [addresses] = await once(child, 'message');
});
afterAll(() => void child.kill('SIGKILL'));

test('a handler may call its own process with a message that is too large to run beside its own', async () => {
  const channel = factoryOf(Relay, readers.protobuf.binding, addresses.relay).createChannel();
  expect(await channel.pass('x'.repeat(12 * MiB), 1)).toBe(12 * MiB);
});

const contentTypeOf = (reader) => readers[reader].binding.encoding.contentType();

/** Each gives what the reading side says: the size of the value, or why it was refused. */
const sides = {
  async host(reader, shape, body) {
    const headers = { 'content-type': contentTypeOf(reader), soapaction: `"urn:f/F/${shape}"` };
    const address = addresses[reader] + (reader === 'json' ? `/${shape}` : '');
    return (await fetch(address, { method: 'POST', headers, body })).text();
  },
  async client(reader, shape, body, status = 200, contentType = contentTypeOf(reader)) {
    const server = createServer((_, response) => response.writeHead(status, { 'content-type': contentType }).end(body));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close());
    child.send({ reader, shape, address: `http://127.0.0.1:${server.address().port}/f` });
    return (await Promise.race([once(child, 'message'), crash]))[0];
  },
};

const cases = Object.entries(readers).flatMap(([reader, { items }]) =>
  Object.keys(items).flatMap((shape) => Object.keys(sides).map((side) => [`${reader} ${shape} ${side}`])),
);
/** The largest message takes a second or two, so the other cases get it only in an exhaustive run. */
const ALWAYS_LARGEST = ['json rows host', 'protobuf rows client'];

test.each(cases)(
  '%s: a large message is served, and the largest is never fatal',
  { timeout: 120_000 },
  async (name) => {
    const [reader, shape, side] = name.split(' ');
    const [itemBytes, itemsOf] = readers[reader].items[shape];
    const send = (count) => sides[side](reader, shape, readers[reader].bodyOf(itemsOf(count), shape, side));
    const countIn = (bytes) => Math.floor(bytes / itemBytes);
    // The garbage of a refused message counts against the next ones until it has been collected.
    const large = countIn(MiB / 4);
    const expectServed = () => expect.poll(() => send(large), { timeout: 20_000 }).toContain(`size=${large}`);

    await expectServed();
    if (!isExhaustive && !ALWAYS_LARGEST.includes(name)) return;
    const largest = countIn(LARGEST);
    expect(await send(largest)).toMatch(new RegExp(`size=${largest}|max-old-space-size|maxMessageBytes if`));
    await expectServed();
  },
);

test('a client takes the reason out of the largest problem', { timeout: 120_000 }, async () => {
  const body = `{"more":[${'[1],'.repeat(LARGEST / 4)}1],"detail":"No."}`;
  expect(await sides.client('json', 'rows', body, 400, 'application/problem+json')).toBe('No.');
});
