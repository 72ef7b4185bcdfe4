// The REST help page's forms in Chromium, and its curl lines in a shell.
import { execFile } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { operation, param, serviceContract, ServiceHost, t } from 'channel-factory';
import { webHttpBinding } from 'channel-factory/rest';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { operations as shopOperations, serve, Shop, shop } from '../../rest/shop.js';
import { createAuthority } from '../../security/support/certificates.js';
import { launchChromium } from '../support/chromium.js';
import { behindProxy, call, control, fill, openPage } from '../support/help-page.js';

let browser;
beforeAll(async () => void (browser = await launchChromium()));
afterAll(() => browser?.close());

async function open(options) {
  const { address } = await serve({ helpEnabled: true, ...options });
  return { address, page: await openPage(browser, `${address}/help`) };
}

function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'curl-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** Runs a card's curl line as it is printed, and gives the output. */
async function curl(card, { shell = 'sh', cwd = temporaryFolder(), env } = {}) {
  const line = await card.locator('.curl').innerText();
  return (await promisify(execFile)(shell, ['-c', line], { cwd, env: { PATH: process.env.PATH, ...env } })).stdout;
}

test('each form and its curl line, as they start, call the operation with the same arguments', async () => {
  const calls = [];
  const record = ({ operation, args }, next) => (
    calls.push([operation.name, operation.name === 'Copy' || args]),
    next()
  );
  const { page } = await open({ service: { ...shop, crash() {} }, host: { interceptors: [record] } });
  for (const { name } of Shop.description.operations) {
    expect(await call(page, name), name).toMatch(/^20\d /);
    await curl(await fill(page, name));
    await vi.waitFor(() => expect(calls).toHaveLength(2));
    const [byForm, byCurl] = calls.splice(0);
    expect(byForm[0]).toBe(name);
    expect(byCurl).toEqual(byForm);
  }
});

test('what is typed stays text in the URI, the body, the page and the shell', async () => {
  const text = `it's "$HOME" \`echo a\` $(echo b) \\ !! <b>é</b> {a,b} [1-2] &q=/?#%20+`;
  const service = { ...shop, search: vi.fn(shop.search), note: vi.fn(shop.note) };
  const { page } = await open({ service });
  expect(await call(page, 'Search', { word: text, q: text })).toContain('<b>é<');
  await call(page, 'Note', { key: '9007199254740993', Body: JSON.stringify({ note: text }, null, 2) });
  const cwd = temporaryFolder();
  for (const shell of ['sh', 'bash']) {
    for (const name of ['Search', 'Note']) await curl(await fill(page, name), { shell, cwd });
  }
  expect(service.search.mock.calls.map(([word, , , q]) => [word, q])).toEqual(Array(3).fill([text, text]));
  expect(service.note.mock.calls.map(([key, note]) => [key, note])).toEqual(Array(3).fill([9007199254740993n, text]));
  expect(await page.locator('output b').count()).toBe(0);
  expect(readdirSync(cwd)).toEqual([]);
});

test('a response shows its status, its headers and every digit, and so does a fault', async () => {
  const { page } = await open();
  expect(await call(page, 'Get', { id: '9007199254740993' })).toMatch(/^200 OK[^]*\n {2}"Id": 9007199254740993,\n/);
  expect(await call(page, 'Get', { id: '410' })).toMatch(/^410 Gone[^]*It is gone/);
  expect(await call(page, 'Add', { Body: '{"a":' })).toMatch(/^400 /);
  await call(page, 'Place');
  expect(await (await fill(page, 'Place')).locator('output details').textContent()).toContain('location: orders/1');
});

test('an empty control leaves out what is optional, and a text that would change the path is not sent', async () => {
  const params = ['a', 'b', 'rest'].map((name) => param(name, t.string));
  const contract = serviceContract({
    name: 'IFiles',
    operations: {
      File: operation({ params, returns: t.string }),
      List: operation({ params: [param('page', t.int), param('q', t.nullable(t.string))], returns: t.string }),
    },
  });
  const operations = {
    File: { method: 'DELETE', uriTemplate: "l'été/{a}.{b}/{*rest}" },
    List: { method: 'GET', uriTemplate: 'list/{page=7}/?kind=all&q={q}' },
  };
  const service = { File: vi.fn((a, b, rest) => [a, b, rest].join('|')), List: (page, q) => `${page}|${q}` };
  const { page, address } = await open({ contract, operations, service });
  expect(await call(page, 'List', { page: '', q: '' })).toContain('"7|null"');
  expect(await (await fill(page, 'List')).locator('.curl').innerText()).toBe(`curl "${address}/list/?kind=all"`);
  await call(page, 'File', { a: 'x', b: 'tar.gz', rest: 'c d/e' });
  expect(JSON.parse(await curl(await fill(page, 'File')))).toBe('x|tar.gz|c d/e');
  expect(await call(page, 'File', { rest: 'c/../d' })).toContain('rest is part of the path');
  expect(await call(page, 'File', { a: '', rest: '' })).toContain('a is part of the path');
  expect(await call(page, 'File', { a: 'x.y' })).toContain('a cannot hold "."');
  expect(await (await fill(page, 'File')).locator('.curl').isVisible()).toBe(false);
  expect(service.File).toHaveBeenCalledTimes(2);
});

