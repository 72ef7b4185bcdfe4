import { DOMParser } from '@xmldom/xmldom';
import xpath from 'xpath';
import { describe, expect, test } from 'vitest';
import { basicHttpBinding } from 'channel-factory/http';
import { compileXPath } from '../../extensions/routing/xpath/filter.js';

const context = { binding: basicHttpBinding(), address: 'http://localhost/shop', headers: [] };
const routed = (body) => ({ message: { action: 'urn:buy', body }, context });
const matches = (expression, body) => compileXPath(expression, { p: 'urn:p' })(routed(body));

describe('agrees with the package on a full DOM', () => {
  const body =
    '<r xml:lang="en-GB"><a n="1">x<a n="2"><b>3</b><b>4</b></a>y</a><a n="3" id="k"><b>5</b></a><p:c xmlns:p="urn:p">6</p:c></r>';
  const document = new DOMParser().parseFromString(body, 'text/xml');
  const select = xpath.useNamespaces({ p: 'urn:p' });

  test.each([
    '//b',
    '//b[1]',
    '//b[last()]',
    '//b[position() = 2]',
    '//b[1 + 1]',
    '(//b)[3]',
    '//a[b = 4]',
    '//a//b',
    '//b/..',
    '//b/ancestor::a[1]/@n',
    '(//b/ancestor::a)[1]/@n',
    '//b/preceding::b[1]',
    '//p:c/preceding::a[2]/@n',
    '//a[@n = 3]/@n/preceding::b',
    '//b/following::b',
    '//b/preceding-sibling::b',
    '//a/text()',
    '//p:c | //b | //a/b',
    '//b[. > //a/@n][. != 4]',
    "//b[lang('en')]",
    "id('k')/b",
    "//a[translate(normalize-space(), 'xy', 'XY') = 'X34Y']",
    "//*[name() = 'p:c']/namespace::p",
  ])('%s', (path) => {
    const nodes = select(path, document);
    expect(nodes.length).toBeGreaterThan(0);
    const values = nodes.map((node, at) => `(${path})[${at + 1}] = '${node.textContent ?? node.nodeValue}'`);
    expect(matches([`count(${path}) = ${nodes.length}`, ...values].join(' and '), body)).toBe(true);
    expect(matches(`count(${path}) != ${nodes.length}`, body)).toBe(false);
  });
});

test.each([
  ['a\u2028b', 'a\u2028b'],
  ['a\u0085b', 'a\u0085b'],
  ['a&#xD;&#xA;b', 'a\r\nb'],
  ['&#x0;&#x1F600;&amp;lt;', '\0\u{1F600}&lt;'],
])('the text %j is compared as it is', (xml, text) => {
  expect(matches(`//v = "${text}" and //v/@w = "${text}"`, `<v w="${xml}">${xml}</v>`)).toBe(true);
  expect(matches('//v = "a\nb"', `<v>${xml}</v>`)).toBe(false);
});

test('a namespace declaration is no attribute', () => {
  expect(matches('count(//v/@*) = 1', '<v xmlns:q="urn:q" w="1"/>')).toBe(true);
});

test("WCF's functions see the message", () => {
  expect(matches("sm:action() = 'urn:buy' and sm:to() = 'http://localhost/shop' and sm:body()/v", '<v/>')).toBe(true);
});

test.each([
  ['//a[lower-case(.) = "a"]', /calls lower-case\(\)/],
  ['//a[p:f()]', /calls p:f\(\)/],
  ['//a[. = $v]', /variable \$v/],
  ['//a[q:*]', /prefix "q"/],
  ['//a[q:f()]', /prefix "q"/],
  ['//a[contains(.)]', /contains expects/],
  ['//a[count(1)]', /count expects/],
  ['//a[string(.)/b]', /only a node-set/],
])('%s is refused before any message', (expression, message) => {
  expect(() => compileXPath(expression, { p: 'urn:p' })).toThrow(
    expect.objectContaining({ code: 'INVALID_CONFIGURATION', message: expect.stringMatching(message) }),
  );
});

describe('work', () => {
  const body = `<put>${'<a>1</a>'.repeat(20_000)}</put>`;

  test.each(["//*[local-name() = 'put']", 'count(//a | //put/*/..) = 20001', '//a[. = /*/*/put/a[last()]]'])(
    '%s stays within the allowance for 20,000 elements',
    (expression) => expect(matches(expression, body)).toBe(true),
  );

  test.each(['//a[. != preceding::a]', '//a != //a', '//a/following-sibling::a'])('%s gets a fault', (expression) => {
    expect(() => matches(expression, body)).toThrow(/would take more than \d+ steps/);
  });
});
