import { dataContract, enumContract, operation, param, serviceContract, t, xml } from 'channel-factory';
import { expect, test } from 'vitest';
import { sampleService, sampleValue } from '../../src/metadata/samples/index.js';
import { Pattern } from '../../src/metadata/samples/pattern.js';
import { roundTrip } from '../wsdl/round-trip.js';

function matchOf(text, minLength) {
  const pattern = new Pattern(text);
  return pattern.example(Math.max(pattern.usualLength, minLength));
}

test('every descriptor has a sample that can be sent', async () => {
  class Tree {}
  const TreeContract = dataContract({
    name: 'Tree',
    class: Tree,
    members: { parent: t.nullable(t.lazy(() => TreeContract)), children: t.array(t.lazy(() => TreeContract)) },
  });
  const types = [
    ...[...Object.values(t), ...Object.values(xml)].filter(({ kind }) => kind),
    t.dictionary(t.guid, t.keyValuePair(t.int, t.string)),
    enumContract({ name: 'Flags', flags: true, members: { None: 0, A: 1 } }),
    TreeContract,
  ];
  const operations = types.map((type, at) => [
    `echo${at}`,
    operation({ params: [param('value', type)], returns: type }),
  ]);
  const contract = serviceContract({ name: 'IEcho', operations: Object.fromEntries(operations) });
  expect(await roundTrip(contract)).toHaveLength(types.length * 2);
});

test('a choice that would go on for ever takes its other alternative', () => {
  const Sum = xml.type({ name: 'Sum', members: { of: xml.choice({ sum: t.lazy(() => Sum), value: t.int }) } });
  expect(sampleValue(Sum)).toEqual({ of: { value: 1 } });
});

test('a type that must hold itself has no sample', () => {
  const Loop = dataContract({ name: 'Loop', members: { next: t.lazy(() => Loop) } });
  expect(() => sampleValue(Loop)).toThrow(/"Loop" has no sample/);
});

test('a sample service has a handler for each overload', () => {
  const add = [operation({ name: 'AddInt', returns: t.int }), operation({ name: 'AddText', returns: t.string })];
  const service = sampleService(serviceContract({ name: 'IAdd', operations: { add } }));
  expect([service.add.AddInt(), service.add.AddText()]).toEqual([1, 'text']);
});

test.each([
  ['[A-Z]{2}\\d{2}[A-Z0-9]{11,30}', 0],
  ['(0x|0X)[0-9A-Fa-f]{1,4}', 0],
  ['((a|b)c)+|d', 0],
  ['[^@]+@[^.]+\\.[a-z]{2,}', 12],
  ['\\d*', 5],
  ['\\p{Lu}\\p{Ll}?', 0],
])('the sample for the pattern %s matches it', (pattern, minLength) => {
  const text = matchOf(pattern, minLength);
  expect(text).toMatch(new RegExp(`^(?:${pattern})$`, 'u'));
  expect(text.length).toBeGreaterThanOrEqual(minLength);
});

test.each([
  ['[a-z-[a-c]]{2}', 'dd'],
  ['[a-z-[a-c-[b]]]x', 'bx'],
  ['[\\]é]{2,}-', ']]-'],
  ['[é]', 'é'],
])('the sample for %s is %s', (pattern, expected) => expect(matchOf(pattern, 0)).toBe(expected));

test.each(['[', '[a-', '-[', '\\p{', '(', 'a{9', '(a{9999})', '[a-[b](|)'])(
  'a long pattern of nothing but %s gives a sample of bounded length',
  (piece) => expect(matchOf(piece.repeat(200_000), 5).length).toBeLessThanOrEqual(10_000),
);

test('dictionaries whose entries double at each level give a sample', () => {
  let type = t.int;
  for (let level = 0; level < 40; level++) type = t.dictionary(type, type, { name: `Level${level}` });
  expect(sampleValue(type)).toBeInstanceOf(Map);
});
