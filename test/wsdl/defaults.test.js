// XML Schema 1.0, part 1: a default stands for an empty element (3.3.1) or an absent attribute (3.2.1).
import { serviceContract, t } from 'channel-factory';
import { importWsdl } from 'channel-factory/wsdl';
import { expect, test } from 'vitest';
import { bodySerializer } from '../../src/serialization/index.js';
import { ENCODINGS } from '../serialization/support.js';
import { serve, takes } from '../support/hosting.js';
import { wsdlWith } from './documents.js';

const SCHEMA = `
  <complexType name="Price"><simpleContent><extension base="decimal">
    <attribute name="currency" type="string" default="EUR"/>
  </extension></simpleContent></complexType>
  <complexType name="T"><sequence>
    <element name="count" type="int" default="5"/>
    <element name="version" type="int" fixed="2"/>
    <element name="at" type="dateTime" default="2020-01-01T00:00:00Z" nillable="true" maxOccurs="2"/>
    <element name="note" type="string" default="a &amp; b" minOccurs="0"/>
    <element name="price" type="a:Price" default="1.50"/>
  </sequence>
  <attribute name="level" type="int" default="3"/><attribute name="flawed" type="int" default=""/></complexType>`;

test.each(Object.keys(ENCODINGS))('defaults are read in %s XML', async (encoding) => {
  const { createReader, createWriter } = ENCODINGS[encoding];
  const [{ description }] = (await importWsdl(wsdlWith(SCHEMA))).contracts;
  function read(attributes, content) {
    const writer = createWriter();
    writer.writeXml(
      `<value xmlns="urn:a" xmlns:i="http://www.w3.org/2001/XMLSchema-instance" ${attributes}>${content}</value>`,
    );
    return bodySerializer(description.operations[0].request).read(createReader(writer.finish()))[0];
  }
  expect(read('', '<count/><version></version><at/><at i:nil="true"/><note/><price/>')).toEqual({
    level: 3,
    count: 5,
    version: 2,
    at: [new Date('2020-01-01T00:00:00Z'), null],
    note: 'a & b',
    price: { currency: 'EUR', value: '1.50' },
  });
  expect(read('level="0"', '<count>0</count><version>2</version><price currency="USD">2</price>')).toEqual({
    level: 0,
    count: 0,
    version: 2,
    at: [],
    price: { currency: 'USD', value: '2' },
  });
});

test('generated code has them', async () => {
  const code = (await importWsdl(wsdlWith(SCHEMA))).toTypeScript();
  expect(code).toContain("count: xml.withDefault(t.int, '5')");
  expect(code).toContain("level: xml.attribute(t.optional(xml.withDefault(t.int, '3')))");
});

test("a WCF operation's parameters may be absent, as its schema says", async () => {
  const contractOf = (params) => serviceContract({ name: 'I', operations: { Op: takes(params, t.int) } });
  const service = { Op: (_, since) => since.getUTCFullYear() };
  const original = await serve(contractOf({ n: t.int, since: t.dateTime }), service, {
    transport: 'http',
    metadata: true,
  });
  const imported = await importWsdl(`${original.address}?wsdl`);
  expect(imported.toTypeScript()).toContain("param('since', t.dateTime, { isRequired: false })");
  const host = await serve(imported.contracts[0], service);
  const older = host.factoryOf({}, contractOf({ n: t.int })).createChannel();
  expect([await older.Op(5), host.warnings.length]).toStrictEqual([1, 1]);
});
