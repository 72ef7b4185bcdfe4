import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { folderOf } from '../support/folders.js';
import { importing, load, schema, site, uses } from './support.js';

const XSD = 'http://www.w3.org/2001/XMLSchema';
const loadText = (text) => load(folderOf({ 'a.xsd': text })('a.xsd'));

describe('a DOCTYPE', () => {
  test('is skipped with nothing fetched, and the lines after it keep their numbers', async () => {
    const { origin, requests } = await site();
    const doctype = `<!DOCTYPE schema SYSTEM "${origin}/a.dtd" [\n<!-- it's ]> --><!ENTITY % p SYSTEM "${origin}/p"> %p;\n<!ENTITY b "]>">]>`;
    const path = folderOf({ 'a.xsd': `<?xml version="1.0"?>${doctype}\n${schema('urn:a')}` });
    const { documents, notices } = await load(path('a.xsd'), { allowNetwork: true });
    expect([documents[0].root.line, notices, requests]).toEqual([4, [], []]);
  });

  test('lends its internal entities, also to the search among neighbours', async () => {
    const doctype = `<!DOCTYPE schema [<!ENTITY stem 'urn:"'><!ENTITY own "&stem;a">]>`;
    const content = '<annotation>&own;<![CDATA[&own;]]>&amp;</annotation>';
    const path = folderOf({
      'main.wsdl': importing(uses('urn:a')),
      'a.xsd': doctype.replace('"', '') + schema('&own;', content),
    });
    expect((await load(path('main.wsdl'))).namespaces).toEqual(['urn:main', 'urn:a']);
    const { documents, namespaces } = await loadText(doctype + schema('&own;', content));
    expect([namespaces, documents[0].root.element().text]).toEqual([['urn:"a'], 'urn:"a&own;&']);
  });

  const doubling = Array.from({ length: 14 }, (_, at) => `<!ENTITY e${at} "${`&e${at + 1};`.repeat(10)}">`).join('');
  test.each([
    [`${doubling}<!ENTITY e14 "">`, /a\.xsd: The entities of its DOCTYPE stand for more than/],
    ['<!ENTITY e0 "&e0;">', /nest more than 16 deep/],
    ['<!ENTITY e0 SYSTEM "a.xsd">', /a\.xsd: A reference is not defined/],
  ])('cannot multiply text or bring in a file: %#', async (entities, message) => {
    await expect(loadText(`<!DOCTYPE schema [${entities}]>${schema('urn:a', '&e0;')}`)).rejects.toThrow(message);
  });
});

test.each([
  [schema('urn:a', '<element/>').replace('2001', '1999'), /Took the namespace ".*1999\/XMLSchema"/],
  [schema('urn:a', '<element/>').replace('2001', '2000/10'), /Took the namespace ".*2000\/10\/XMLSchema"/],
  [schema('urn:a', '<element/>').replace('http:', 'https:'), /Took the namespace "https:/],
  [schema('urn:a', '<q:element name="a"/>'), /The prefix "q" is not declared\. Took it for/],
  [schema('urn:a', '<element vendor:note="a"/>'), /The prefix "vendor" is not declared.*unknown extension/],
  [schema('urn:a', '<element/>').replace('xmlns=', 'xmlns:xs='), /in their usual namespaces/],
  [schema('urn:a', '<element name="a\x0b"/>'), /Dropped the control characters/],
  [`<!-- Licence -->\n<?xml version="1.0"?>${schema('urn:a', '<element/>')}`, /before its XML declaration/],
])('a slip in the text is mended with a notice: %#', async (text, notice) => {
  const { documents, notices } = await loadText(text);
  expect(documents[0].root.elements('element', XSD)).toHaveLength(1);
  expect(notices).toEqual([expect.stringMatching(notice)]);
});

test('an ampersand that was not escaped stands for itself', async () => {
  const { documents, notices } = await loadText(
    schema('urn:a?b=1&c=2', '<annotation>&nbsp;&amp;&#65;<![CDATA[&]]></annotation>'),
  );
  const { root } = documents[0];
  expect([root.attribute('targetNamespace'), root.element().text]).toEqual(['urn:a?b=1&c=2', '&nbsp;&A&']);
  expect(notices).toEqual([expect.stringContaining('begins no reference')]);
});

test('a file that is not the UTF-8 that it claims to be is read as windows-1252', async () => {
  const file = folderOf({ 'a.xsd': schema('urn:größe') })('a.xsd');
  writeFileSync(file, readFileSync(file, 'utf8'), 'latin1');
  expect(await load(file)).toMatchObject({ namespaces: ['urn:größe'], notices: [expect.stringMatching('1252')] });
});

test.each([
  ['Reference.svcmap', '<Metadata><MetadataFile FileName="new.xsd" SourceUrl="URL"/></Metadata>'],
  ['Reference.svcmap', '<Metadata><MetadataFile FileName="new.xsd" SourceUrl="net.tcp://localhost/mex"/></Metadata>'],
  ['Reference.map', '<Results><DiscoveryClientResult filename="new.xsd" url="URL"/></Results>'],
])('%s tells a saved document from a stale copy: %#', async (name, entries) => {
  const url = 'http://localhost:1/shop?xsd=xsd0';
  const path = folderOf({
    'main.wsdl': importing(uses('urn:a', url)),
    'main1.xsd': schema('urn:a', '<element name="A" type="string"/>'),
    'new.xsd': schema('urn:a', '<element name="A" type="int"/>'),
    [name]: `<Map>${entries.replace('URL', url)}</Map>`,
  });
  const { documents, notices } = await load(path('main.wsdl'));
  expect([documents[1].root.element().attribute('type'), notices]).toEqual(['int', []]);
});

test('the schemas of xmlmime and WS-Addressing need no file', async () => {
  const namespaces = ['http://www.w3.org/2005/05/xmlmime', 'http://www.w3.org/2005/08/addressing'];
  const path = folderOf({ 'main.wsdl': importing(uses(namespaces[0]), uses(namespaces[1], '/schemas/ws-addr.xsd')) });
  expect(await load(path('main.wsdl'))).toMatchObject({ namespaces: ['urn:main', ...namespaces], notices: [] });
});
