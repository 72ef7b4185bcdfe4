// The help page in Chromium.
import { customBinding, operation, param, serviceContract, t } from 'channel-factory';
import { basicHttpBinding, httpTransport, wsHttpBinding } from 'channel-factory/http';
import { webSocketBinding } from 'channel-factory/websocket';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { Chat } from '../../captures/support/contracts.js';
import { Files, Library, libraryService } from '../../metadata/contracts.js';
import { kinds } from '../../metadata/kinds.js';
import { HTTP, publish, WS } from '../../metadata/support.js';
import { contracts } from '../../serialization/recorded-contracts.js';
import { launchChromium } from '../support/chromium.js';
import { behindProxy, call, cardOf, control, openPage } from '../support/help-page.js';

let browser;
beforeAll(async () => void (browser = await launchChromium()));
afterAll(() => browser?.close());

const authenticate = ({ userName, password }) => password === 'secret' && { name: userName };

/** Hosts a contract and opens its page. */
async function open(contract, { binding = basicHttpBinding(), at = HTTP, browserOptions, ...options } = {}) {
  const { address } = await publish(contract, { endpoints: [[binding, at]], ...options });
  return openPage(browser, address.replace(/^ws/, 'http'), browserOptions);
}

test.each([
  ['SOAP 1.1', basicHttpBinding(), HTTP],
  ['MTOM', basicHttpBinding({ encoding: 'mtom' }), HTTP],
  ['binary XML', wsHttpBinding({ security: 'none', encoding: 'binary', compression: 'gzip' }), HTTP],
  ['WS-Addressing of 2004', customBinding({ transport: httpTransport(), addressing: 'august2004' }), HTTP],
  ['SOAP 1.2 alone', customBinding({ transport: httpTransport(), addressing: 'none' }), HTTP],
  ['a WebSocket', webSocketBinding(), WS],
])('the forms call an endpoint with %s, through its interceptors', async (_, binding, at) => {
  const seen = [];
  const interceptors = [(call, next) => (seen.push(call.operation.name), next())];
  const page = await open(Library, { binding, at, service: libraryService(), interceptors });
  expect(await cardOf(page, 'Fine').innerText()).toMatch(/What a late return costs[^]*Since the due date/);
  expect(await call(page, 'Fine', { days: '3', rate: '0.5' })).toContain('FineResult: 1.5');
  expect(await call(page, 'Renew', { Card: 'A7', Title: '<b>É</b> &' })).toContain('Receipt: <b>É</b> & for A7');
  expect(await call(page, 'Borrow')).toMatch(/Fault: All copies are out[^]*Days: 12/);
  expect(await call(page, 'Suggest')).toContain('A one-way operation has no reply');
  await vi.waitFor(() => expect(seen).toEqual(['Fine', 'Renew', 'Borrow', 'Suggest']), 20_000);
  expect(await call(page, 'Fine', { days: 'three' })).toMatch(/Fault: .*days/);
});

test.each([
  ['WS-Addressing', wsHttpBinding({ security: 'none' }), HTTP],
  ['binary XML', wsHttpBinding({ security: 'none', encoding: 'binary' }), HTTP],
  ['WS-Addressing of 2004', customBinding({ transport: httpTransport(), addressing: 'august2004' }), HTTP],
  ['a WebSocket', webSocketBinding(), WS],
])('behind a proxy that changes paths, the forms call an endpoint with %s', async (_, binding, at) => {
  const page = await open(Library, { binding, at, service: libraryService() });
  await page.goto(await behindProxy(page.url()));
  expect(await call(page, 'Fine', { days: '3', rate: '0.5' })).toContain('FineResult: 1.5');
});

test('a form builds subtypes, lists, dictionaries and nulls', async () => {
  const service = { ...libraryService(), Catalogue: vi.fn((book) => book) };
  const page = await open(Library, { service });
  const card = cardOf(page, 'Catalogue');
  await control(card, 'Type of book').selectOption('AudioBook');
  await control(card, 'Genre').selectOption('Poetry');
  for (const label of ['Set Authors', 'Add string', 'Set Copies', 'Add entry']) await control(card, label).click();
  await call(page, 'Catalogue', { Title: 'Odes', Minutes: '45', string: 'Keats', Key: 'attic', Value: '2' });
  expect(service.Catalogue.mock.calls[0][0]).toEqual({
    $type: 'AudioBook',
    Title: 'Odes',
    Genre: 'Poetry',
    Price: '1.5',
    Authors: ['Keats'],
    Copies: new Map([['attic', 2]]),
    Sequel: null,
    Minutes: 45,
  });
});

