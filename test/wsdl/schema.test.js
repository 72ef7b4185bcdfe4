import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ChannelFactory, dataContract, ServiceHost, t } from 'channel-factory';
import { basicHttpBinding } from 'channel-factory/http';
import { importWsdl } from 'channel-factory/wsdl';
import { describe, expect, onTestFinished, test } from 'vitest';
import { unwrap } from '../../src/contract/data-type.js';
import { sampleService } from '../../src/metadata/samples/index.js';
import { complexType, library, recorded, scratchFolder, wsdlWith } from './documents.js';
import { wsdlWithFacets } from './facets.js';
import { roundTrip } from './round-trip.js';

/** Posts a body as another stack would, and gives the arguments that the handler got. */
async function argumentsFrom(key, body, header = '') {
  const [contract] = (await importWsdl(library)).contracts;
  const samples = sampleService(contract);
  let received;
  const arrived = new Promise((resolve) => (received = resolve));
  const host = new ServiceHost(contract, {
    ...samples,
    [key]: (...args) => (received(args.slice(0, -1)), samples[key]()),
  });
  const endpoint = host.addEndpoint(basicHttpBinding(), 'http://127.0.0.1:0/library');
  await host.open();
  onTestFinished(() => host.abort());
  const response = await fetch(endpoint.address, {
    method: 'POST',
    headers: { 'content-type': 'text/xml', soapaction: key === 'post' ? '"urn:post"' : '""' },
    body: `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/" xmlns:l="urn:library" xmlns:i="http://www.w3.org/2001/XMLSchema-instance"><s:Header>${header}</s:Header><s:Body>${body}</s:Body></s:Envelope>`,
  });
  expect(response.ok, await response.text()).toBe(true);
  return arrived;
}

describe('the shapes of XML Schema', () => {
  test('a bare document with attributes, groups, choices, lists, substitutes and wildcards', async () => {
    const body = `<l:book id="1" format="e-book" x:note="n" xmlns:x="urn:x">
      <title>Emma</title><l:editor>B</l:editor><l:author>A</l:author>
      <printed>1815-12-23</printed><tag>one</tag><editions>1815 1833</editions><shelf>paper</shelf>
      <price currency="GBP">1.10</price>
      <sequel i:type="l:Leaflet" id="2"><title>More</title><l:author>C</l:author></sequel>
      <extra xmlns="urn:x">x</extra></l:book>`;
    expect(await argumentsFrom('lend', body)).toEqual([
      {
        $type: 'Book',
        id: 1,
        format: 'e-book',
        anyAttributes: new Map([['{urn:x}note', 'n']]),
        title: 'Emma',
        creator: [{ editor: 'B' }, { author: 'A' }],
        item: { printed: '1815-12-23' },
        tag: ['one'],
        editions: [1815, 1833],
        shelf: 'paper',
        price: { currency: 'GBP', value: '1.10' },
        sequel: { $type: 'Leaflet', id: 2, title: 'More', author: 'C' },
        any: ['<extra xmlns="urn:x">x</extra>'],
      },
    ]);
  });

  test('a wrapped document becomes parameters', async () => {
    expect(await argumentsFrom('find', '<l:find><title>Emma</title></l:find>')).toEqual(['Emma', undefined]);
  });

  test('rpc parts become parameters', async () => {
    const body = '<r:quote xmlns:r="urn:rpc"><isbn>x</isbn><copies>2</copies></r:quote>';
    expect(await argumentsFrom('quote', body)).toEqual(['x', 2]);
  });

  test('a header makes a message contract', async () => {
    const body = '<l:leaflet id="1"><title>T</title><l:author>A</l:author></l:leaflet>';
    expect(await argumentsFrom('post', body, '<l:card>42</l:card>')).toEqual([
      { card: '42', leaflet: { $type: 'Leaflet', id: 1, title: 'T', author: 'A' } },
    ]);
  });

  test('samples survive the trip to a host and back', async () => {
    expect(await roundTrip((await importWsdl(library)).contracts[0])).toHaveLength(9);
  });

  test('a port type that is not SOAP is skipped with a notice', async () => {
    const heard = [];
    const { contracts, notices } = await importWsdl(library, { onNotice: (notice) => heard.push(notice) });
    expect(contracts.map(({ name }) => name)).toEqual(['Library']);
    expect(notices).toEqual([
      expect.stringMatching(/library\.wsdl:\d+: Skipped the port type "LibraryHttpGet".*not SOAP/),
    ]);
    expect(heard).toEqual(notices);
  });
});

