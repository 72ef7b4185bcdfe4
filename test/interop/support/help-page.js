// What the tests of the SOAP and the REST help page share.
import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { connect } from 'node:net';
import { dataContract, operation, param, serviceContract, t } from 'channel-factory';
import { expect, onTestFinished } from 'vitest';

/** Opens a page for the current test. It must throw nothing, and not break its own content security policy. */
export async function openPage(browser, address, browserOptions) {
  const page = await browser.newPage(browserOptions);
  const errors = [];
  page.on('pageerror', (error) => errors.push(error));
  page.on('console', (message) => /Content Security Policy/.test(message.text()) && errors.push(message.text()));
  onTestFinished(async () => {
    await page.close();
    expect(errors).toEqual([]);
  });
  await page.goto(address);
  return page;
}

export const cardOf = (page, name) => page.getByRole('region', { name, exact: true }).first();
export const control = (card, label) => card.getByLabel(label, { exact: true }).first();

/** Unfolds an operation's card and fills in its form. Gives the card. */
export async function fill(page, name, fields = {}) {
  const card = cardOf(page, name);
  if (
    !(await card
      .locator('details')
      .first()
      .evaluate(({ open }) => open))
  )
    await card.locator('h3').click();
  for (const [label, value] of Object.entries(fields)) await control(card, label).fill(value);
  return card;
}

/** Fills in an operation's form, sends it, and gives what the page then shows. */
export async function call(page, name, fields) {
  const card = await fill(page, name, fields);
  await card.getByRole('button', { name: 'Call' }).click();
  await card.locator('output p').first().waitFor();
  return card.locator('output').innerText();
}

/** A proxy that serves `address` as /public/name. Gives that address. */
export async function behindProxy(address) {
  const { hostname, port, pathname } = new URL(address);
  const pathOf = ({ url }) => url.replace('/public/name', pathname);
  const proxy = createServer((incoming, response) => {
    const { method, headers } = incoming;
    const answer = (reply) => reply.pipe(response.writeHead(reply.statusCode, reply.headers));
    const outgoing = request({ hostname, port, method, headers, path: pathOf(incoming) }, answer);
    incoming.pipe(outgoing.on('error', () => response.destroy()));
  });
  proxy.on('upgrade', (incoming, socket) => {
    const upstream = connect(port, hostname).on('error', () => socket.destroy());
    const headers = Object.entries(incoming.headers).map(([name, value]) => `${name}: ${value}\r\n`);
    upstream.write(`GET ${pathOf(incoming)} HTTP/1.1\r\n${headers.join('')}\r\n`);
    socket
      .on('error', () => upstream.destroy())
      .pipe(upstream)
      .pipe(socket);
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void proxy.close().closeAllConnections());
  return `http://127.0.0.1:${proxy.address().port}/public/name`;
}

/** A word that no line of a phone can hold. */
export const LONG_WORD = 'Donaudampfschifffahrtselektrizitaetenhauptbetriebswerkbauunterbeamtengesellschaft';

/** A contract of 178 operations with long names, from `GetWarehouseReplenishmentSchedulesByRegion0` on. */
export function largeContract() {
  const operations = {};
  for (let at = 0; at < 177; at++) {
    const Schedule = dataContract({
      name: `WarehouseReplenishmentScheduleWithExceptions${at}`,
      members: { EarliestPermittedDeliveryWindowStartInLocalTime: t.int, [LONG_WORD]: t.string },
    });
    operations[`${at % 2 ? 'Set' : 'Get'}WarehouseReplenishmentSchedulesByRegion${at}`] = operation({
      description: 'See https://example.org/handbook/warehouses/replenishment/schedules?edition=current&part=regions.',
      params: [param('regionalDistributionCentreIdentifier', t.int), param('schedule', Schedule)],
      returns: Schedule,
    });
  }
  operations[LONG_WORD] = operation({ description: LONG_WORD, params: [param(LONG_WORD, t.int)] });
  return serviceContract({ name: 'IWarehouseReplenishmentManagementService', operations });
}
