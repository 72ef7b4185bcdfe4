// The forms that .NET writes are checked against .NET, in test/interop/rest. These are the rest of what we read.
import { dataContract, enumContract, operation, param, serviceContract, t } from 'channel-factory';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Body } from '../../extensions/rest/body.js';
import { JsonSerializer } from '../../extensions/rest/json/serializer.js';
import { parseTarget, UriTemplate } from '../../extensions/rest/uri-template.js';
import { Reading } from '../../src/xml/index.js';
import { Order, Payment, Shop, serve } from './shop.js';

const LIMITS = { maxDepth: 64, maxMessageBytes: 10_000 };
const bodyOf = (type, form) =>
  new Body([{ key: 'value', name: 'value', type }], false, new JsonSerializer(Shop.description.settings, form));
const read = (type, json) => bodyOf(type, 'wcf').read({ body: Buffer.from(json) }, LIMITS)[0];
const write = (type, value, form = 'wcf') => Buffer.from(bodyOf(type, form).write([value], LIMITS).body).toString();
const Days = enumContract({ name: 'Days', flags: true, members: ['Mon', 'Tue', 'Wed'] });
const instant = new Date('2023-11-14T22:13:20Z');

describe('JSON', () => {
  test('takes undefined for null, but not a misspelt property or a promise for an object, as XML does', () => {
    const Note = dataContract({ name: 'Note', members: { Text: t.nullable(t.string), Page: t.optional(t.int) } });
    expect(write(t.array(t.nullable(Note)), [{}, undefined])).toBe('[{"Text":null},null]');
    expect(write(t.nullable(Note), undefined)).toBe('');
    expect(() => write(Note, { Text: 'a', page: 1 })).toThrow('value.Page: it is missing, but the object has "page"');
    expect(() => write(Note, Promise.resolve())).toThrow('Promise stands in place of the object');
  });

  test('refuses an object of only unknown properties at any depth, and reports one that may be renamed', () => {
    const Point = dataContract({ name: 'Point', members: { x: t.int, y: t.int } });
    expect(() => read(t.array(Point), '[{"point":{"x":1,"y":2}}]')).toThrow('value[0]: it has other properties');
    const warnings = [];
    const reading = new Reading('a peer', ({ message }) => warnings.push(message));
    const readPoint = (json) => bodyOf(Point, 'wcf').read({ body: Buffer.from(json) }, { ...LIMITS, reading })[0];
    expect([readPoint('{"x":1,"y":2,"z":3}'), readPoint('{"x":1}'), warnings]).toEqual([
      { x: 1, y: 2 },
      { x: 1, y: 0 },
      [],
    ]);
    expect(readPoint('{"x":1,"top":2}')).toEqual({ x: 1, y: 0 });
    expect(warnings).toEqual([expect.stringContaining('at Point: the unknown property "top"')]);
  });

  test('reads any number as the language does, whether or not it is short', () => {
    const digits = (maxLength) => fc.string({ unit: fc.constantFrom(...'0123456789'), minLength: 1, maxLength });
    const maybe = (start, rest) =>
      fc.option(
        fc.tuple(start, rest).map((parts) => parts.join('')),
        { nil: '', freq: 2 },
      );
    const numbers = fc
      .tuple(
        fc.constantFrom('', '-'),
        digits(18).map((whole) => String(BigInt(whole))),
        maybe(fc.constant('.'), digits(12)),
        maybe(fc.constantFrom('e', 'E-', 'e+'), digits(2)),
      )
      .map((parts) => parts.join(''));
    const body = bodyOf(t.array(t.double), 'wcf');
    const readsAlike = (text) =>
      void expect(body.read({ body: Buffer.from(`[${text},"${text}"]`) }, LIMITS)).toEqual([
        [Number(text), Number(text)],
      ]);
    fc.assert(fc.property(numbers, readsAlike), { seed: 1, numRuns: 1000 });
  });

  test.each([
    [t.int, (at) => at],
    [t.string, (at) => `,]"\\${at}`],
    [t.any, (at) => (at % 9000 ? at : [{ [at]: ',' }])],
  ])('writes and reads a long list, case %#', (type, itemAt) => {
    const items = Array.from({ length: 20_000 }, (_, at) => itemAt(at));
    const json = JSON.stringify(items);
    expect(write(t.array(type), items)).toBe(json);
    expect(JSON.stringify(read(t.array(type), json))).toBe(json);
  });

  test('keeps a bare null apart from an absent value', () => {
    const type = t.optional(t.nullable(t.int));
    expect([null, undefined].map((value) => read(type, write(type, value)))).toEqual([null, undefined]);
  });

  test('passes over a name in another case if the right one is there too', () => {
    expect(read(Payment, '{"amount":1,"Amount":2}')).toEqual({ Amount: '2' });
  });

  test.each([
    [t.int, '"3"', 3],
    [t.int, '1.0e2', 100],
    [t.long, '-9223372036854775808', -(2n ** 63n)],
    [t.decimal, '1.5e-7', '0.00000015'],
    [t.decimal, '1e+21', '1000000000000000000000'],
    [t.double, '-INF', -Infinity],
    [t.string, '7', '7'],
    [t.bytes, '"AQI="', Uint8Array.of(1, 2)],
    [t.dateTime, '"/Date(1700000000000-0500)/"', instant],
    [t.dateTime, '"2023-11-14T22:13:20"', instant],
    [t.dateTimeText, '"/Date(1700000000000+0100)/"', '2023-11-14T23:13:20+01:00'],
    [t.timeSpan, '"-1.02:03:04.5"', -93_784_500],
    [t.qname, '"a:urn:b"', { name: 'a', namespace: 'urn:b' }],
    [Days, '["Wed","mon"]', ['Mon', 'Wed']],
    [t.any, '[9007199254740993,1.5,{"a":null}]', [9007199254740993n, 1.5, { a: null }]],
  ])('reads case %#', (type, json, value) => expect(read(type, json)).toStrictEqual(value));

  test.each([
    [t.int, '1.5', 'not a whole number'],
    [t.int, '01', 'expected the end of the JSON'],
    [t.int, 'null', 'it is null'],
    [t.decimal, '1e40', 'not a .NET decimal'],
    [t.string, '"a\n"', 'the end of a string'],
    [t.string, '"\\x"', 'an escape'],
    [t.string, '[]', 'expected a string'],
    [t.bytes, '[1,256]', 'value[1]'],
    [t.dateTime, '"/Date(999999999999999)/"', 'years 1 to 9999'],
    [t.dateTimeOffset, '{"OffsetMinutes":0}', 'needs both'],
    [Days, '8', '8 is not in the enum'],
    [Order, '{"Id":1,"Id":2}', 'value.Id: it occurs twice'],
    [Order, '{"Lines":[{"Key":"a","Value":1},{"Key":"a","Value":2}]}', 'value.Lines["a"]: it occurs twice'],
    [Payment, '{"Amount":1,"__type":"Card:#Shop"}', 'must be the first'],
    [Payment, '{"__type":"Process:#System.Diagnostics"}', 'is not known'],
    [t.any, '{"$type":"Card"}', 'kept for types'],
    [t.array(Order), `[${Array(1000).fill('{}')}]`, 'The JSON expands to more than'],
  ])('refuses case %#', (type, json, words) => expect(() => read(type, json)).toThrow(words));

  test.each([
    [t.long, 1n, '"1"'],
    [t.dateTime, instant, '"2023-11-14T22:13:20Z"'],
    [t.dateTimeOffset, { dateTime: instant, offsetMinutes: 60 }, '"2023-11-14T23:13:20+01:00"'],
    [Days, ['Mon', 'Wed'], '["Mon","Wed"]'],
    [t.dictionary(t.string, t.bytes), new Map([['a/', Uint8Array.of(1, 2)]]), '{"a/":"AQI="}'],
    [t.nullable(t.string), null, 'null'],
  ])('writes and reads plain case %#', (type, value, json) => {
    expect(write(type, value, 'plain')).toBe(json);
    expect(read(type, json)).toStrictEqual(value);
  });

  test('__proto__ is only data', () => {
    const json = '{"__proto__":{"admin":true}}';
    const value = read(t.any, json);
    expect([value.admin, Object.keys(value), write(t.any, value)]).toEqual([undefined, ['__proto__'], json]);
    expect(read(dataContract({ name: 'A', members: { n: t.int } }), json.replace('{', '{"n":1,'))).toStrictEqual({
      n: 1,
    });
  });

  test('agrees with JSON.parse on what is JSON, and on what it means', () => {
    const edits = fc.array(fc.tuple(fc.nat(), fc.constantFrom('', ...'{}[]",:\\-.e0 tn\n')), { maxLength: 2 });
    const outcome = (parse) => {
      try {
        return JSON.stringify(parse(), (_, value) => (typeof value === 'bigint' ? Number(value) : value));
      } catch (error) {
        return error instanceof SyntaxError || error.code === 'DESERIALIZATION_FAILED' ? 'refused' : error;
      }
    };
    const agrees = (json, changes) => {
      const edit = (text, [at, put]) => text.slice(0, at % text.length) + put + text.slice((at % text.length) + 1);
      const text = changes.reduce(edit, `${json} `) || ' ';
      expect(
        outcome(() => read(t.any, text)),
        text,
      ).toBe(outcome(() => JSON.parse(text)));
    };
    fc.assert(fc.property(fc.json({ maxDepth: 4 }), edits, agrees), { seed: 1, numRuns: 1000 });
  });
});