describe('several services', () => {
  const address = complexType('Address', { city: 'string' });
  const typesOf = async (...schemas) =>
    (await importWsdl(schemas.map((schema, at) => wsdlWith(schema, { portType: `I${at}` })))).types.map(
      ({ name }) => name,
    );

  test('share the types that they have in common', async () => {
    const shared = address + complexType('T', { home: 'a:Address' });
    expect(await typesOf(shared, shared)).toEqual(['T', 'Address']);
    expect(await typesOf(shared, address + complexType('T', { work: 'a:Address' }))).toEqual(['T', 'T', 'Address']);
  });

  test('keep apart types that read the same but hold different things', async () => {
    const holder = complexType('T', { home: 'a:Address' });
    const other = complexType('Address', { city: 'int' });
    expect(await typesOf(holder + address, holder + other)).toEqual(['T', 'T', 'Address', 'Address']);
  });

  test('the same one twice is one', async () => {
    const { contracts, endpoints } = await importWsdl([library, library]);
    expect([contracts.length, endpoints.length]).toEqual([1, 1]);
  });
});

test("a module's own descriptor stands in for the type of its name", async () => {
  const Customer = dataContract({ name: 'Client', namespace: 'http://example.org/crm', members: { Name: t.string } });
  const imported = await importWsdl(recorded('shop'), { reuse: { './crm.js': { Customer, version: 1 } } });
  const order = imported.types.find(({ name }) => name === 'Order');
  expect(unwrap(order.members.find(({ name }) => name === 'buyer').type).type).toBe(Customer);
  expect(imported.toTypeScript()).toContain("import { Customer } from './crm.js';");
  expect(imported.toTypeScript()).not.toContain("name: 'Client'");
});

test('a name that JavaScript would misread gets another key', async () => {
  const file = wsdlWith(complexType('T', { ['__proto__']: 'int', constructor: 'int' }), { operation: 'then' });
  const { contracts, types } = await importWsdl(file);
  expect(types[0].members.map(({ key, name }) => [key, name])).toEqual([
    ['__proto___', '__proto__'],
    ['constructor_', 'constructor'],
  ]);
  expect(contracts[0].description.operations).toMatchObject([{ key: 'then_', name: 'then' }]);
  const factory = new ChannelFactory(contracts[0], basicHttpBinding(), 'http://127.0.0.1:1/');
  expect(Object.keys(factory.createChannel())).toEqual(['then_']);
});

const extending = (name, base) =>
  `<complexType name="${name}"><complexContent><extension base="a:${base}"/></complexContent></complexType>`;
const holding = (particle) => `<complexType name="T"><sequence>${particle}</sequence></complexType>`;
const group = (name, content) => `<group name="${name}"><sequence>${content}</sequence></group>`;
const times = (count, make) => Array.from({ length: count }, (_, at) => make(at)).join('');

test.each([
  [holding('<element type="int"/>'), /needs a "name" attribute/],
  [holding('<element name="x" maxOccurs="many"/>'), /maxOccurs must be a whole number, not "many"/],
  [extending('T', 'U') + extending('U', 'T'), /derives from itself/],
  ['<simpleType name="T"><restriction base="a:T"/></simpleType>', /depends on itself/],
  [holding('<group ref="a:g"/>') + group('g', '<group ref="a:g"/>'), /depends on itself/],
  [
    holding('<group ref="a:g0"/>') +
      times(40, (at) => group(`g${at}`, `<group ref="a:g${at + 1}"/>`.repeat(2))) +
      group('g40', '<any/>'),
    /more than 10000 particles/,
  ],
  [
    extending('T', 'T0') + times(5000, (at) => extending(`T${at}`, `T${at + 1}`)) + complexType('T5000', {}),
    /more than 100 bases/,
  ],
])('a schema that cannot be used is refused with its file and line: %#', async (schema, message) => {
  const error = await importWsdl(wsdlWith(schema)).catch((thrown) => thrown);
  expect(error).toMatchObject({ code: 'INVALID_METADATA', message: expect.stringMatching(/service\.wsdl:2: /) });
  expect(error.message).toMatch(message);
});

test('subtypes that lie too deep are skipped', async () => {
  const chain = times(150, (at) => extending(`T${at}`, at === 0 ? 'T' : `T${at - 1}`));
  const { types, notices } = await importWsdl(wsdlWith(complexType('T', {}) + chain));
  expect([types.length, notices.length]).toEqual([101, 50]);
  expect(notices[0]).toMatch(/Skipped the type "T100".*more than 100 bases/);
});

describe('a data member with minOccurs="0"', () => {
  const ser = 'xmlns="http://schemas.microsoft.com/2003/10/Serialization/"';
  const omitsDefault = `<annotation><appinfo><DefaultValue ${ser} EmitDefaultValue="false"/></appinfo></annotation>`;
  const schema = `
    <simpleType name="Size"><restriction base="string"><enumeration value="Big">
      <annotation><appinfo><EnumerationValue ${ser}>1</EnumerationValue></appinfo></annotation>
    </enumeration></restriction></simpleType>
    <complexType name="T"><sequence>
      <element minOccurs="0" name="Count" type="int"/>
      <element minOccurs="0" name="Name" nillable="true" type="string"/>
      <element minOccurs="0" name="Size" type="a:Size">${omitsDefault}</element>
    </sequence></complexType>`;
  const ownElement = '<element name="T" nillable="true" type="a:T"/>';

  test.each([
    ["takes .NET's default where its type has one", ownElement, {}, { Count: 0, Name: null }],
    ['is optional on request', ownElement, { optionalMembers: true }, {}],
    ['is optional in a schema that somebody wrote by hand', '', {}, {}],
  ])('%s', async (_, element, options, expected) => {
    const { contracts } = await importWsdl([wsdlWith(schema + element), recorded('chat')], options);
    let received;
    const host = new ServiceHost(contracts[0], { echo: (value) => (received = value) });
    const endpoint = host.addEndpoint(basicHttpBinding(), 'http://127.0.0.1:0/echo');
    await host.open();
    onTestFinished(() => host.abort());
    const { status } = await fetch(endpoint.address, {
      method: 'POST',
      headers: { 'content-type': 'text/xml', soapaction: '""' },
      body: '<Envelope xmlns="http://schemas.xmlsoap.org/soap/envelope/"><Body><value xmlns="urn:a"/></Body></Envelope>',
    });
    expect([status, received]).toEqual([200, expected]);
  });
});

