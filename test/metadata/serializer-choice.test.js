// What keeps Add Service Reference on DataContractSerializer. The expected forms are those of .NET Framework's
// SchemaExporter and MessageContractExporter, and the refusals those of its SchemaImporter and MessageContractImporter.
// test/interop/metadata/schemas.test.js asks the exporter and the importer themselves.
import {
  dataContract,
  enumContract,
  header,
  headerArray,
  messageContract,
  operation,
  param,
  serviceContract,
  t,
  xml,
} from 'channel-factory';
import { describe, expect, test } from 'vitest';
import { takes } from '../support/hosting.js';
import { definitionsIn, wsdlOf } from './definitions.js';
import { importText, publish } from './support.js';

const namespace = 'urn:shop';
const XS = '{http://www.w3.org/2001/XMLSchema}';
const shop = (Call, options) => serviceContract({ name: 'IShop', namespace, operations: { Call }, ...options });
const withHeader = (type, kind = header) =>
  takes({ request: messageContract({ name: 'Request', headers: { Tenant: kind(type) } }) });
const Payment = dataContract({ name: 'Payment', namespace, isAbstract: true, members: { Note: t.string } });
const Card = dataContract({ name: 'Card', namespace, base: Payment, members: {} });
const pay = takes({ payment: t.oneOf(Payment, Card) });

test.each([header, headerArray])('a header of a class is nillable, and in an array is one item: %#', (kind) => {
  expect(definitionsIn(wsdlOf(shop(withHeader(t.string, kind))))['element {urn:shop}Tenant']).toBe(
    `element name=Tenant nillable=true type=${XS}string`,
  );
});

test.each([
  [undefined, '', ' nillable=true'],
  ['asDeclared', ' abstract=true', ''],
  ['xmlSerializer', ' abstract=true', ''],
])('an abstract type in the style %s, also after an import', async (schemaStyle, abstract, nillable) => {
  const wsdl = wsdlOf(shop(pay, { schemaStyle }));
  const { contracts, types } = await importText(wsdl);
  expect(types.find(({ name }) => name === 'Payment').isAbstract).toBe(true);
  for (const each of [wsdl, wsdlOf(contracts[0])]) {
    expect(definitionsIn(each)['complexType {urn:shop}Payment']).toBe(
      `complexType${abstract} name=Payment\n  sequence\n    element minOccurs=0 name=Note${nillable} type=${XS}string`,
    );
  }
});

test("XmlSerializer's schemas of plain parameters stay its own", async () => {
  const wsdl = wsdlOf(shop(takes({ text: t.optional(t.string), id: t.guid }), { schemaStyle: 'xmlSerializer' }));
  const result = await importText(wsdl);
  expect(definitionsIn(wsdlOf(result.contracts[0]))).toEqual(definitionsIn(wsdl));
  expect(result.toTypeScript()).toContain("schemaStyle: 'xmlSerializer'");
});

test('an imported XmlNode[] stays an anonymous mixed type', async () => {
  const nodes = `<xs:element minOccurs="0" name="nodes" nillable="true"><xs:complexType mixed="true"><xs:sequence>
    <xs:any minOccurs="0" maxOccurs="unbounded" processContents="lax"/></xs:sequence><xs:anyAttribute/>
    </xs:complexType></xs:element>`;
  const wsdl = wsdlOf(shop(takes({ nodes: t.int }))).replace(
    '<xs:element minOccurs="0" name="nodes" type="xs:int"/>',
    nodes,
  );
  expect(wsdl).toContain(nodes);
  expect(definitionsIn(wsdlOf((await importText(wsdl)).contracts[0]))).toEqual(definitionsIn(wsdl));
});

test.each([
  ['header', withHeader(t.string)],
  ['bare part', operation({ style: 'bare', params: [param('Tenant', t.string)] })],
])('so does one that is a %s', async (_, call) => {
  const nodes = `<xs:element name="Tenant" nillable="true"><xs:complexType mixed="true"><xs:sequence>
    <xs:any minOccurs="0" maxOccurs="unbounded" processContents="lax"/></xs:sequence><xs:anyAttribute/>
    </xs:complexType></xs:element>`;
  const wsdl = wsdlOf(shop(call)).replace(/<xs:element name="Tenant"[^>]*>/, nodes);
  expect(wsdl).toContain(nodes);
  expect(definitionsIn(wsdlOf((await importText(wsdl)).contracts[0]))).toEqual(definitionsIn(wsdl));
});

test('an rpc operation lists its parameters, so that an out one is not taken for the result', () => {
  const params = [param('a', t.int), param('rest', t.int, { direction: 'out' }), param('b', t.int, { name: 'B' })];
  expect(wsdlOf(shop(operation({ style: 'rpc', params })))).toContain('parameterOrder="a rest B"');
});

describe('warnings', () => {
  const Colour = enumContract({ name: 'Colour', namespace, members: ['Red'] });
  const Shape = xml.type({ name: 'Shape', namespace, members: { Id: xml.attribute(t.int) } });
  const Line = dataContract({ name: 'Line', namespace, members: { Count: t.int } });
  const Reply = messageContract({ name: 'Reply', body: { Count: t.int } });

  async function warningsOf(contract) {
    const warnings = [];
    await publish(contract, { onWarning: ({ message }) => warnings.push(message) });
    return warnings;
  }

  test.each([
    ['the xml.type Shape beside its data contracts', takes({ a: Shape, b: Line })],
    ['"Tenant" is an enum or a struct', withHeader(Colour)],
    ['"a" is an enum or a struct', takes({ a: t.timeSpan }, undefined, { style: 'bare' })],
    ['are both {urn:shop}Call', takes({ a: dataContract({ name: 'Call', namespace, members: {} }) })],
    ['only its reply has a wrapper', takes({ a: t.message }, Reply)],
  ])('a host says that %s, unless the style was chosen', async (cause, call) => {
    expect(await warningsOf(shop(call))).toEqual([expect.stringContaining(cause)]);
    expect(await warningsOf(shop(call, { schemaStyle: 'xmlSerializer' }))).toEqual([]);
  });

  test.each([
    ['an abstract type', pay],
    ['a nullable enum in a header', withHeader(t.nullable(Colour))],
    ['a guid in a header', withHeader(t.guid)],
    ['xml.type alone', takes({ a: Shape })],
    ['an xml.type as a fault', takes({ a: Line }, undefined, { faults: [Shape] })],
  ])('%s is no cause', async (_, call) => {
    expect(await warningsOf(shop(call))).toEqual([]);
  });
});
