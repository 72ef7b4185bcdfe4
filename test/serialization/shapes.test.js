import { t, xml } from 'channel-factory';
import { describe, expect, test } from 'vitest';
import { documentOf, failure, plainXml, read } from './support.js';

const type = (members) => xml.type({ name: 'T', namespace: 'urn:root', members });

test.each([
  ['attributes', { a: xml.attribute(t.int), o: xml.attribute(t.optional(t.int)) }, ' a="1"/>', { a: 1 }],
  [
    'simple content',
    { u: xml.attribute(t.string), v: xml.text(t.decimal) },
    ' u="kg">1.50</value>',
    { u: 'kg', v: '1.50' },
  ],
  [
    'repeated elements',
    { n: xml.elements(t.int), e: xml.elements(t.int) },
    '><n>1</n><n>2</n></value>',
    { n: [1, 2], e: [] },
  ],
  ['a list', { l: xml.list(t.boolean) }, '><l>true false</l></value>', { l: [true, false] }],
  ['a choice', { c: xml.choice({ a: t.int, b: t.string }) }, '><b>x</b></value>', { c: { b: 'x' } }],
  ['choices', { c: xml.choices({ a: t.int, b: t.int }) }, '><b>1</b><a>2</a></value>', { c: [{ b: 1 }, { a: 2 }] }],
  [
    'one name at two places',
    { a: t.optional(t.int), b: t.int, again: xml.element(t.int, { name: 'a' }) },
    '><b>1</b><a>2</a></value>',
    { b: 1, again: 2 },
  ],
  [
    'wildcards',
    { a: t.int, rest: xml.anyElements(), more: xml.anyAttributes() },
    ' __proto__="p"><a>1</a><x xmlns="urn:x"/></value>',
    { a: 1, rest: ['<x xmlns="urn:x"/>'], more: new Map([['__proto__', 'p']]) },
  ],
])('%s', (_, members, ending, value) => {
  const document = documentOf(type(members));
  expect(plainXml(type(members), value)).toBe(`<value${ending}`);
  expect(document.read(`<value xmlns="urn:root"${ending}`)).toStrictEqual(value);
});

test('mixed content is joined', () => {
  expect(read(type({ text: xml.text(t.string), b: t.int }), 'one <b>1</b>two')).toStrictEqual({
    text: 'one two',
    b: 1,
  });
});

describe('refuses', () => {
  const choice = { c: xml.choice({ a: t.int, b: t.int }) };

  test.each([
    [choice, { c: {} }, /value\.c: a choice needs exactly one of: a, b/],
    [choice, { c: { a: 1, b: 2 } }, /It has "a", "b"/],
    [choice, { c: { a: 'x' } }, /value\.c\.a: expected a whole number/],
    [{ l: xml.list(t.string) }, { l: ['a b'] }, /value\.l\[0\]: .*white space/],
    [{ r: xml.anyElements() }, { r: ['<a>'] }, /value\.r\[0\]: .*well-formed/],
    [{ m: xml.anyAttributes() }, { m: new Map([['xmlns', 'urn:x']]) }, /value\.m\["xmlns"\]/],
    [{ d: xml.date }, { d: 'tomorrow' }, /value\.d: .*xs:date/],
  ])('to write case %#', (members, value, message) => {
    expect(() => documentOf(type(members)).write(value)).toThrow(failure('INVALID_VALUE', message));
  });

  test.each([
    [choice, '', /value\.c: none of/],
    [choice, '<a>1</a><b>2</b>', /value\.c: it occurs twice/],
    [{ a: xml.attribute(t.int) }, '', /value\.a: it is required, but absent/],
    [{ n: xml.elements(t.int) }, '<n xmlns="">1</n>', /value\.n: .*namespace "".*"urn:root"/],
    [{ n: xml.elements(t.int) }, '<n>1</n><n>x</n>', /value\.n\[1\]/],
    [{}, 'text', /holds text, but its type has none/],
  ])('to read case %#', (members, content, message) => {
    expect(() => read(type(members), content)).toThrow(failure('DESERIALIZATION_FAILED', message));
  });
});
