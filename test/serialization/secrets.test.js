import { inspect } from 'node:util';
import { dataContract, enumContract, member, operation, param, serviceContract, t, xml } from 'channel-factory';
import * as v from 'valibot';
import { describe, expect, test } from 'vitest';
import { validateMessage } from '../../src/contract/validation.js';
import { bodySerializer } from '../../src/serialization/index.js';
import { createTextReader, createTextWriter } from '../../src/xml/index.js';
import { documentOf, failure, read } from './support.js';

const secret = { secret: true };
const namespace = 'urn:root';
const requestOf = (...params) =>
  serviceContract({ name: 'I', namespace, operations: { op: operation({ name: 'op', params }) } }).description
    .operations[0].request;

/** All that logging the error would print. */
function shownBy(action) {
  try {
    action();
  } catch (error) {
    return inspect(error, { depth: 9 });
  }
  throw new Error('It did not fail.');
}

const Pin = enumContract({ name: 'Pin', members: ['a'] });
const Pins = t.dictionary(t.string, t.int, { name: 'Pins', namespace, itemName: 'e' });
const Inner = dataContract({ name: 'Inner', namespace, members: { n: t.int } });

/** Each holds a secret at `p`, and takes the XML or the value of that. */
const HOLDERS = {
  parameter(type, options) {
    const body = bodySerializer(requestOf(param('p', type, options)));
    return {
      read: (content) => body.read(createTextReader(`<op xmlns="urn:root"><p>${content}</p></op>`)),
      write: (value) => body.write(createTextWriter(), [value]),
    };
  },
  member: (type, options) => holder(dataContract({ name: 'T', namespace, members: { p: member(type, options) } })),
  element: (type, options) => holder(xml.type({ name: 'T', namespace, members: { p: xml.element(type, options) } })),
  elements: (type, options) =>
    holder(xml.type({ name: 'T', namespace, members: { p: xml.elements(type, options) } }), (value) => [value]),
};

function holder(type, wrap = (value) => value) {
  return {
    read: (content) => read(type, `<p>${content}</p>`),
    write: (value) => documentOf(type).write({ p: wrap(value) }),
  };
}

describe.each(Object.keys(HOLDERS))('a secret %s', (kind) => {
  test.each([
    ['read', t.int, '471108x'],
    ['read', t.short, '471108'],
    ['read', t.guid, '471108'],
    ['read', t.string, 'a<b471108/>'],
    ['read', t.xml, 'a<b471108></c>'],
    ['read', Pin, '471108'],
    ['read', Inner, '<n>471108x</n>'],
    ['read', Pins, '<e><Key>471108</Key><Value>x</Value></e>'],
    ['write', t.int, 471108.5],
    ['write', t.string, 471108n],
    ['write', Pin, '471108'],
    ['write', t.xml, '<a471108></b>'],
    ['write', Pins, new Map([['471108', 'x']])],
  ])('is not quoted when it cannot be handled: %s, case %#', (verb, type, given) => {
    expect(shownBy(() => HOLDERS[kind](type, {})[verb](given))).toContain('471108');
    expect(shownBy(() => HOLDERS[kind](type, secret)[verb](given))).not.toContain('471108');
  });
});

test('an error still says where the secret is, and what it should have been', () => {
  expect(() => HOLDERS.member(Inner, secret).write({ n: 1.5 })).toThrow(
    failure('INVALID_VALUE', /^Cannot write value\.p\.n: expected a whole number .* a secret value/),
  );
});

test('a secret attribute is not quoted', () => {
  const Type = xml.type({ name: 'T', members: { p: xml.attribute(t.int, secret) } });
  expect(shownBy(() => read(Type, '', 'p="471108x"'))).not.toContain('471108');
  expect(shownBy(() => read(Type, '', 'p="a&471108;"'))).not.toContain('471108');
  expect(shownBy(() => documentOf(Type).write({ p: 471108.5 }))).not.toContain('471108');
});

test("a validator's issue is kept unless it quotes a secret", async () => {
  const email = v.pipe(v.string(), v.toUpperCase(), v.email());
  const Login = dataContract({
    name: 'Login',
    members: { mail: t.string, pin: member(t.string, secret) },
    validate: v.object({ mail: email, pin: email }),
  });
  const request = requestOf(
    param('login', Login),
    param('pins', Pins, { secret: true, validate: v.map(v.string(), v.string()) }),
    param('password', t.string, { secret: true, validate: v.pipe(v.string(), v.minLength(20, 'too short')) }),
    param('long', t.string, { secret: true, validate: email }),
  );
  const values = [{ mail: 'nobody', pin: 'hunter2' }, new Map([['hunter3', 471108]]), 'hunter4', 'hunter5'.repeat(999)];
  const hidden = 'It is not valid. The reason may quote a secret.';
  expect(await validateMessage(request, values)).toEqual([
    { path: 'login.mail', message: expect.stringContaining('NOBODY') },
    { path: 'login.pin', message: hidden },
    { path: 'pins.***', message: hidden },
    { path: 'password', message: 'too short' },
    { path: 'long', message: hidden },
  ]);
});
