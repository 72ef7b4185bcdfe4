import { dataContract, t, typed, xml } from 'channel-factory';
import { fromJson, toJson } from 'channel-factory/json';
import { describe, expect, test } from 'vitest';
import { documentOf, failure, plainXml, read, rootOf } from './support.js';

const namespace = 'urn:root';
const Box = dataContract({ name: 'Box', namespace, members: { A: t.any, B: t.any } });

describe('t.any takes whatever xs:anyType allows', () => {
  test.each([
    ['children', '<a>1</a><a/>', '', { xml: '<a xmlns="urn:root">1</a><a xmlns="urn:root"/>' }],
    ['mixed text', 'a &lt; <b>c</b> d', '', { xml: 'a &lt; <b xmlns="urn:root">c</b> d' }],
    [
      'attributes',
      '5',
      'unit="kg" id="7"',
      {
        xml: '5',
        attributes: new Map([
          ['unit', 'kg'],
          ['id', '7'],
        ]),
      },
    ],
    ['an unknown type', '5', 'xmlns:v="urn:v" i:type="v:Kg"', { xml: '5', type: { name: 'Kg', namespace: 'urn:v' } }],
    [
      'a prefix in a value',
      '',
      'xmlns:a="urn:v" of="a:b"',
      {
        xml: '',
        attributes: new Map([
          ['of', 'a:b'],
          ['{http://www.w3.org/2000/xmlns/}a', 'urn:v'],
        ]),
      },
    ],
  ])('%s', (_, content, attributes, expected) => {
    const value = read(t.any, content, attributes);
    expect(value).toStrictEqual({ $type: '#xml', ...expected });
    const copy = fromJson(t.any, JSON.parse(JSON.stringify(toJson(t.any, value))));
    for (const encoding of ['text', 'binary']) {
      for (const each of [value, copy, structuredClone(value)])
        expect(documentOf(t.any, { encoding }).echo(each)).toEqual(value);
    }
  });

  test('plain text and an empty element stay plain', () => {
    expect(read(t.any, 'a', 'i:type="x:anyType"')).toBe('a');
    expect(read(t.any, '', 'z:Id="1"')).toStrictEqual({});
  });

  test('a value that is typed as t.any goes as itself', () => {
    expect(documentOf(t.any).echo(typed(t.any, 'a'))).toBe('a');
  });

  test('XML that is not well formed is not sent', () => {
    expect(() => plainXml(t.any, { $type: '#xml', xml: '<a>' })).toThrow(
      failure('INVALID_VALUE', /value\.xml: it is not well-formed/),
    );
  });

  test('a reference may lead into it, and keeps its target when sent on', () => {
    const { read, echo } = documentOf(Box, { preserveObjectReferences: true });
    const box = read(
      rootOf('<A z:Id="7" i:type="Other"><s z:Id="8" i:type="x:string">hi</s></A><B z:Ref="8" i:nil="true"/>'),
    );
    expect(box.B).toBe('hi');
    expect(echo(box)).toMatchObject({ A: { xml: expect.stringContaining('>hi</s>') }, B: 'hi' });
  });
});

describe.each([
  ['http://www.w3.org/1999/XMLSchema', 'null="1"'],
  ['http://www.w3.org/2000/10/XMLSchema', 'null="true"'],
])('the draft %s', (draft, nil) => {
  const prefixes = `xmlns:d="${draft}" xmlns:di="${draft}-instance"`;

  test('names types', () => {
    expect(read(t.any, '5', `${prefixes} di:type="d:int"`)).toBe(5);
    expect(read(t.any, '2001-02-03T04:05:06Z', `${prefixes} di:type="d:timeInstant"`)).toStrictEqual(
      new Date('2001-02-03T04:05:06Z'),
    );
  });

  test('says null', () => {
    expect(read(t.nullable(t.string), '', `${prefixes} di:${nil}`)).toBe(null);
  });
});

// The XML is that of NetDataContractSerializer in Microsoft's reference source, run on Mono.
describe('NetDataContractSerializer', () => {
  const Payment = dataContract({ name: 'Payment', namespace, members: { Amount: t.int } });
  const Card = dataContract({ name: 'Card', namespace, base: Payment, members: { Last4: t.string } });
  const of = (name) =>
    `z:Id="1" z:Type="${name}" z:Assembly="Shop, Version=0.0.0.0, Culture=neutral, PublicKeyToken=null"`;
  const card = '<Amount>5</Amount><Last4 z:Id="2">4242</Last4>';

  test('a class is read as the known type of its name', () => {
    expect(read(t.oneOf(Payment, Card), card, of('Shop.Card'))).toStrictEqual({
      $type: 'Card',
      Amount: 5,
      Last4: '4242',
    });
    expect(read(Payment, '<Amount>5</Amount>', of('Shop.Payment'))).toStrictEqual({ Amount: 5 });
  });

  test('an unknown class, and the fields of a List, are refused by name', () => {
    const refusal = failure('DESERIALIZATION_FAILED', /NetDataContractSerializer/);
    expect(() => read(Payment, card, of('Shop.Card'))).toThrow(refusal);
    const list = '<_items z:Id="2" z:Size="0"/><_size>0</_size><_version>0</_version>';
    expect(() => read(t.array(Payment), list, of('System.Collections.Generic.List`1[[Shop.Payment, Shop]]'))).toThrow(
      refusal,
    );
  });
});

describe('xml.integer', () => {
  const serial = 12345678901234567890123456789012345678n;
  const Certificate = xml.type({
    name: 'Certificate',
    members: { id: xml.attribute(xml.integer), all: xml.list(xml.integer) },
  });

  test('has any size, wherever it stands', () => {
    expect(read(xml.integer, ` +0${serial} `)).toBe(serial);
    const value = { id: -serial, all: [0n, serial] };
    for (const encoding of ['text', 'binary']) expect(documentOf(Certificate, { encoding }).echo(value)).toEqual(value);
    expect(fromJson(Certificate, JSON.parse(JSON.stringify(toJson(Certificate, value))))).toEqual(value);
  });

  test.each(['', '1.5', '0x10', '9'.repeat(10_001)])('refuses what is no integer, or is absurdly long (%#)', (text) => {
    expect(() => read(xml.integer, text)).toThrow(
      failure('DESERIALIZATION_FAILED', /whole number|at most 10000 digits/),
    );
  });

  test('refuses a JSON number that has lost digits', () => {
    expect(() => fromJson(xml.integer, 2 ** 60)).toThrow(failure('INVALID_VALUE', /value/));
  });
});
