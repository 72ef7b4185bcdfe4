import { describe, expect, test } from 'vitest';
import { importWsdl } from 'channel-factory/wsdl';
import { sampleValue } from '../../src/metadata/samples/index.js';
import { folderOf } from '../support/folders.js';
import { complexType, wsdlWith } from './documents.js';
import { roundTrip } from './round-trip.js';

const XSD = 'http://www.w3.org/2001/XMLSchema';
const SCHEMA = `<schema xmlns="${XSD}" xmlns:a="urn:a" targetNamespace="urn:a" elementFormDefault="qualified">`;

/** A service whose operation Dim takes an int, and whose operation Paint takes the type T. */
const service = (schema) => `<w:definitions targetNamespace="urn:a" xmlns:w="http://schemas.xmlsoap.org/wsdl/"
    xmlns:s="http://schemas.xmlsoap.org/wsdl/soap/" xmlns:x="${XSD}" xmlns:a="urn:a" xmlns:other="urn:other">
  <w:types>${SCHEMA}${schema}</schema></w:types>
  <w:message name="Level"><w:part name="level" type="x:int"/></w:message>
  <w:message name="Colour"><w:part name="colour" type="a:T"/></w:message>
  <w:portType name="Lamp">
    <w:operation name="Paint"><w:input message="a:Colour"/><w:output message="a:Colour"/></w:operation>
    <w:operation name="Dim"><w:input message="a:Level"/></w:operation>
  </w:portType>
  <w:binding name="B" type="a:Lamp"><s:binding style="rpc"/>
    <w:operation name="Paint"><s:operation soapAction="paint"/><w:input><s:body/></w:input></w:operation>
    <w:operation name="Dim"><s:operation soapAction="dim"/></w:operation>
  </w:binding>
  <w:service name="S"><w:port name="P" binding="a:B"><s:address location="http://localhost/"/></w:port></w:service>
</w:definitions>`;

async function read(main, others = {}) {
  const imported = await importWsdl(folderOf({ 'main.wsdl': main, ...others })('main.wsdl'));
  const { operations } = imported.endpoints[0].contract.description;
  const type = (name) => imported.types.find((each) => each.name === name);
  return { imported, notices: imported.notices, operations, keys: operations.map(({ key }) => key), type };
}

const SOUND = complexType('T', { red: 'int' });
const holding = (content) => `<complexType name="T">${content}</complexType>`;
const extending = (name, base, content = '') =>
  `<complexType name="${name}"><complexContent><extension base="${base}">${content}</extension></complexContent></complexType>`;
const sequence = (name, type) => `<sequence><element name="${name}" type="${type}"/></sequence>`;

