// The code that a page loads by import(). Each test has a new page, which has loaded none of it.
/* global channel, clientChannel, echoes, factory, outcomeOf, t, value, withOptions */
import { ServiceHost, t as types } from 'channel-factory';
import { basicHttpBinding } from 'channel-factory/http';
import { webSocketBinding } from 'channel-factory/websocket';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { launchChromium, servePage } from './chromium.js';
import { echoes as ECHOES } from './echoes.js';

const bindings = { basicHttpBinding, webSocketBinding };
const EXTRAS = /\/extras-/;
const MTOM = { encoding: 'mtom' };
const PROTOBUF = { encoding: 'protobuf' };
const USER_NAME = { security: { mode: 'transportWithMessageCredential', allowInsecureTransport: true } };
const sites = {};
let browser;

beforeAll(async () => {
  browser = await launchChromium();
  sites.split = await servePage('on-demand-page.js', { splitting: true });
  sites.single = await servePage('on-demand-page.js');
});
afterAll(async () => {
  await browser?.close();
  for (const site of Object.values(sites)) site.close();
});

async function open({ origin }) {
  const page = await browser.newPage();
  const [errors, downloads] = [[], []];
  page.on('pageerror', (error) => errors.push(error));
  page.on('request', (request) => EXTRAS.test(request.url()) && downloads.push(request.url()));
  onTestFinished(async () => {
    await page.close();
    expect(errors).toEqual([]);
  });
  // The memory transport needs it, so a page that hosts has to supply it.
  await page.addInitScript('globalThis.setImmediate = (action) => setTimeout(action)');
  await page.goto(origin);
  return { page, downloads };
}

/** A page with a channel to a new host. `calls` has what the host was given. */
async function connected(site, echo, name, options, hosted = ECHOES[echo].contract) {
  const calls = [];
  const echoOnce = (given, context) => (calls.push({ given, context }), given);
  const host = new ServiceHost(
    hosted,
    { echo: Object.assign(echoOnce, { text: echoOnce, number: echoOnce }) },
    {
      authenticate: ({ userName, password }) => password === 'right' && { name: userName },
      onWarning() {},
    },
  );
  const allowedOrigins = [site.origin];
  const endpoint = host.addEndpoint((bindings[name] ?? basicHttpBinding)(options), 'http://127.0.0.1:0/echo', {
    allowedOrigins,
  });
  onTestFinished(() => host.abort());
  await host.open();
  const opened = await open(site);
  const credentials = options.security && { userName: 'ann', password: 'right' };
  await opened.page.evaluate((it) => globalThis.connect(it), {
    echo,
    name,
    options,
    address: endpoint.address,
    credentials,
  });
  return { ...opened, calls };
}

/** Keeps the download back until the returned function is called. */
async function delayExtras(page) {
  let release;
  const released = new Promise((resolve) => (release = resolve));
  await page.route(EXTRAS, (route) => released.then(() => route.continue()));
  return release;
}

const callOnce = () => outcomeOf(channel.echo(value));

describe.each(['split', 'single'])('in a %s bundle', (kind) => {
  test.each([
    ['text', 'basicHttpBinding', {}, 0],
    ['text', 'webSocketBinding', {}, 0],
    ['schemaType', 'basicHttpBinding', {}, 0],
    ['bytes', 'basicHttpBinding', MTOM, 1],
    ['bytes', 'webSocketBinding', MTOM, 1],
    ['text', 'basicHttpBinding', PROTOBUF, 1],
    ['dataSet', 'webSocketBinding', PROTOBUF, 1],
    ['dataSet', 'basicHttpBinding', {}, 1],
    ['knownDataSet', 'basicHttpBinding', {}, 1],
    ['text', 'basicHttpBinding', USER_NAME, 1],
    ['text', 'webSocketBinding', USER_NAME, 1],
    ['encoded', 'basicHttpBinding', {}, 1],
    ['text', 'basicHttpBinding', { transferMode: 'streamed' }, 1],
    ['overloaded', 'basicHttpBinding', {}, 1],
    ['overloaded', 'webSocketBinding', {}, 0],
  ])('the first call echoes %s over %s(%j)', async (echo, name, options, count) => {
    const { page, downloads, calls } = await connected(sites[kind], echo, name, options);
    expect(await page.evaluate(callOnce)).toMatchObject({ result: ECHOES[echo].value });
    expect(calls).toMatchObject([{ given: ECHOES[echo].value }]);
    expect(downloads).toHaveLength(kind === 'split' ? count : 0);
  });

  test('a host in the page has all that its requests need', async () => {
    const site = await servePage('host-page.js', { splitting: kind === 'split' });
    onTestFinished(site.close);
    for (const [echo, encoding] of Object.entries({ dataSet: 'protobuf', bytes: 'mtom', encoded: 'text' })) {
      const { page } = await open(site);
      const result = await page.evaluate((it) => globalThis.echoInPage(it), { echo, encoding });
      expect(result).toMatchObject(ECHOES[echo].value);
    }
  });
});

