// The labels and shapes are those that Axis 1.4, PHP 8.2 and SOAP::Lite 1.27 were seen to send.
import { operation, param, serviceContract, t, xml } from 'channel-factory';
import { argumentsFromJson, argumentsToJson, fromJson, toJson } from 'channel-factory/json';
import { describe, expect, test } from 'vitest';
import { bodySerializer } from '../../src/serialization/index.js';
import { createTextReader, createTextWriter, readInSlices } from '../../src/xml/index.js';
import { pauseEverywhere } from './pauses.js';
import { failure } from './support.js';

const PREFIXES = `xmlns:i="http://www.w3.org/2001/XMLSchema-instance" xmlns:x="http://www.w3.org/2001/XMLSchema"
  xmlns:e="http://schemas.xmlsoap.org/soap/encoding/" xmlns:a="http://xml.apache.org/xml-soap" xmlns:s="urn:s"`;
const Item = xml.type({
  name: 'Item',
  namespace: 'urn:s',
  unqualified: true,
  members: { id: t.optional(t.int), name: t.optional(t.string) },
});

function bodyOf(type, knownTypes) {
  const operations = { op: operation({ style: 'rpcEncoded', params: [param('v', type)], knownTypes }) };
  const body = bodySerializer(
    serviceContract({ name: 'I', namespace: 'urn:s', operations }).description.operations[0].request,
  );
  async function read(content, siblings = '') {
    const reader = createTextReader(
      `<Body ${PREFIXES}>${content.includes(':op') ? content : `<s:op>${content}</s:op>`}${siblings}</Body>`,
    );
    reader.readStartElement();
    return (await readInSlices(reader, () => body.read(reader)))[0];
  }
  function write(value) {
    const writer = createTextWriter();
    body.write(writer, [value]);
    return new TextDecoder().decode(writer.finish());
  }
  return { read, write };
}

const entry = (key, value) => `<item><key i:type="x:string">${key}</key>${value}</item>`;

pauseEverywhere();