describe('a URI template', () => {
  const match = (template, target) =>
    new UriTemplate(template, 'a test').match(parseTarget(target))?.map(([text]) => text);

  test.each([
    ['', '', []],
    ['/a/{x}/', '/A/b%2Fc', ['b/c']],
    ['a/{x}', '/a', undefined],
    ['a/{x}', '/a//', undefined],
    ['a/{x}', '/a/b/c', undefined],
    ['{name}.{extension}', '/a.b.c', ['a', 'b.c']],
    ['v{n}.JSON', '/V1.json', ['1']],
    ['{x=1}/{y=null}', '/', ['1', undefined]],
    ['a/{*rest}', '/a/b/c', ['b/c']],
    ['a/{*rest}', '/a', ['']],
    ['a/*', '/a/b/c', []],
    ['a?k={x}&mode=fast', '/a?mode=fast&K=1', ['1']],
    ['a?mode=fast', '/a?mode=slow', undefined],
  ])('"%s" on "%s"', (template, target, texts) => expect(match(template, target)).toEqual(texts));

  test.each(['{a}{b}', '{a', '*/a', 'a//b', '{a}/{A}', 'a?b', 'a?b={c=1}', 'a#b', '%'])('"%s" is refused', (text) => {
    expect(() => new UriTemplate(text, 'a test')).toThrow(`The uriTemplate "${text}" of a test`);
  });

  test('gives back what was bound, or refuses to bind it', () => {
    const template = new UriTemplate('{a}-{b}/{c}/{*d}?e={e}', 'a test');
    const texts = fc.array(fc.string({ unit: fc.constantFrom(...'a-/.%+&=?# é😀'), maxLength: 4 }), {
      minLength: 5,
      maxLength: 5,
    });
    const returns = (given) => {
      let path;
      try {
        path = template.bind(given);
      } catch (error) {
        expect(error.message).toMatch(/cannot be null, empty|holds the text that ends it/);
        fc.pre(false);
      }
      const { pathname, search } = new URL(path, 'http://localhost');
      expect(match(template.text, pathname + search)).toEqual(given);
    };
    fc.assert(fc.property(texts, returns), { seed: 1, numRuns: 500 });
  });

  test('that is more exact wins, wherever it is declared', async () => {
    const templates = {
      any: '*',
      variable: 'a/{x}',
      compound: 'a/{x}.json',
      literal: 'a/b',
      query: 'a/b?v=2',
      short: 'c',
      longer: 'c/{x=1}',
    };
    const each = (make) => Object.fromEntries(Object.entries(templates).map(([key, text]) => [key, make(text, key)]));
    const { send } = await serve({
      contract: serviceContract({
        name: 'I',
        operations: each((text) =>
          operation({ params: text.includes('{') ? [param('x', t.string)] : [], returns: t.string }),
        ),
      }),
      service: each((_, key) => () => key),
      operations: each((uriTemplate) => ({ method: 'GET', uriTemplate })),
    });
    const paths = ['/z/z', '/a/z', '/a/z.json', '/a/b', '/a/b?v=2', '/c', '/c/2'];
    const reached = await Promise.all(paths.map(async (path) => JSON.parse((await send(`GET ${path}`)).text)));
    expect(reached).toEqual(Object.keys(templates));
  });
});
