import { expect, test } from 'vitest';
import { parseXmlDocument, printXml } from '../../src/xml/index.js';
import { errorOf } from './support.js';

const declared = (charset) => `<?xml version="1.0" encoding="${charset}"?>`;
const text = '<a>é€</a>';
const utf16 = (xml) => Buffer.from(xml, 'utf16le');
const western = (prolog = '') => Buffer.from(`${prolog}<a>\xe9\x80</a>`, 'latin1');

test.each([
  ['UTF-8 with a mark, labelled otherwise', Buffer.from(`\ufeff${text}`), 'iso-8859-1'],
  ['UTF-8 that declares UTF-16', Buffer.from(declared('utf-16') + text)],
  ['UTF-16LE with a mark', utf16(`\ufeff${text}`)],
  ['UTF-16LE without one', utf16(declared('utf-16') + text), 'utf-16'],
  ['UTF-16BE with a mark', utf16(`\ufeff${text}`).swap16(), 'utf-8'],
  ['UTF-16BE without one', utf16(text).swap16()],
  ['windows-1252 by its declaration', western(declared('Windows-1252'))],
  ['ISO-8859-1 by its Content-Type', western(declared('utf-8')), 'ISO-8859-1'],
])('reads %s', (_, bytes, charset) => {
  expect(parseXmlDocument(bytes, { charset }).text).toBe('é€');
});

test.each([
  [western(), 'INVALID_XML', 'a.xml: The text is not valid UTF-8 (line 1, column 4).'],
  [utf16('<a>\ud800</a>'), 'INVALID_XML', 'a.xml: The text is not valid utf-16le.'],
  [western(declared('ebcdic')), 'NOT_SUPPORTED', 'a.xml: The charset "ebcdic" is not supported. Use UTF-8.'],
])('never replaces what it cannot decode, case %#', (bytes, code, message) => {
  expect(errorOf(() => parseXmlDocument(bytes, { source: 'a.xml' }))).toMatchObject({ code, message });
});

test('a tree has lines and namespaces, and passes over instructions', () => {
  const root = parseXmlDocument('<?xml-stylesheet href="a"?>\r\n<r xmlns:t="urn:t">\r<a/>\n<t:a type="t:T"/></r>');
  const second = root.element('a', 'urn:t');
  expect(root.elements('a').map(({ line }) => line)).toEqual([3, 4]);
  expect(second.parent).toBe(root);
  expect(second.resolveQName(second.attribute('type'))).toEqual({ localName: 'T', namespace: 'urn:t' });
  expect(second.resolveQName('unknown:T')).toBeUndefined();
});

test('the printer indents elements and leaves text alone', () => {
  const root = parseXmlDocument('<r><a b="&quot;"><c> &lt; </c></a><m>x<i><j/></i></m></r>');
  expect(printXml(root)).toBe('<r>\n  <a b="&quot;">\n    <c> &lt; </c>\n  </a>\n  <m>x<i><j/></i></m>\n</r>');
});
