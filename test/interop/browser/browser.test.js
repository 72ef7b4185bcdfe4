// The package in Chromium.
import { join } from 'node:path';
import { FaultError, ServiceHost } from 'channel-factory';
import { basicHttpBinding, wsHttpBinding } from 'channel-factory/http';
import { webSocketBinding } from 'channel-factory/websocket';
import { afterAll, afterEach, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { root } from '../../../scripts/entry-points.js';
import { startProcess } from '../support/process.js';
import { launchChromium, servePage } from './chromium.js';
import { Asker, dataSet, Sampler, sample } from './sampler.js';

const bindings = { basicHttpBinding, wsHttpBinding, webSocketBinding };
const pageErrors = [];
let browser, pages, origin, sampler;

beforeAll(async () => {
  browser = await launchChromium();
  pages = await servePage('page.js');
  origin = pages.origin;
  sampler = await open(origin);
});
afterEach(() => expect(pageErrors.splice(0)).toEqual([]));
afterAll(async () => {
  await browser?.close();
  pages?.close();
});

async function open(url) {
  const page = await browser.newPage();
  await page.on('pageerror', (error) => pageErrors.push(error)).goto(url);
  return page;
}

/** Hosts Sampler. `call` reaches it from a page of another origin. */
async function pageWithHost(name, options, { isAllowed = true, credentials } = {}) {
  const service = {
    echo: vi.fn((value) => value),
    echoSet: (value) => value,
    fail() {
      throw new FaultError('Not today');
    },
    who: ({ identity }) => identity.name,
  };
  const host = new ServiceHost(Sampler, service, {
    authenticateToken: ({ token }) => token === 'right' && { name: 'ann' },
    authenticate: ({ userName, password }) => password === 'right' && { name: userName },
    onWarning() {},
  });
  const endpoint = host.addEndpoint(bindings[name](options), 'http://127.0.0.1:0/sampler', {
    allowedOrigins: isAllowed ? [origin] : [],
  });
  onTestFinished(() => host.abort());
  await host.open();
  const call = (operation, style) =>
    sampler.evaluate((it) => globalThis.call(it), {
      name,
      options,
      address: endpoint.address,
      credentials,
      operation,
      style,
    });
  return { call, service };
}

test.each([
  ['basicHttpBinding', {}],
  ['basicHttpBinding', { compression: 'gzip' }],
  ['basicHttpBinding', { transferMode: 'streamed' }],
  ['basicHttpBinding', { encoding: 'mtom' }],
  ['basicHttpBinding', { encoding: 'protobuf' }],
  ['wsHttpBinding', { security: 'none' }],
  ['wsHttpBinding', { security: 'none', encoding: 'binary' }],
  ['webSocketBinding', {}],
  ['webSocketBinding', { encoding: 'text' }],
  ['webSocketBinding', { encoding: 'protobuf' }],
  ['webSocketBinding', { transferMode: 'streamed' }],
])('a page of an allowed origin calls over %s(%j)', async (name, options) => {
  const { call, service } = await pageWithHost(name, options);
  expect(await call('echo')).toEqual({ result: sample });
  expect(service.echo.mock.calls[0][0].text).toBe(sample.text);
  expect(await call('echoSet')).toMatchObject({ result: dataSet });
  expect(await call('fail')).toEqual({ code: 'FAULT', message: expect.stringContaining('Not today') });
});

test.each(['basicHttpBinding', 'webSocketBinding'])('a page of any other origin is refused on %s', async (name) => {
  const { call, service } = await pageWithHost(name, {}, { isAllowed: false });
  expect((await call('echo')).message).toContain('allowedOrigins');
  expect(service.echo).not.toHaveBeenCalled();
});

test.each([
  ['right', { result: 'ann' }],
  ['wrong', { code: 'SECURITY_FAILED' }],
])('a page sends the %s bearer token', async (token, outcome) => {
  const security = { mode: 'transportCredentialOnly', clientCredential: 'bearer' };
  const { call } = await pageWithHost('basicHttpBinding', { security }, { credentials: { token } });
  expect(await call('who')).toMatchObject(outcome);
});

const USER_NAME = { mode: 'transportWithMessageCredential', allowInsecureTransport: true };

test.each(Object.keys(bindings))('a page sends a user name in the message on %s', async (name) => {
  const options = { security: { ...USER_NAME, establishSecurityContext: false } };
  const who = async (password) =>
    (await pageWithHost(name, options, { credentials: { userName: 'ann', password } })).call('who');
  expect(await who('right')).toEqual({ result: 'ann' });
  expect(await who('wrong')).toMatchObject({ code: 'SECURITY_FAILED' });
});

test.each(['webSocketBinding', 'customBinding', 'copiedBinding'])('a page answers callbacks on %s', async (name) => {
  const host = new ServiceHost(Asker, { ask: async ({ callback }) => `Hello, ${await callback.name()}` });
  const endpoint = host.addEndpoint(webSocketBinding(), 'ws://127.0.0.1:0/asker', { allowedOrigins: [origin] });
  onTestFinished(() => host.abort());
  await host.open();
  expect(await sampler.evaluate((it) => globalThis.beAsked(it), { name, address: endpoint.address })).toBe(
    'Hello, page',
  );
});

test.each([
  ['a browser cannot block', 'basicHttpBinding', {}, { style: 'createSyncChannel' }],
  ["needs Node's zlib", 'webSocketBinding', { compression: 'gzip' }, {}],
  [
    'WS-SecureConversation',
    'wsHttpBinding',
    { security: USER_NAME },
    { credentials: { userName: 'a', password: 'b' } },
  ],
])('what needs Node is refused: %s', async (words, name, options, { style, credentials }) => {
  const { call } = await pageWithHost(name, options, { credentials });
  expect(await call('who', style)).toEqual({ code: 'NOT_SUPPORTED', message: expect.stringContaining(words) });
});

test("the chat example's page logs in, talks, hears, and notices that the host has gone", async () => {
  const host = await startProcess(process.execPath, [join(root, 'examples/chat/host.js'), '0'], {
    ready: /^Page: (.*)/,
    env: { CHAT_PASSWORD: 'open sesame' },
  });
  onTestFinished(() => host.stop());
  const logIn = async (page, name, password) => {
    await page.getByLabel('Name').fill(name);
    await page.getByLabel('Password').fill(password);
    await page.getByRole('button', { name: 'Log in' }).click();
  };
  const [ann, bob] = [await open(host.ready), await open(host.ready)];
  await logIn(ann, 'ann', 'guess');
  await ann.getByText('The password is wrong.').waitFor();
  await logIn(ann, 'ann', 'open sesame');
  await ann.getByText('In the room').waitFor();
  await logIn(bob, 'bob', 'open sesame');
  await bob.getByLabel('Message').fill('<i>hello</i> 世界');
  await bob.getByRole('button', { name: 'Send' }).click();
  await ann.getByText('hello').waitFor();
  await bob.close();
  await ann.getByText('bob left').waitFor();
  expect(await ann.getByRole('listitem').allTextContents()).toEqual([
    'In the room: ann',
    'bob joined',
    'bob: <i>hello</i> 世界',
    'bob left',
  ]);
  await host.stop();
  await ann.getByText('The connection has ended.').waitFor();
});
