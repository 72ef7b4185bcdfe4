import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createTextReader, createTextWriter, escapeText, xmlName } from '../../src/xml/index.js';
import { createMutator } from '../fuzz/harness.js';
import { errorOf, eventsOf, saxesEventsOf } from './support.js';

const space = fc.constantFrom('', '', ' ', '\r\n\t');
const name = fc.tuple(fc.constantFrom('', '', 'a:', 'long:'), fc.constantFrom('x', 'y-1.', 'é', '名前', '__proto__'));
const run = (...more) =>
  fc.string({ unit: fc.constantFrom(...'ab 1>]\t\n\ré€🚚', '\r\n', '&amp;', '&lt;', '&#13;', '&#x1F69A;', ...more) });
const attribute = fc.oneof(
  fc.tuple(name, space, run("'")).map(([parts, gap, value]) => ` ${parts.join('')}${gap}=${gap}"${value}"`),
  fc.tuple(fc.constantFrom('', ':a', ':long'), fc.constantFrom('u', 'v')).map(([p, uri]) => ` xmlns${p}='${uri}'`),
);
const { element } = fc.letrec((tie) => ({
  element: fc
    .tuple(name, fc.array(attribute, { maxLength: 2 }), space, fc.option(fc.array(tie('node'), { maxLength: 4 })))
    .map(([parts, attributes, gap, nodes]) => {
      const start = `<${parts.join('')}${attributes.join('')}${gap}`;
      return nodes ? `${start}>${nodes.join('')}</${parts.join('')}${gap}>` : `${start}/>`;
    }),
  node: fc.oneof(
    { maxDepth: 4 },
    run('"'),
    run('<').map((text) => `<![CDATA[${text}]]>`),
    run('-').map((text) => `<!--${text}-->`),
    tie('element'),
  ),
}));
const document = element.map((content) => `<r xmlns:a="u" xmlns:long="w">${content}</r>`);

function outcome(parse) {
  try {
    return parse();
  } catch {
    return 'malformed';
  }
}
const ours = (xml) => outcome(() => eventsOf(createTextReader(xml)));
const theirs = (xml) => outcome(() => saxesEventsOf(xml));

describe('the reader agrees with saxes', () => {
  test('on generated documents', () => {
    fc.assert(
      fc.property(document, (xml) => void expect(ours(xml)).toEqual(theirs(xml))),
      { seed: 1, numRuns: 1000 },
    );
  });

  test('on damaged documents', () => {
    const tokens = ['<', '>', '/', '&', ';', '"', '=', ':', ' ', '--', ']]>', 'xmlns', 'xml:'];
    const next = createMutator({ seeds: fc.sample(document, { seed: 2, numRuns: 100 }), tokens }, 1);
    for (let index = 0; index < 5000; index++) {
      const xml = next().toString();
      // Where we differ on purpose: instructions, and references to the characters that XML forbids.
      if (/<\?|&#(x1?[\da-f]|[12]?\d|3[01]);/i.test(xml.replaceAll('&#13;', ''))) continue;
      // Where saxes is lax: it trims a namespace, and lets any name character begin a local name.
      if (/xmlns[^=]*=\s*['"](\s|[^'"]*\s['"])|:[\d.-]/.test(xml)) continue;
      expect(ours(xml), xml).toEqual(theirs(xml));
    }
  });
});

test('saxes reads what the writer writes', () => {
  const text = fc.string({ unit: fc.constantFrom(...'a <>&"\'\t\n\r]é🚚'), minLength: 1, maxLength: 100, size: 'max' });
  const property = fc.property(text, (value) => {
    const writer = createTextWriter();
    writer.startElement(xmlName('a', 'urn:a&'));
    writer.writeAttribute(xmlName('b', 'urn:b'), value);
    writer.writeString(value);
    const events = saxesEventsOf(Buffer.from(writer.finish()).toString());
    expect(events).toEqual([['start', 'urn:a&', 'a', [['urn:b', 'b', value]]], value, ['end']]);
  });
  fc.assert(property, { seed: 1 });
});

test('characters that XML forbids are references, as in .NET', () => {
  expect(escapeText('\0\x01\r\ufffe')).toBe('&#x0;&#x1;&#xD;&#xFFFE;');
  expect(createTextReader('<a>&#x0;&#x1;&#xD;&#xFFFE;</a>').readString()).toBe('\0\x01\r\ufffe');
});

test('two references may name the halves of a surrogate pair', () => {
  expect(createTextReader('<a>&#55357;&#56986;</a>').readString()).toBe('🚚');
});

test.each([
  ['<!DOCTYPE a [<!ENTITY x "y">]><a/>', 'A DTD (<!DOCTYPE>) is not allowed (line 1, column 1).'],
  ['<a>\r\n é<b></c></a>', 'Expected the end tag "</b>" (line 2, column 6).'],
  [
    '<a>\n&nbsp;</a>',
    'A reference is not defined: XML has &lt; &gt; &amp; &quot; &apos; and numbers (line 2, column 1).',
  ],
  ['<a>&#xD800;</a>', 'A reference names half of a surrogate pair (line 1, column 4).'],
  ['<a><?go?></a>', 'A SOAP message cannot hold a processing instruction (line 1, column 4).'],
  ['<a>\x01</a>', 'The control character 0x1 is not allowed (line 1, column 4).'],
  ['<a b="" c="" d="" e="" f="" g="" h="" i="" b=""/>', 'The attribute "b" appears twice (line 1, column 1).'],
  ['<a/><b/>', 'A document has only one root element (line 1, column 5).'],
  ['<a><b>1', 'The XML ends too soon (line 1, column 8).'],
  ['', 'The XML ends too soon (line 1, column 1).'],
  [Buffer.from('<a>caf\xe9</a>', 'latin1'), 'The text is not valid UTF-8 (line 1, column 4).'],
])('refuses %j', (xml, message) => {
  expect(errorOf(() => createTextReader(xml).readToEnd())).toMatchObject({ code: 'INVALID_XML', message });
});

test.each([
  [(index) => ` a${index}=""`, 16_384, 'attributes'],
  [(index) => ` xmlns:a${index}="u"`, 65_536, 'declarations'],
])('an element cannot fill the heap, case %#', (attribute, limit, what) => {
  const attributes = Array.from({ length: limit }, (_, index) => attribute(index)).join('');
  expect(createTextReader(`<a${attributes}/>`).localName).toBe('a');
  expect(() => createTextReader(`<a${attributes}${attribute(limit)}/>`)).toThrow(
    new RegExp(`more than ${limit} .*${what}`),
  );
});

test('the short cut for numbers gives what the engine parses', () => {
  const digits = fc.stringMatching(/^-?\d{1,10}(\.\d{0,10})?$/);
  fc.assert(
    fc.property(digits, (text) => Object.is(createTextReader(`<a>${text}</a>`).readDouble(), Number(text))),
    { seed: 1, numRuns: 2000 },
  );
});