describe('in a t.any', () => {
  const { read, write } = bodyOf(t.any);

  test.each([
    ['a Struct', '<v i:type="e:Struct"><a i:type="x:int">1</a><b i:nil="true"/></v>', { a: 1, b: null }],
    ['a struct with no label', '<v><a>1</a><b><c/></b></v>', { a: '1', b: { c: {} } }],
    ['a struct of an unknown type', '<v i:type="s:Bean"><a i:type="e:byte">1</a></v>', { a: 1 }],
    ['a repeated member', '<v><a i:type="x:short">1</a><a>2</a><a>3</a></v>', { a: [1, '2', '3'] }],
    ['a member called __proto__', '<v><__proto__>1</__proto__></v>', { ['__proto__']: '1' }],
    ['items typed by their array', '<v e:arrayType="x:long[2]"><n>1</n><n i:nil="1"/></v>', [1n, null]],
    ['an empty array', '<v i:type="e:Array" e:arrayType="x:ur-type[0]"/>', []],
    ['a Vector', '<v i:type="a:Vector"><item i:type="e:long">1</item></v>', [1n]],
    ['a Map', `<v i:type="a:Map">${entry('a b', '<value i:type="a:Map"/>')}</v>`, new Map([['a b', new Map()]])],
    [
      "PHP's numbers",
      '<v><a i:type="x:int">5000000000</a><b i:type="x:float">1234567.89</b></v>',
      { a: 5000000000n, b: 1234567.89 },
    ],
    ['mixed text', '<v><a>1</a> and <b/></v>', { $type: '#xml', xml: '<a>1</a> and <b/>' }],
    ['attributes', '<v unit="kg">5</v>', { $type: '#xml', xml: '5', attributes: new Map([['unit', 'kg']]) }],
  ])('%s is read, and can be sent on, also through JSON', async (_, content, expected) => {
    const value = await read(content);
    expect(value).toStrictEqual(expected);
    expect(await read(write(value))).toStrictEqual(expected);
    expect(await read(write(fromJson(t.any, JSON.parse(JSON.stringify(toJson(t.any, value))))))).toStrictEqual(
      expected,
    );
  });

  test('the names of types go back as they came', async () => {
    const sent = write(await read('<v i:type="s:Bean"><a e:arrayType="x:short[1]"><n>1</n></a></v>'));
    expect(sent).toMatch(/<v [^>]*type="\w+:Bean"[^>]*><a [^>]*arrayType="\w+:short\[1\]"/);
  });

  test("Axis's multiRef elements are followed", async () => {
    const map = `<multiRef id="m" e:root="0" i:type="a:Map">${entry('a', '<value href="#n"/>')}${entry('b', '<value href="#n"/>')}</multiRef>`;
    const value = await read('<v href="#m"/>', `${map}<multiRef id="n" e:root="0" i:type="e:int">15</multiRef>`);
    expect([...value]).toStrictEqual([
      ['a', 15],
      ['b', 15],
    ]);
  });

  test('an array takes the one known array type only if it fits', () => {
    const { write } = bodyOf(t.any, [t.array(t.string)]);
    expect(write(['a'])).toContain(':string[1]');
    expect(write([1])).toContain(':anyType[1]');
  });

  test("an operation's arguments have JSON before they are ever sent", () => {
    const op = operation({ style: 'rpcEncoded', params: [param('v', t.any)] });
    const contract = serviceContract({ name: 'I', operations: { op } });
    const args = [{ a: [new Map([[1, 'b']])] }];
    expect(argumentsFromJson(contract, 'op', argumentsToJson(contract, 'op', args))).toEqual(args);
  });

  test('a cycle is refused', () => {
    const loop = { a: [] };
    loop.a.push(loop);
    expect(() => write(loop)).toThrow(failure('INVALID_VALUE', /cycle/));
  });

  test.each([
    [entry('a', '<value/>') + entry('a', '<value/>'), /this key twice/],
    [entry('a', ''), /needs a key and a value/],
    [entry('a', '<other/>'), /expected the element value/],
  ])('a broken Map is refused (%#)', async (items, pattern) => {
    await expect(read(`<v i:type="a:Map">${items}</v>`)).rejects.toThrow(failure('DESERIALIZATION_FAILED', pattern));
  });
});

describe('where a type is declared', () => {
  test.each([
    ['Struct', '<v i:type="e:Struct"><id>1</id></v>', { id: 1 }],
    ['an empty label', '<v i:type=""><id>1</id></v>', { id: 1 }],
    ['an empty array', '<v i:type="e:Array" e:arrayType="x:ur-type[0]"/>', {}],
    [
      'a Map',
      `<v i:type="a:Map">${entry('id', '<value i:type="x:int">1</value>')}${entry('name', '<value/>')}</v>`,
      { id: 1, name: '' },
    ],
    ["the wrapper's default namespace", '<v xmlns="urn:s"><id>1</id></v>', { id: 1 }],
    ['base64 for a string', '<v><name i:type="x:base64Binary">Wm/Dqw==</name></v>', { name: 'Zoë' }],
  ])('%s is read as that type', async (_, content, expected) => {
    expect(await bodyOf(Item).read(content)).toStrictEqual(expected);
  });

  test('hexBinary is not taken for base64', async () => {
    await expect(async () => bodyOf(t.bytes).read('<v i:type="x:hexBinary">abcd</v>')).rejects.toThrow('as hexBinary');
  });

  test('a Map is read as a dictionary', async () => {
    const map = await bodyOf(t.dictionary(t.string, t.int)).read(
      `<v i:type="a:Map">${entry('a', '<value>1</value>')}</v>`,
    );
    expect([...map]).toStrictEqual([['a', 1]]);
  });

  test('another label is still refused', async () => {
    await expect(bodyOf(Item).read('<v i:type="s:Other"><id>1</id></v>')).rejects.toThrow(/Other is not known/);
  });
});