test('calls that wait keep their order, end by their deadline, and are finished by close', async () => {
  const { page, calls } = await connected(sites.split, 'text', 'webSocketBinding', PROTOBUF);
  const release = await delayExtras(page);
  const late = await page.evaluate(() => {
    const first = outcomeOf(channel.echo('first'));
    const late = outcomeOf(withOptions(channel, { timeoutMs: 20 }).echo('late'));
    globalThis.rest = Promise.all([first, outcomeOf(channel.echo('second')), factory.close()]);
    return late;
  });
  expect(late.code).toBe('TIMEOUT');
  release();
  expect(await page.evaluate(() => globalThis.rest)).toEqual([{ result: 'first' }, { result: 'second' }, undefined]);
  expect(calls.map(({ given }) => given)).toEqual(['first', 'second']);
});

test('open waits for the code, and a call that is aborted meanwhile never leaves', async () => {
  const { page, calls } = await connected(sites.split, 'text', 'webSocketBinding', MTOM);
  const release = await delayExtras(page);
  const aborted = await page.evaluate(() => {
    const other = factory.createChannel();
    const call = outcomeOf(other.echo('never'));
    clientChannel(other).abort();
    globalThis.opening = clientChannel(channel).open();
    return call;
  });
  expect(aborted.code).toBe('ABORTED');
  release();
  expect(await page.evaluate(() => globalThis.opening.then(() => clientChannel(channel).state))).toBe('opened');
  expect(await page.evaluate(callOnce)).toEqual({ result: 'Grüße' });
  expect(calls).toHaveLength(1);
});

test.each(Object.keys(bindings))('a failed download fails the call on %s, and is tried again', async (name) => {
  const { page, calls } = await connected(sites.split, 'text', name, MTOM);
  await page.route(EXTRAS, (route) => route.abort(), { times: 1 });
  expect(await page.evaluate(callOnce)).toEqual({
    code: 'ENDPOINT_NOT_FOUND',
    message: expect.stringMatching(/could not load the part of channel-factory.*nothing was sent/),
  });
  expect(calls).toEqual([]);
  expect(await page.evaluate(callOnce)).toEqual({ result: 'Grüße' });
});

test('a DataSet in a header that the contract does not name is waited for', async () => {
  const { page, calls } = await connected(sites.split, 'text', 'basicHttpBinding', {});
  const outcome = await page.evaluate(() => {
    const header = { name: 'Set', namespace: 'urn:a', type: t.dataSet, value: echoes.dataSet.value };
    return outcomeOf(withOptions(channel, { headers: [header] }).echo(value));
  });
  expect(outcome).toEqual({ result: 'Grüße' });
  expect(calls[0].context.headers.get('Set', 'urn:a', types.dataSet)).toMatchObject(ECHOES.dataSet.value);
});

test("a binding's own protocol sees the first request", async () => {
  const { page, calls } = await connected(sites.split, 'text', 'hookedBinding', {});
  expect(await page.evaluate(callOnce)).toEqual({ result: 'Grüße' });
  expect(calls[0].context.peer.httpHeaders['x-stamp']).toBe('seen');
});

test('an observer sees the XML of the first request with a DataSet', async () => {
  const { page } = await connected(sites.split, 'dataSet', 'basicHttpBinding', {});
  const [request] = await page.evaluate(async () => {
    const seen = [];
    const watch = (call, next) => (call.observe((message) => seen.push(message.toXml())), next());
    await withOptions(channel, { interceptors: [watch] }).echo(value);
    return seen;
  });
  expect(request).toContain('<id>7</id>');
});

test('a contract that protobuf cannot carry fails every call by name', async () => {
  const { page } = await connected(sites.split, 'unnumbered', 'basicHttpBinding', PROTOBUF, ECHOES.text.contract);
  const refusal = { code: 'INVALID_CONTRACT', message: expect.stringContaining('Unnumbered needs an order') };
  expect([await page.evaluate(callOnce), await page.evaluate(callOnce)]).toEqual([refusal, refusal]);
});
