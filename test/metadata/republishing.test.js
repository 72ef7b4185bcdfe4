// A WSDL that is imported and hosted keeps its schemas. The expected schemas are the imported ones, whose annotation
// has the form of .NET Framework's SchemaExporter.
import { dataContract, serviceContract, t } from 'channel-factory';
import { basicHttpBinding } from 'channel-factory/http';
import { importWsdl } from 'channel-factory/wsdl';
import { expect, test } from 'vitest';
import { takes } from '../support/hosting.js';
import { definitionsIn, wsdlOf } from './definitions.js';
import { documentsAt, get, HTTP, importText, publish } from './support.js';

const Line = dataContract({ name: 'Line', namespace: 'urn:data', members: { Sku: t.int } });
const Shop = serviceContract({ name: 'IShop', operations: { Add: takes({ line: Line, count: t.int }) } });
const ADDITIONS = `<xs:simpleType name="Sku"><xs:restriction base="xs:int"><xs:maxInclusive value="99"/></xs:restriction></xs:simpleType>
  <xs:complexType name="Unreached"><xs:annotation><xs:appinfo>
    <Surrogate xmlns="http://schemas.microsoft.com/2003/10/Serialization/">hint</Surrogate>
  </xs:appinfo></xs:annotation><xs:sequence/></xs:complexType>`;
const ORIGINAL = wsdlOf(Shop)
  .replace('minOccurs="0" name="count"', 'minOccurs="1" name="count"')
  .replace('name="Sku" type="xs:int"', 'name="Sku" type="tns:Sku"')
  .replace('<xs:complexType name="Line"', `${ADDITIONS}$&`);

const contractIn = async (wsdl) => (await importText(wsdl)).contracts[0];
const publishedAt = async (address) => definitionsIn(...(await documentsAt(address)));

test('required parameters, facets, annotations and unreached types are in every form of the metadata', async () => {
  const expected = definitionsIn(ORIGINAL);
  expect(Object.keys(expected)).toEqual(expect.arrayContaining(['simpleType {urn:data}Sku']));
  const { address } = await publish(await contractIn(ORIGINAL));
  expect(definitionsIn((await get(`${address}?singleWsdl`)).text)).toEqual(expected);
  expect(await publishedAt(address)).toEqual(expected);
  for (const source of [`${address}?wsdl`, `${address}/mex`]) {
    const { contracts, notices } = await importWsdl(source);
    expect(notices).toEqual([]);
    expect(await publishedAt((await publish(contracts[0])).address)).toEqual(expected);
  }
});

test('an import that a schema forgot is added', async () => {
  const wsdl = ORIGINAL.replace('<xs:import namespace="urn:data"/>', '');
  expect(wsdl).not.toBe(ORIGINAL);
  const { address } = await publish(await contractIn(wsdl));
  expect((await get(`${address}?singleWsdl`)).text).toContain('<xs:import namespace="urn:data"/>');
});

test.each([
  [
    'an undefined name',
    (wsdl) => wsdl.replace('<xs:sequence/></xs:complexType>', '<xs:group ref="tns:Gone"/></xs:complexType>'),
  ],
  ['a name twice', (wsdl) => wsdl.replace(ADDITIONS, ADDITIONS + ADDITIONS)],
  ['a draft', (wsdl) => wsdl.replaceAll('2001/XMLSchema', '1999/XMLSchema')],
])('schemas with %s give way to those of the descriptors', async (_, spoil) => {
  const contract = await contractIn(spoil(ORIGINAL));
  expect(await publishedAt((await publish(contract)).address)).toEqual(definitionsIn(wsdlOf(contract)));
});

test('so do they beside a contract from elsewhere', async () => {
  const Health = serviceContract({ name: 'IHealth', operations: { Check: takes({}) } });
  const endpoints = [
    [basicHttpBinding(), HTTP],
    [basicHttpBinding(), `${HTTP}/health`, { contract: Health, service: { Check() {} } }],
  ];
  const { address } = await publish(await contractIn(ORIGINAL), { endpoints });
  expect(Object.keys(await publishedAt(address))).toEqual(
    expect.arrayContaining(['element {http://tempuri.org/}Check', 'element {http://tempuri.org/}Add']),
  );
});
