import { dataContract, t } from 'channel-factory';
import { expect, test } from 'vitest';
import { documentOf, failure, rootOf } from '../serialization/support.js';

// Vitest fails the run if a rejection goes unhandled.
const rejecting = async () => {
  throw new Error('Nobody waits for this.');
};
const Made = dataContract({ name: 'Made', members: {}, class: class {}, create: rejecting });

test.each([
  ['t.lazy', () => documentOf(t.lazy(rejecting))],
  ['knownTypes', () => documentOf(dataContract({ name: 'A', members: {}, knownTypes: rejecting }))],
  ['create', () => documentOf(Made).read(rootOf(''))],
  ['resolver.typeOf', () => documentOf(t.any, { resolver: { typeOf: rejecting } }).write(1)],
  [
    'resolver.nameOf',
    () => documentOf(t.any, { knownTypes: [t.array(t.int)], resolver: { nameOf: rejecting } }).write([1]),
  ],
  [
    'resolver.resolve',
    () => documentOf(t.any, { resolver: { resolve: rejecting } }).read(rootOf('1', 'i:type="x:int"')),
  ],
])('an async function as %s is refused by name', (name, use) => {
  expect(use).toThrow(failure('INVALID_CONTRACT', new RegExp(`${name} gave a promise`)));
});