test('a stream is sent from text or from a file, and its reply can be saved', async () => {
  const { page } = await open();
  const cwd = temporaryFolder();
  const reply = () => readFileSync(join(cwd, 'reply.bin'));
  const card = await fill(page, 'Copy', { Body: '@notes\nsecond line' });
  await curl(card, { cwd });
  expect(reply().toString()).toBe('@notes\nsecond line');

  const bytes = Buffer.from([0, 255, 13, 10]);
  writeFileSync(join(cwd, "Ada's $file"), bytes);
  await control(card, 'File').setInputFiles(join(cwd, "Ada's $file"));
  await curl(card, { cwd });
  expect(reply()).toEqual(bytes);
  await call(page, 'Copy');
  const [download] = await Promise.all([page.waitForEvent('download'), card.getByText('Save 4 bytes').click()]);
  expect(readFileSync(await download.path())).toEqual(bytes);
});

test('the base address is the one that the reader used, behind a proxy and with a last slash', async () => {
  const { page, address } = await open();
  expect(await page.locator('#base-address').innerText()).toBe(address);
  const outside = await behindProxy(address);
  await page.goto(`${outside}/help/`);
  expect(await page.locator('#base-address').innerText()).toBe(outside);
  expect(await page.getByRole('link', { name: 'OpenAPI' }).getAttribute('href')).toBe(`${outside}/openapi.json`);
  expect(await call(page, 'Add', { Body: '{ "a": 2, "b": 3 }' })).toMatch(/\n5\n/);
  expect(await curl(await fill(page, 'Add'))).toBe('5');
});

const authority = createAuthority();
const ada = authority.issue('ada');
const PASSWORD = 'se $cret';
const BY_PASSWORD = {
  inBrowser: () => ({ httpCredentials: { username: 'ada', password: PASSWORD } }),
  env: { API_USER: 'ada', API_PASSWORD: PASSWORD },
};

test.each([
  {
    clientCredential: 'basic',
    host: { authenticate: ({ password }) => password === PASSWORD && { name: 'ada' } },
    ...BY_PASSWORD,
  },
  { clientCredential: 'ntlm', host: { passwordOf: () => PASSWORD }, ...BY_PASSWORD },
  {
    clientCredential: 'bearer',
    host: { authenticateToken: ({ token }) => token === 't0ken' && { name: 'ada' } },
    inBrowser: () => ({ extraHTTPHeaders: { authorization: 'Bearer t0ken' } }),
    env: { API_TOKEN: 't0ken' },
  },
  {
    clientCredential: 'certificate',
    inBrowser: (origin) => ({
      clientCertificates: [{ origin, cert: Buffer.from(ada.cert), key: Buffer.from(ada.key) }],
    }),
    env: { API_CERT: 'ada cert.pem', API_KEY: 'ada.key' },
  },
])(
  "with $clientCredential, a form has the browser's log-on and a curl line the shell's",
  async ({ clientCredential, host: options, inBrowser, env }) => {
    const tls = { ca: authority.ca, ...authority.issue('host', { hosts: ['127.0.0.1'] }) };
    const host = new ServiceHost(Shop, { ...shop, echo: (_, { identity }) => identity.name }, { tls, ...options });
    const binding = webHttpBinding({
      operations: shopOperations,
      helpEnabled: true,
      security: { mode: 'transport', clientCredential },
    });
    const endpoint = host.addEndpoint(binding, 'https://127.0.0.1:0/shop');
    onTestFinished(() => host.abort());
    await host.open();
    const browserOptions = { ignoreHTTPSErrors: true, ...inBrowser(new URL(endpoint.address).origin) };
    const page = await openPage(browser, `${endpoint.address}/help`, browserOptions);
    for (const name of Object.keys(env)) expect(await page.locator('header').innerText()).toContain(name);
    expect(await call(page, 'Echo')).toContain('ada"');

    const cwd = temporaryFolder();
    const files = { 'ca.pem': authority.ca, 'ada cert.pem': ada.cert, 'ada.key': ada.key };
    for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
    expect(await curl(await fill(page, 'Echo'), { cwd, env: { CURL_CA_BUNDLE: 'ca.pem', ...env } })).toContain('ada"');
  },
);

test('a call that cannot be made says so, and the form can be used again', async () => {
  const { page } = await open();
  await page.context().setOffline(true);
  expect(await call(page, 'Add')).toContain('The call failed');
  await page.context().setOffline(false);
  expect(await call(page, 'Add')).toMatch(/^200 /);
});