test('a long chain of types does not overflow the stack', async () => {
  const chain = times(5000, (at) => complexType(`T${at}`, { next: at < 4999 ? `a:T${at + 1}` : 'int' }));
  const imported = await importWsdl(wsdlWith(complexType('T', { next: 'a:T0' }) + chain));
  expect(imported.toTypeScript()).toContain('export interface T4999 {');
});

test.each([
  [[[]], /takes a path or a URL/],
  [[library, { out: 'a.ts' }], /no option "out"/],
  [[library, { reuse: { './a.js': './a.js' } }], /Pass the module's exports/],
])('wrong arguments are refused: %#', async (args, message) => {
  await expect(importWsdl(...args)).rejects.toMatchObject({
    code: 'INVALID_CONFIGURATION',
    message: expect.stringMatching(message),
  });
});

test('schemas alone give their types, and an included one with no namespace takes that of its includer', async () => {
  const folder = scratchFolder();
  const write = (name, attributes, content) =>
    writeFileSync(
      join(folder, name),
      `<x:schema xmlns:x="http://www.w3.org/2001/XMLSchema" ${attributes}>${content}</x:schema>`,
    );
  const holder = '<x:complexType name="Holder"><x:attribute name="size" type="Size"/></x:complexType>';
  const size =
    '<x:simpleType name="Size"><x:restriction base="x:string"><x:enumeration value="S"/></x:restriction></x:simpleType>';
  write('main.xsd', 'targetNamespace="urn:a"', '<x:include schemaLocation="part.xsd"/>');
  write('part.xsd', '', holder + size);
  const { contracts, types } = await importWsdl(pathToFileURL(join(folder, 'main.xsd')));
  expect(contracts).toEqual([]);
  expect(types.map(({ namespace, name }) => `${namespace} ${name}`)).toEqual(['urn:a Holder', 'urn:a Size']);
});

test("SOAP encoding's arrays become arrays", async () => {
  const schema = `<complexType name="T" xmlns:e="http://schemas.xmlsoap.org/soap/encoding/"><complexContent>
    <restriction base="e:Array"><attribute ref="e:arrayType" w:arrayType="int[][]"/></restriction>
  </complexContent></complexType>`;
  expect((await importWsdl(wsdlWith(schema))).toTypeScript()).toContain('export type T = (number[] | null)[];');
});

test('samples keep to facets, also to several at once', async () => {
  const [contract] = (await importWsdl(wsdlWithFacets())).contracts;
  expect(sampleService(contract).echo()).toMatchObject({
    dateWithPattern: expect.stringMatching(/^\d{4}-\d\d-\d\d$/),
    laterDate: expect.stringMatching(/^2031-01-0[12]$/),
    patternAndRange: expect.toSatisfy((value) => value >= 500 && value <= 600),
    huge: expect.toSatisfy((value) => value > 2n ** 53n),
    narrow: expect.stringMatching(/^0\.0[1-4]$/),
    listedAndShort: 'no',
    twoPatterns: expect.stringMatching(/^[A-Z][A-Z\d]{2}$/),
    patternAndLength: expect.stringMatching(/^(?=.{9}$)(ab)+\d{1,3}$/),
    qname: { name: 'Other', namespace: 'urn:a' },
    triple: { length: 3 },
    array: { length: 3 },
  });
  expect(await roundTrip(contract)).toHaveLength(2);
});

test('mixed content, fixed values and unions of enums', async () => {
  const values = (value) =>
    `<simpleType><restriction base="string"><enumeration value="${value}"/></restriction></simpleType>`;
  const schema = `<complexType name="T" mixed="true">
    <all><element name="version" type="int" fixed="17"/></all>
    <attribute name="side" use="required"><simpleType><union>${values('left')}${values('right')}</union></simpleType></attribute>
  </complexType>`;
  const { contracts, types } = await importWsdl(wsdlWith(schema));
  expect(sampleService(contracts[0]).echo()).toEqual({ text: 'text', version: 17, side: 'right' });
  expect(types[1].members.map(({ name }) => name)).toEqual(['left', 'right']);
  expect(await roundTrip(contracts[0])).toHaveLength(2);
});
