// A channel in Chromium, on a page of another origin than the host's.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { build } from 'esbuild';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { order, serve } from '../../rest/shop.js';
import { launchChromium } from '../support/chromium.js';

const pages = createServer((_, response) => response.writeHead(200, { 'content-type': 'text/html' }).end());
let browser, page, origin;

beforeAll(async () => {
  const entryPoints = [join(import.meta.dirname, 'page.js')];
  // The tsconfig.json beside the contract would lead to the source, not to the built package.
  const bundle = await build({ entryPoints, bundle: true, write: false, tsconfigRaw: {}, logLevel: 'silent' });
  await once(pages.listen(0, '127.0.0.1'), 'listening');
  origin = `http://127.0.0.1:${pages.address().port}`;
  browser = await launchChromium();
  page = await browser.newPage();
  await page.goto(origin);
  await page.addScriptTag({ content: bundle.outputFiles[0].text });
});
afterAll(async () => {
  await browser?.close();
  pages.close();
});

async function callShop(token) {
  const security = { mode: 'transportCredentialOnly', clientCredential: 'bearer' };
  const { address } = await serve({
    security,
    host: { authenticateToken: (given) => given.token === 'right' && { name: 'ann' } },
    endpoint: { allowedOrigins: [origin] },
    client: { credentials: { token } },
  });
  return page.evaluate((it) => globalThis.callShop(it), { address, security, credentials: { token } });
}

test('a page uses every verb, and sees the name and reason of a fault', async () => {
  expect(await callShop('right')).toEqual([
    [order.Id, order.Paid],
    [order.Placed, ['__proto__', 2]],
    '1:世界',
    undefined,
    'a/b ?#%é|2|Shipped|x+y',
    ['FAULT', 404, 'Missing', 'No such ördér.'],
  ]);
});

test('a wrong token is not taken for a fault', async () => {
  expect((await callShop('wrong')).map(([code]) => code)).toEqual(Array(6).fill('SECURITY_FAILED'));
});
