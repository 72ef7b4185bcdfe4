import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

/** A WSDL with every schema shape that data contracts lack. */
export const library = fileURLToPath(new URL('fixtures/library.wsdl', import.meta.url));

/** The WSDL that CoreWCF published for one of the recorded services. */
export const recorded = (name) =>
  fileURLToPath(new URL(`../captures/recordings/wsdl/${name}/singleWsdl.xml`, import.meta.url));

/** A folder that lasts for the current test. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'wsdl-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** Writes a WSDL whose one operation echoes the type `a:T` of `schema`, which starts on line 2. */
export function wsdlWith(schema, { portType = 'IEcho', operation = 'echo', documentation = '' } = {}) {
  const file = join(scratchFolder(), 'service.wsdl');
  const namespaces =
    'xmlns:w="http://schemas.xmlsoap.org/wsdl/" xmlns="http://www.w3.org/2001/XMLSchema" xmlns:a="urn:a"';
  writeFileSync(
    file,
    `<w:definitions targetNamespace="urn:a" ${namespaces}><w:types><schema targetNamespace="urn:a" elementFormDefault="qualified">
    ${schema}
    <element name="value" type="a:T"/></schema></w:types>
    <w:message name="value"><w:part name="value" element="a:value"/></w:message>
    <w:portType name="${portType}"><w:operation name="${operation}"><w:documentation>${documentation}</w:documentation>
    <w:input message="a:value"/><w:output message="a:value"/></w:operation></w:portType></w:definitions>`,
  );
  return file;
}

/** A schema whose type `T` has fixed values of every kind. */
export const FIXED_VALUES = `
  <simpleType name="Level"><restriction base="string"><enumeration value="Low"/><enumeration value="High"/></restriction></simpleType>
  <complexType name="T"><sequence>
    <element name="Id" type="string" fixed="it's"/><element name="Major" type="int" fixed=" 17 "/>
    <element name="Minor" type="integer" fixed="0"/><element name="Live" type="boolean" fixed="0"/>
    <element name="Hint" type="string" fixed="x" minOccurs="0"/>
    <element name="Since" type="dateTime" fixed="2020-01-01T00:00:00Z" minOccurs="0"/>
  </sequence>
  <attribute name="level" type="a:Level" fixed="High" use="required"/><attribute name="unit" fixed="kg"/></complexType>`;

/** A complex type with these members, given as `{ name: type }`. */
export function complexType(name, members) {
  const elements = Object.entries(members).map(([key, type]) => `<element name="${key}" type="${type}"/>`);
  return `<complexType name="${name}"><sequence>${elements.join('')}</sequence></complexType>`;
}
