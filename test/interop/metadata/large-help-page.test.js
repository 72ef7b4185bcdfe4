// Finding one's way on the SOAP and the REST help page of a large contract, in Chromium.
import { ServiceHost } from 'channel-factory';
import { basicHttpBinding } from 'channel-factory/http';
import { webHttpBinding } from 'channel-factory/rest';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { sampleService } from '../../../src/metadata/samples/index.js';
import { Library } from '../../metadata/contracts.js';
import { HTTP, publish } from '../../metadata/support.js';
import { launchChromium } from '../support/chromium.js';
import { call, cardOf, fill, largeContract, LONG_WORD, openPage } from '../support/help-page.js';

const GET = 'GetWarehouseReplenishmentSchedulesByRegion';
const SET = 'SetWarehouseReplenishmentSchedulesByRegion';
const TYPE = 'WarehouseReplenishmentScheduleWithExceptions';

let browser, host;
const addresses = {};
beforeAll(async () => {
  const contract = largeContract();
  host = new ServiceHost(contract, sampleService(contract), { metadata: true });
  const soap = host.addEndpoint(basicHttpBinding(), HTTP);
  const rest = host.addEndpoint(webHttpBinding({ helpEnabled: true }), 'http://127.0.0.1:0/rest');
  [browser] = await Promise.all([launchChromium(), host.open()]);
  Object.assign(addresses, { SOAP: soap.address, REST: `${rest.address}/help` });
});
afterAll(() => Promise.all([browser?.close(), host?.abort()]));

const shownCards = (page) => page.locator('.card:visible h3').allTextContents();
const focusedCard = (page) => page.locator('.card:has(> [open] > summary:focus)');

/** Runs in the page. Gives the two characters around each line break that is within a run of letters. */
function breaksWithinNames() {
  const { document, NodeFilter, Range } = globalThis;
  const found = new Set();
  const range = new Range();
  for (const element of document.querySelectorAll('h1, h3, th, td, p, a, code, .mono')) {
    if (!element.checkVisibility()) continue;
    const walker = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
    let previous = { character: ' ' };
    for (let node; (node = walker.nextNode());) {
      for (let at = 0; at < node.length; at++) {
        range.setStart(node, at);
        range.setEnd(node, at + 1);
        const { top, bottom } = range.getBoundingClientRect();
        const pair = previous.character + node.data[at];
        if (/^[a-z]{2}$/i.test(pair) && top >= previous.bottom - 2) found.add(pair);
        previous = { character: node.data[at], bottom };
      }
    }
  }
  return [...found];
}

describe.each(['SOAP', 'REST'])('the %s page of 178 operations', (kind) => {
  test('makes a form when its card is unfolded, and then has an address that leads back there', async () => {
    const page = await openPage(browser, addresses[kind]);
    expect(await page.locator('[id^=operation-]').count()).toBe(178);
    expect(await page.locator('form').count()).toBe(0);
    expect(await call(page, `${GET}100`)).toMatch(/EarliestPermittedDeliveryWindowStartInLocalTime"?: 1/);
    expect(await page.locator('form').count()).toBe(1);
    expect(new URL(page.url()).hash).toBe(`#operation-${GET}100`);

    const again = await openPage(browser, page.url());
    await again.locator('form').waitFor();
    const { y } = await cardOf(again, `${GET}100`).boundingBox();
    expect(y).toBeGreaterThanOrEqual(0);
    expect(y).toBeLessThan(100);
  });

  test('is filtered, followed and called with the keyboard alone', async () => {
    const page = await openPage(browser, addresses[kind]);
    const { keyboard } = page;
    await keyboard.press('/');
    await keyboard.type('REGION17 setware');
    expect(await shownCards(page)).toEqual([17, 171, 173, 175].map((at) => SET + at));
    expect(await page.getByRole('status').first().innerText()).toBe('4 of 355');

    for (const key of ['Tab', 'Tab', 'Enter']) await keyboard.press(key);
    await expect.poll(() => focusedCard(page).getAttribute('id')).toBe(`operation-${SET}171`);
    // The same link unfolds the card again.
    await keyboard.press('Enter');
    expect(await focusedCard(page).count()).toBe(0);
    await page.locator('nav a', { hasText: `${SET}171` }).press('Enter');
    await focusedCard(page).locator('form').waitFor();

    // A link leads to a type that the filter hides.
    for (const key of ['Tab', 'Enter']) await keyboard.press(key);
    await expect.poll(() => focusedCard(page).getAttribute('id')).toBe(`type-${TYPE}171`);

    await keyboard.press('/');
    await keyboard.type('nothing');
    expect(await page.getByRole('status').first().innerText()).toBe('No match');
    await keyboard.press('Escape');
    expect(await shownCards(page)).toHaveLength(355);
    await keyboard.type('donau');
    await keyboard.press('Enter');
    await focusedCard(page).locator('form').waitFor();
    const submit = page.locator('[type=submit]:focus');
    for (let tabs = 0; tabs < 8 && (await submit.count()) === 0; tabs++) await keyboard.press('Tab');
    await keyboard.press('Enter');
    await cardOf(page, LONG_WORD).locator('output .good').waitFor();
    expect(await submit.count()).toBe(1);
  });

  test.each([320, 375, 1280])(
    'does not scroll sideways at %i px, and breaks names only between words',
    async (width) => {
      const page = await openPage(browser, addresses[kind], { viewport: { width, height: 700 } });
      await call(page, `${GET}176`);
      await call(page, LONG_WORD);
      await fill(page, `${TYPE}176`);
      expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(width);
      // The folded cards are all alike, and measuring each character takes long.
      await page.$$eval('.card:not(:has([open])), .links a:nth-of-type(n + 3)', (all) =>
        all.forEach((it) => it.remove()),
      );
      const breaks = await page.evaluate(breaksWithinNames);
      expect(breaks).not.toEqual([]);
      expect(breaks.filter((pair) => !/^[a-z][A-Z]$/.test(pair))).toEqual([]);
    },
  );
});

test('a page without forms has the filter too', async () => {
  const encoding = { ...basicHttpBinding().encoding, name: 'sealed' };
  const { address } = await publish(Library, { endpoints: [[{ ...basicHttpBinding(), encoding }, HTTP]] });
  const page = await openPage(browser, address);
  await page.getByLabel('Filter').fill('borrow');
  expect(await shownCards(page)).toEqual(['Borrow']);
  expect(await page.locator('form').count()).toBe(0);
});