describe('a flaw', () => {
  test.each([
    [service(complexType('T', { x: 'a:Gone' })), 'The type {urn:a}Gone is not defined'],
    [service(complexType('T', { u: 'a:U' }) + complexType('U', { t: 'a:T', x: 'a:Gone' })), '{urn:a}Gone'],
    [service(complexType('T', { x: 'b:Gone' })), 'its prefix is not declared'],
    [service(complexType('T', { x: 'strng' })), 'XML Schema has no type "strng"'],
    [service(holding('<sequence><element ref="a:Gone"/></sequence>')), 'The element {urn:a}Gone'],
    [service(holding('<group ref="a:Gone"/>')), 'The group {urn:a}Gone'],
    [service(holding('<attribute ref="a:Gone"/>')), 'The attribute {urn:a}Gone'],
    [service(holding('<attributeGroup ref="a:Gone"/>')), 'The attributeGroup {urn:a}Gone'],
    [service(extending('T', 'a:Gone')), 'The type {urn:a}Gone'],
    [service(holding('<sequence maxOccurs="many"/>')), 'maxOccurs must be'],
    [service(SOUND).replace('message="a:Colour"', 'message="a:Gone"'), 'The message {urn:a}Gone'],
    [service(SOUND).replace('<w:part name="colour" type="a:T"/>', '$&$&'), 'two elements named "colour"'],
  ])('costs only the operation that needs it: %#', async (text, reason) => {
    const { keys, notices } = await read(text);
    expect([keys, notices]).toEqual([['Dim'], [expect.stringMatching(/main\.wsdl:7: Skipped the operation "Paint"/)]]);
    expect(notices[0]).toContain(reason);
  });

  const broken = extending('Broken', 'a:T', sequence('x', 'a:Gone'));
  test.each([
    ['type "Broken"', service(SOUND + broken + extending('Fine', 'a:T'))],
    ['type "Broken"', service(complexType('T', { x: 'anyType' }) + complexType('Broken', { x: 'a:Gone' }))],
    [
      'element "broken"',
      service(`${holding('<sequence><element ref="a:head"/></sequence>')}<element name="head" type="int"/>
        <element name="broken" type="a:Gone" substitutionGroup="a:head"/>`),
    ],
    ['header "h"', service(SOUND).replace('<s:body/>', '$&<s:header message="a:Gone" part="h"/>')],
    ['fault "f"', service(SOUND).replace('</w:operation>', '<w:fault name="f" message="a:Gone"/>$&')],
    ['endpoint "Q"', service(SOUND).replace('</w:service>', '<w:port name="Q"/>$&')],
    ['binding "C"', service(SOUND).replace('<w:service ', '<w:binding name="C"/>$&')],
  ])('costs no operation if it lies in the %s', async (what, text) => {
    const { imported, keys, notices } = await read(text);
    expect([keys, notices]).toEqual([['Paint', 'Dim'], [expect.stringContaining(`Skipped the ${what}.`)]]);
    expect(await roundTrip(imported.contracts[0])).toHaveLength(3);
  });

  test('that every operation needs leaves the undefined parts untyped', async () => {
    const content = '<sequence><element name="x" type="a:Gone"/><element ref="a:gone" minOccurs="0"/></sequence>';
    const { types, notices } = await importWsdl(wsdlWith(holding(`${content}<attribute name="y" type="a:Gone"/>`)));
    expect(sampleValue(types[0])).toEqual({ x: 'text', any: [], y: 'text' });
    expect(notices.map((each) => each.split('. ').at(-1)).sort()).toEqual([
      'It is left as XML text, in the property "any".',
      'It is taken to hold anything.',
      'It is taken to hold text.',
    ]);
  });

  test('in the base of all that is sent leaves room for what the base may hold', async () => {
    const { types } = await importWsdl(wsdlWith(extending('T', 'a:Gone', sequence('own', 'int'))));
    expect(sampleValue(types[0])).toEqual({ any: [], own: 1 });
  });

  test('in every reply leaves it untyped, but in every request is an error that tells of missing imports', async () => {
    const text = service(SOUND + '<import namespace="urn:other"/>').replace('a:Level"/>', 'a:Gone"/>');
    const { operations } = await read(text.replace('output message="a:Colour', 'output message="a:Gone'));
    expect(operations).toMatchObject([{ key: 'Paint', reply: { isUntyped: true } }]);
    await expect(read(text.replace('type="a:T"', 'element="other:T"'))).rejects.toThrow(
      /main\.wsdl:5: The element \{urn:other\}T is not defined.*\n.*The import of "urn:other" names no location/,
    );
  });
});

describe('an evident slip', () => {
  test.each([
    ['type="a:T"', 'type="T"'],
    ['type="a:T"', 'type="x:T"'],
    ['type="a:T"', 'type="other:T"'],
    ['type="a:T"', 'type="undeclared:T"'],
    ['type="a:T"', 'element="a:T"'],
    ['type="a:T"', 'type="a:colour"'],
    ['type="x:int"', 'type="a:int"'],
    ['type="x:int"', 'type="x:Int"'],
    ['message="a:Level"', 'message="Level"'],
    ['type="a:Lamp"', 'type="Lamp"'],
    ['binding="a:B"', 'binding="a:Binding"'],
    [/<\/?sequence>/g, ''],
    ['targetNamespace="urn:a" elementForm', 'elementForm'],
  ])('is mended with a notice: %s as %s', async (right, wrong) => {
    const text = service(`${SOUND}<element name="colour" type='a:T'/>`);
    const { imported, notices } = await read(text.replace(right, wrong));
    expect(notices).toEqual([expect.stringContaining('Took ')]);
    expect(imported.toTypeScript()).toBe((await read(text)).imported.toTypeScript());
  });

  test('is an encoded document whose parts are elements, but not one whose parts are types', async () => {
    const literal = service(`${SOUND}<element name="colour" type='a:T'/>`).replace('"rpc"', '"document"');
    const withElement = (text) => text.replace('type="a:T"', 'element="a:colour"');
    const encoded = literal.replace('<s:body/>', '<s:body use="encoded"/>');
    const { imported, notices } = await read(withElement(encoded));
    expect(notices).toEqual([expect.stringContaining('Took use="encoded" for "literal"')]);
    expect(imported.toTypeScript()).toBe((await read(withElement(literal))).imported.toTypeScript());
    expect((await read(encoded)).keys).toEqual(['Dim']);
  });

  test('is not guessed at where it could mean two things, or something in a missing document', async () => {
    const twice = service(SOUND).replace('</w:types>', `${SCHEMA.replaceAll('urn:a', 'urn:b')}${SOUND}</schema>$&`);
    for (const text of [twice, service(`${SOUND}<import namespace="urn:other"/>`)]) {
      expect((await read(text.replace('type="a:T"', 'type="other:T"'))).keys).toEqual(['Dim']);
    }
  });
});

