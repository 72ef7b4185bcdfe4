import { expect, test, vi } from 'vitest';
import { order, serve, shop } from '../../rest/shop.js';
import { buildDotnet } from '../support/csharp.js';

test("HttpClient sends DataContractJsonSerializer's bodies to our host, and reads the answers", async () => {
  const program = await buildDotnet(new URL('./peer/', import.meta.url));
  const place = vi.fn(shop.place);
  const { address } = await serve({ service: { ...shop, place } });
  expect((await program.run([address])).trim().split('\n')).toEqual([
    '201 9007199254740993 2023-11-14T22:13:20.0000000Z Shipped a/b 1.50 1234 2',
    '200 7:"é😀"',
    '409 x',
  ]);
  expect(place.mock.calls[0][0]).toEqual(order);
});
