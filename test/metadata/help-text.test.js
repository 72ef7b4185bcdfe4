import { dataContract, operation, param, serviceContract, t } from 'channel-factory';
import { expect, test } from 'vitest';
import { layOutJson } from '../../src/metadata/help/json-layout.js';
import { breakablePieces } from '../../src/metadata/help/word-breaks.js';
import { get, publish } from './support.js';

test.each([
  'GetShortName',
  'Get|XML|Reader|Settings|By|IDs',
  'Größen|Änderung|Für|Version2|Prüfen',
  'MAXIMUM_|NUMBER_|OF_|RETRIES',
  'See http://|example.|org/|a/|{b}|?c=1|&d=2 or AskUs.',
])('a line may end at the bars of %s', (text) => {
  expect(breakablePieces(text.replaceAll('|', ''))).toEqual(text.split('|'));
});

test('JSON is laid out as JSON.stringify does it, but its values keep their spelling', () => {
  const value = { a: [], 'b":,': {}, c: [[1, { d: '\\', e: ' {[ ' }], [[]], null], f: true };
  for (const from of ['', '\t']) {
    for (const to of ['', '  '])
      expect(layOutJson(JSON.stringify(value, null, from), to)).toBe(JSON.stringify(value, null, to));
  }
  expect(layOutJson('[ 9007199254740993, 1.50, "\\/Date(0)\\/" ]', '')).toBe('[9007199254740993,1.50,"\\/Date(0)\\/"]');
});

test("the page's command fetches nothing from npm, and types of one name have a card each", async () => {
  const params = ['a', 'b'].map((key) =>
    param(key, dataContract({ name: 'Item', namespace: `urn:${key}`, members: {} })),
  );
  const { address } = await publish(
    serviceContract({ name: 'I', operations: { Run: operation({ params, returns: t.int }) } }),
  );
  const { text } = await get(address);
  expect(text).toContain(`npx --no-install channel-factory import &quot;${address}?wsdl&quot; --out service.ts`);
  for (const id of ['type-Item', 'type-Item~2']) expect(text).toMatch(new RegExp(`href="#${id}"[^]* id="${id}"`));
});