describe('a schema that changes another', () => {
  const values = (...names) => names.map((name) => `<enumeration value="${name}"/>`).join('');
  const original = `${SCHEMA}
    <complexType name="T"><sequence><element name="size" type="a:Size"/><group ref="a:G"/></sequence><attributeGroup ref="a:A"/></complexType>
    ${extending('Sub', 'a:T', sequence('own', 'int'))}
    <simpleType name="Size"><restriction base="string">${values('S', 'M', 'L')}</restriction></simpleType>
    <group name="G">${sequence('g1', 'int')}</group>
    <attributeGroup name="A"><attribute name="a1"/></attributeGroup></schema>`;
  const keysOf = (type) => type.members.map(({ key }) => key);

  test('with redefine builds on each original, also for those who use that', async () => {
    const redefinitions = `${extending('T', 'a:T', sequence('added', 'int'))}
      <simpleType name="Size"><restriction base="a:Size">${values('S', 'M')}</restriction></simpleType>
      <group name="G"><sequence><group ref="a:G"/><element name="g2" type="int"/></sequence></group>
      <attributeGroup name="A"><attributeGroup ref="a:A"/><attribute name="a2"/></attributeGroup>`;
    const { type, notices } = await read(
      service(`<redefine schemaLocation="b.xsd">${extending('T', 'a:T', sequence('last', 'int'))}</redefine>`),
      {
        'a.xsd': original,
        'b.xsd': `${SCHEMA}<redefine schemaLocation="a.xsd">${redefinitions}</redefine></schema>`,
      },
    );
    expect(keysOf(type('Sub'))).toEqual(['size', 'g1', 'g2', 'added', 'last', 'a1', 'a2', 'own']);
    expect([keysOf(type('Size')), notices]).toEqual([['S', 'M'], []]);
  });

  test('with override replaces it', async () => {
    const { type } = await read(service(`<override schemaLocation="a.xsd">${SOUND}</override>`), { 'a.xsd': original });
    expect(keysOf(type('Sub'))).toEqual(['red', 'own']);
  });
});

test.each([
  `<complexType name="T"><complexContent><restriction base="e:Array" xmlns:e="http://www.w3.org/2003/05/soap-encoding">
    <sequence><element name="item" type="int" maxOccurs="unbounded"/></sequence></restriction></complexContent></complexType>`,
  `<complexType name="T"><complexContent><restriction base="e:Array" xmlns:e="http://www.w3.org/2003/05/soap-encoding">
    <attribute ref="e:itemType" e:itemType="int"/><attribute ref="e:arraySize"/></restriction></complexContent></complexType>`,
  `${extending('T', 'a:List', '<sequence/>')}<complexType name="List" xmlns:e="http://schemas.xmlsoap.org/soap/encoding/">
    <complexContent><restriction base="e:Array"><attribute ref="e:arrayType" w:arrayType="int[]"/></restriction></complexContent></complexType>`,
])("SOAP 1.2's arrays, and types that derive from an array, are arrays: %#", async (schema) => {
  expect((await importWsdl(wsdlWith(schema))).toTypeScript()).toContain('export type T = number[];');
});

test('data contracts are known by their namespace where the serialization schema is missing', async () => {
  const schema = `<complexType name="T"><sequence><element name="Count" type="int" minOccurs="0"/></sequence></complexType>
    <element name="T" nillable="true" type="a:T"/>`;
  const { type } = await read(service(schema).replaceAll('urn:a', 'http://schemas.datacontract.org/2004/07/Lamps'));
  expect(type('T')).toMatchObject({ kind: 'dataContract', members: [{ type: { name: 'int', kind: 'primitive' } }] });
});