test('the host accepts the form of every kind of value as it starts', async () => {
  const page = await open(Library);
  for (const contract of [Files, contracts.IValues, ...Object.values(kinds)]) {
    await page.goto((await publish(contract)).address);
    await page.$$eval('.card > details', (panels) => panels.forEach((panel) => (panel.open = true)));
    const { length } = contract.description.operations;
    await page
      .locator('form')
      .nth(length - 1)
      .waitFor();
    await page.$$eval('form', (forms) => forms.forEach((form) => form.requestSubmit()));
    await page
      .locator('output p')
      .nth(length - 1)
      .waitFor();
    expect(await page.locator('output .bad').allInnerTexts(), contract.name).toEqual([]);
  }
});

test('the forms share a session, and show and answer its callbacks', async () => {
  const service = {
    join: (name) => `welcome ${name}`,
    say: (text, { callback }) => callback.heard('Ada', text),
    delete: (text, { callback }) => callback.confirm(`Delete ${text}?`),
    leave() {},
  };
  const page = await open(Chat, { binding: webSocketBinding(), at: WS, service });
  expect(await call(page, 'Join', { name: 'Ada' })).toContain('welcome Ada');
  await call(page, 'Say', { text: 'hello' });
  await cardOf(page, 'Heard').getByText('text: hello').waitFor();
  const deleted = call(page, 'Delete', { text: 'hello' });
  await control(cardOf(page, 'Confirm'), 'ConfirmResult').selectOption('true');
  await page.getByRole('button', { name: 'Answer' }).click();
  expect(await deleted).toContain('DeleteResult: true');
  await call(page, 'Leave');
  expect(await call(page, 'Join', { name: 'Bob' })).toContain('welcome Bob');
});

test("with Basic authentication, a call has the browser's log-on", async () => {
  const page = await open(Library, {
    binding: basicHttpBinding({ security: { mode: 'transportCredentialOnly', clientCredential: 'basic' } }),
    browserOptions: { httpCredentials: { username: 'ada', password: 'secret' } },
    service: { ...libraryService(), Renew: (_, { identity }) => ({ Receipt: identity.name }) },
    authenticate,
  });
  expect(await call(page, 'Renew')).toContain('Receipt: ada');
});

test('with a message credential, a call needs the password, which the page does not show', async () => {
  const binding = basicHttpBinding({
    security: { mode: 'transportWithMessageCredential', allowInsecureTransport: true },
  });
  const page = await open(Library, { binding, service: libraryService(), authenticate });
  expect(await call(page, 'Fine')).toContain('Give a user name');
  await page.getByLabel('User name').fill('ada');
  expect(await call(page, 'Fine')).toContain('The user name or the password was not accepted');
  await page.getByLabel('Password').fill('secret');
  expect(await call(page, 'Fine')).toContain('FineResult: 1.5');
  expect(await cardOf(page, 'Fine').textContent()).not.toContain('secret');
});

test('a secret parameter is sent, but not shown in the XML', async () => {
  const params = [param('pin', t.string, { secret: true })];
  const contract = serviceContract({ name: 'IVault', operations: { Unlock: operation({ params }) } });
  const service = { Unlock: vi.fn() };
  const page = await open(contract, { service });
  expect(await call(page, 'Unlock', { pin: 'open <sesame>' })).toContain('Replied');
  expect(service.Unlock.mock.calls[0][0]).toBe('open <sesame>');
  expect(await cardOf(page, 'Unlock').textContent()).toContain('<pin>***</pin>');
});

test('a form for any message takes an action and XML, and refuses XML that is not well formed', async () => {
  const any = operation({ action: '*', replyAction: '*', params: [param('message', t.message)], returns: t.message });
  const service = { Any: ({ action, body }) => ({ body: `<Got><Action>${action}</Action>${body}</Got>` }) };
  const page = await open(serviceContract({ name: 'IAny', operations: { Any: any } }), { service });
  expect(await call(page, 'Any', { Action: 'urn:ping', body: '<Ping>1</Ping>' })).toMatch(/urn:ping\s+Ping: 1/);
  expect(await call(page, 'Any', { body: '<Ping>' })).toContain('The call failed');
});

test('a call to a host that has gone says so, and the form can be used again', async () => {
  const { host, address } = await publish(Library, { endpoints: [[webSocketBinding(), WS]] });
  const page = await open(Library);
  await page.goto(address.replace(/^ws/, 'http'));
  expect(await call(page, 'Fine')).toContain('Replied');
  await host.abort();
  expect(await call(page, 'Fine')).toContain('The call failed');
  await publish(Library, { endpoints: [[webSocketBinding(), address]] });
  expect(await call(page, 'Fine')).toContain('Replied');
});

test('the page is light or dark as its reader prefers, and fits a phone', async () => {
  const page = await open(Library, { browserOptions: { viewport: { width: 360, height: 700 } } });
  const redOf = async (colorScheme) => {
    await page.emulateMedia({ colorScheme });
    return Number(/\d+/.exec(await page.evaluate('getComputedStyle(document.body).backgroundColor')));
  };
  expect(await redOf('light')).toBeGreaterThan(200);
  expect(await redOf('dark')).toBeLessThan(50);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);
});
