import {
  ChannelFactory,
  ServiceHost,
  dataContract,
  member,
  operation,
  param,
  serviceContract,
  t,
  typed,
  xml,
} from 'channel-factory';
import { memoryBinding } from 'channel-factory/memory';
import * as v from 'valibot';
import { expect, onTestFinished, test } from 'vitest';
import { z } from 'zod';
import { validateMessage } from '../../src/contract/validation.js';

const positive = z.number().positive('not positive');
const requestOf = (value, knownTypes) =>
  serviceContract({ name: 'IFoo', knownTypes, operations: { op: operation({ params: [value] }) } }).description
    .operations[0].request;
const pathsOf = async (request, value) => (await validateMessage(request, [value])).map(({ path }) => path);

test('issues of parameters, types and members are all listed, each with its path', async () => {
  const Line = dataContract({ name: 'Line', members: { quantity: member(t.int, { validate: positive }) } });
  const Order = dataContract({
    name: 'Order',
    members: { email: t.string, lines: t.array(Line), stock: t.dictionary(t.string, t.validated(t.int, positive)) },
    validate: v.object({ email: v.pipe(v.string(), v.email('no address')) }),
  });
  const request = requestOf(param('order', Order, { validate: z.any().refine(async () => false, 'closed') }));
  const order = { email: 'x', lines: [{ quantity: 1 }, { quantity: 0 }], stock: new Map([['a', -1]]) };
  expect(await validateMessage(request, [order])).toEqual([
    { path: 'order', message: 'closed' },
    { path: 'order.email', message: 'no address' },
    { path: 'order.lines[1].quantity', message: 'not positive' },
    { path: 'order.stock[0].value', message: 'not positive' },
  ]);
});

test("a subtype is checked by its own validators and its base's, and a cycle once", async () => {
  const Base = dataContract({
    name: 'Base',
    members: { id: t.int, next: t.lazy(() => Base) },
    validate: z.object({ id: positive }),
  });
  const Sub = dataContract({ name: 'Sub', base: Base, members: { size: t.validated(t.int, positive) } });
  const value = { $type: 'Sub', id: 0, size: 0 };
  value.next = value;
  expect(await pathsOf(requestOf(param('p', Base), [Sub]), value)).toEqual(['p.id', 'p.size']);
});

test('repeated elements and choices are checked', async () => {
  const checked = t.validated(t.int, positive);
  const members = { n: xml.elements(checked), items: xml.choices({ a: t.int, b: checked }) };
  const request = requestOf(param('p', xml.type({ name: 'T', members })));
  expect(await pathsOf(request, { n: [1, 0], items: [{ a: 0 }, { b: 0 }] })).toEqual(['p.n[1]', 'p.items[1].b']);
});

test('a message says whether it has anything to check', () => {
  expect(requestOf(param('n', t.int)).hasValidators).toBe(false);
  expect(requestOf(param('n', t.array(t.validated(t.int, positive)))).hasValidators).toBe(true);
});

const Base = dataContract({ name: 'Base', members: {} });
const Counted = dataContract({ name: 'Counted', base: Base, members: { n: member(t.int, { validate: positive }) } });
const counted = { $type: 'Counted', n: 0 };

test.each([
  ['a list in a t.any', t.any, { knownTypes: [t.array(Counted)] }, typed(t.array(Counted), [counted]), 'value[0].n'],
  ['a subtype that only a resolver knows', Base, { resolver: { resolve: () => Counted } }, counted, 'value.n'],
])('a host checks %s', async (_, type, options, value, path) => {
  const contractOf = (settings) =>
    serviceContract({ name: 'IFoo', operations: { op: operation({ params: [param('value', type)] }) }, ...settings });
  const host = new ServiceHost(contractOf(options), { op() {} });
  host.addEndpoint(memoryBinding(), 'memory://validation');
  await host.open();
  const factory = new ChannelFactory(contractOf({ knownTypes: [Counted] }), memoryBinding(), 'memory://validation');
  onTestFinished(() => factory.close().then(() => host.close()));
  await expect(factory.createChannel().op(value)).rejects.toThrow(`${path}: not positive`);
});
