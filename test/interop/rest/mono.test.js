// Microsoft's client for .NET has no WebHttpBinding, so the whole binding is tried with Mono's.
// That one fails by itself when it writes a JSON body, so it makes only GETs.
import { expect, test } from 'vitest';
import { operations, serve } from '../../rest/shop.js';
import { buildMono } from '../support/csharp.js';

test("Mono's WebChannelFactory calls our host", async () => {
  const program = await buildMono(new URL('./mono/', import.meta.url), { references: ['System.ServiceModel.Web'] });
  const { address } = await serve({ operations: { ...operations, add: { method: 'GET', bodyStyle: 'wrapped' } } });
  const order = '9007199254740993 2023-11-14T22:13:20.0000000Z Shipped a/b 1.50 1234 2';
  expect((await program.run([address])).trim().split('\n')).toEqual([order, 'a b|2|Shipped|x', '3']);
});
