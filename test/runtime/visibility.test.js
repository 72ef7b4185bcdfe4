// What a user can see of a call: its bytes, a reply that cannot be read, the log, and the line that made it.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { inspect, promisify } from 'node:util';
import { describe, expect, onTestFinished, test } from 'vitest';
import { ChannelFactory, ServiceModelError, clientChannel, serviceContract, t } from 'channel-factory';
import { basicHttpBinding } from 'channel-factory/http';
import { logCalls } from 'channel-factory/interceptors';
import { root } from '../../scripts/entry-points.js';
import { gate, serve, takes, transports } from '../support/hosting.js';
import { failureOf } from '../support/styles.js';

const Echo = serviceContract({ name: 'I', operations: { echo: takes({ text: t.string }, t.string) } });
const watching = (seen) => (call, next) => (call.observeBytes((message) => seen.push(message)), next());
const textOf = ({ bytes }) => Buffer.from(bytes).toString();
const envelope = (body) =>
  `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>${body}</s:Body></s:Envelope>`;
const result = (text) =>
  envelope(`<echoResponse xmlns="http://tempuri.org/"><echoResult>${text}</echoResult></echoResponse>`);

async function answering(body, status = 200, contentType = 'text/xml') {
  const requests = [];
  const server = createServer(async (request, response) => {
    requests.push(Buffer.concat(await request.toArray()).toString());
    response.writeHead(status, { 'content-type': contentType }).end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const address = `http://127.0.0.1:${server.address().port}/`;
  return {
    requests,
    call: (interceptors) => ChannelFactory.createChannel(Echo, basicHttpBinding(), address, { interceptors }).echo('a'),
  };
}

describe('observeBytes', () => {
  test('shows what the server got, and what it sent', async () => {
    const [reply, seen] = [`<?xml version='1.0'?>\n${result('&#98;')}`, []];
    const { call, requests } = await answering(reply);
    expect(await call([watching(seen)])).toBe('b');
    expect(seen.map(textOf)).toEqual([requests[0], reply]);
    expect(seen).toMatchObject([{ kind: 'request' }, { kind: 'reply', status: 200, contentType: 'text/xml' }]);
  });

  test.each(Object.keys(transports))('shows both sides the same on %s', async (transport) => {
    const [ofHost, ofClient] = [[], []];
    const { connect } = await serve(Echo, { echo: (text) => text }, { transport, interceptors: [watching(ofHost)] });
    await connect({ interceptors: [watching(ofClient)] }).echo('abc');
    expect(ofHost.map(textOf)).toEqual([expect.stringContaining('abc'), expect.stringContaining('abc')]);
    expect(ofClient.map(textOf)).toEqual(ofHost.map(textOf));
  });
});

test.each([
  ['a bare ampersand', result('Smith & Sons'), 200, 'text/xml', 'INVALID_XML'],
  ['another element', envelope('<Smith />'), 200, 'text/xml', 'DESERIALIZATION_FAILED'],
  ['no envelope', '<Smith />', 200, 'text/xml', 'PROTOCOL_ERROR'],
  ['an error page', '<html><br>Smith</html>', 503, 'text/html', 'SERVER_TOO_BUSY'],
])('a reply with %s is on the error, and is observed and logged once', async (_, body, status, contentType, code) => {
  const [seen, entries] = [[], []];
  const { call } = await answering(body, status, contentType);
  const error = await failureOf(call([watching(seen), logCalls({ log: (entry) => entries.push(entry) })]));
  expect({ code: error.code, ...error.reply, bytes: textOf(error.reply) }).toEqual({
    code,
    kind: 'reply',
    bytes: body,
    status,
    contentType,
  });
  expect(inspect(error)).not.toContain('reply:');
  expect(seen.slice(1).map(textOf)).toEqual([body]);
  expect(entries.filter(({ event }) => event === 'reply')).toMatchObject([{ xml: expect.stringContaining('Smith') }]);
});

test('the log cuts a broken reply where a secret may begin', async () => {
  const entries = [];
  const { call } = await answering(envelope('<r>A & B<Password>hunter2</Password></r>'));
  await failureOf(call([logCalls({ log: (entry) => entries.push(entry) })]));
  expect(entries[1].xml).toMatch(/<r>A & B\*\*\* \(the rest may hold a secret\)$/);
});

test('the log hides a password in XML that is passed as a string', async () => {
  const entries = [];
  const { connect } = await serve(Echo, { echo: (text) => text });
  await connect({ interceptors: [logCalls({ log: (entry) => entries.push(entry) })] }).echo(
    '<a><Password>hunter2</Password></a>',
  );
  expect(JSON.stringify(entries)).toMatch(/^(?!.*hunter2).*the rest may hold a secret/);
});

test('an error that code of the user throws stays that very error', async () => {
  const error = new ServiceModelError('TIMEOUT', 'Mine.');
  const channel = (await serve(Echo, { echo: (text) => text })).connect({
    interceptors: [() => Promise.reject(error)],
  });
  expect(await failureOf(channel.echo('a'))).toBe(error);
  expect(await failureOf(channel.echo('a'))).toBe(error);
});

test('each call that a lost connection fails has an error of its own', async () => {
  const channel = (await serve(Echo, { echo: () => gate() })).connect();
  const calls = [failureOf(channel.echo('a')), failureOf(channel.echo('b'))];
  clientChannel(channel).abort();
  const [first, second] = await Promise.all(calls);
  expect([first.code, second.code, first === second]).toEqual(['ABORTED', 'ABORTED', false]);
});

describe('in a program of its own', () => {
  const start = `
    import { ChannelFactory, ServiceHost, operation, param, serviceContract, t } from 'channel-factory';
    import { basicHttpBinding } from 'channel-factory/http';
    const logOn = operation({ params: [param('user', t.string), param('pin', t.string, { secret: true })] });
    const Login = serviceContract({ name: 'I', operations: { logOn } });
    const host = new ServiceHost(Login, { logOn() {} });
    const endpoint = host.addEndpoint(basicHttpBinding(), 'http://127.0.0.1:0/a');
    await host.open();
    const factory = new ChannelFactory(Login, endpoint.binding, endpoint.address + '?key=MADE-UP-KEY');`;
  const run = (rest, CHANNEL_FACTORY_LOG = '') =>
    promisify(execFile)(process.execPath, ['--input-type=module', '-e', start + rest], {
      cwd: root,
      env: { ...process.env, CHANNEL_FACTORY_LOG },
    });

  test('CHANNEL_FACTORY_LOG logs both sides, without secrets', async () => {
    const { stderr } = await run("await factory.createChannel().logOn('ada', 'hunter2'); await host.close();", '1');
    expect(stderr.match(/<user>ada<\/user>\s+<pin>\*\*\*<\/pin>/g)).toHaveLength(2);
    expect(stderr).toMatch(/\[client\] logOn .*: succeeded/);
    expect(stderr).not.toMatch(/hunter2|MADE-UP/);
  });

  test('with captureStacks it shows a caller who does not await, and without it our own frames', async () => {
    const { stdout } = await run(`await host.close();
      for (const captureStacks of [true, false]) {
        const channel = new ChannelFactory(Login, endpoint.binding, endpoint.address, { captureStacks }).createChannel();
        const error = await new Promise(function chaining(resolve) { channel.logOn('a', 'b').catch(resolve); });
        console.log(/at chaining/.test(error.stack), /\\n +at /.test(error.stack));
      }`);
    expect(stdout).toBe('true true\nfalse true\n');
  });

  test("a failed call's stack shows the caller, awaited or blocking", async () => {
    const { stdout, stderr } = await run(`await host.close();
      async function awaiting() { await factory.createChannel().logOn('a', 'b'); }
      function blocking() { factory.createSyncChannel().logOn('a', 'b'); }
      for (const caller of [awaiting, blocking]) {
        try { await caller(); } catch (error) { console.log(error.code, error.stack.match(/at (async )?(\\w+) .*eval/)[2]); }
      }`);
    expect([stdout, stderr]).toEqual(['ENDPOINT_NOT_FOUND awaiting\nENDPOINT_NOT_FOUND blocking\n', '']);
  });
});
