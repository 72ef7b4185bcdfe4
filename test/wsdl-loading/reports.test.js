import { getEventListeners } from 'node:events';
import { inspect } from 'node:util';
import { describe, expect, test, vi } from 'vitest';
import { parseConfig } from 'channel-factory/config';
import { importWsdl } from 'channel-factory/wsdl';
import { failureOf } from '../support/styles.js';
import { complexType, wsdlWith } from '../wsdl/documents.js';
import { importing, schema, site, uses } from './support.js';

const [KEY, PASSWORD] = ['key-0123456789', 'pass word&471108'];
const BASIC = Buffer.from(`ada:${PASSWORD}`).toString('base64');
const ECHO = `${KEY} ${encodeURIComponent(PASSWORD)} ${BASIC}`;
const SECRETS = new RegExp(`0123456789|471108|${BASIC.slice(4, 20)}`);
const repeat = (count, make) => Array.from({ length: count }, (_, at) => make(at)).join('');

describe('a server that echoes the request', () => {
  async function importFrom(page) {
    const { origin } = await site({ [`/a?key=${KEY}`]: page });
    return importWsdl(`${origin}/a?key=${KEY}`, { credentials: { userName: 'ada', password: PASSWORD } });
  }

  test.each([
    ['a status text', (_, response) => response.writeHead(500, `No ${ECHO}`).end(), /HTTP 500 No \*\*\*/],
    ['a redirect', (_, response) => response.writeHead(302, { location: `/${ECHO}` }).end(), /HTTP 404/],
    ['a challenge', (_, response) => response.writeHead(401, { 'www-authenticate': KEY }).end(), /HTTP 401/],
    ['a page', `<error xmlns="${ECHO}"/>`, /Expected a WSDL/],
    ['malformed XML', `<a></${KEY}>`, /\*\*\*/],
    ['malformed HTTP', ({ socket }) => socket.end(`${ECHO}\r\n\r\n`), /did not answer in HTTP/],
  ])('in %s shows no secret in the error', async (_, page, message) => {
    const error = await failureOf(importFrom(page));
    expect(error.message).toMatch(message);
    expect(inspect(error, { depth: 9 })).not.toMatch(SECRETS);
  });

  test('in its schema shows none in notices or comments', async () => {
    const type = `<complexType name="T"><annotation><documentation>For ${ECHO}</documentation></annotation></complexType>`;
    const result = await importFrom(schema('urn:a', uses('urn:b', 'b?sig=other471108') + type));
    expect(result.notices).toEqual([expect.stringContaining('The import of b?*** was not found')]);
    expect(result.toTypeScript()).toContain('/** For ***');
    expect(result.notices + result.toTypeScript()).not.toMatch(SECRETS);
  });
});

test("a WSDL's control characters forge no line, and reach no generated code", async () => {
  const { origin } = await site({ '/a.wsdl': importing(uses('urn:b&#xA;error: x'), complexType('T', {})) });
  expect((await importWsdl(`${origin}/a.wsdl`)).notices).toEqual([expect.stringContaining('urn:b\\nerror: x')]);
  const error = await failureOf(importWsdl(wsdlWith('<complexType name="T"><all maxOccurs="a&#xA;b"/></complexType>')));
  expect(error.message).toContain('"a\\nb"');
  const values =
    '<simpleType name="T"><restriction base="string"><enumeration value="a&#x9B;"/></restriction></simpleType>';
  const code = (await importWsdl(wsdlWith(values, { documentation: 'b&#x1B;&#x202E;' }))).toTypeScript();
  expect(code).toContain("'a\\u009b'");
  expect(code).toContain('b\\u001b\\u202e');
});

test("a config file's secrets and line breaks stay out of its notices", () => {
  const settings = 'connectionString="471108" store="Server=s;Pwd=471108" url="a?key=471108" mode="a&#xA;b"';
  const { notices } = parseConfig(`<system.serviceModel><client ${settings}/></system.serviceModel>`);
  expect(notices.map(({ message }) => message)).toEqual(
    ['connectionString', 'store', 'url', 'mode="a\\nb"'].map((shown) => `config:1: ${shown} of <client> is ignored.`),
  );
});

test('failing listeners change nothing, and nothing stays on the signal', async () => {
  const printed = vi.spyOn(console, 'error').mockImplementation(() => {});
  const { origin } = await site({ '/a.xsd': schema('urn:a', uses('urn:b') + complexType('T', {})) });
  const { signal } = new AbortController();
  const onNotice = () => {
    throw new Error('thrown');
  };
  const onProgress = () => Promise.reject(new Error('rejected'));
  const result = await importWsdl(`${origin}/a.xsd`, { onNotice, onProgress, signal });
  expect([result.types.length, result.notices.length, printed.mock.calls.length]).toEqual([1, 1, 2]);
  expect(getEventListeners(signal, 'abort')).toEqual([]);
  printed.mockRestore();
});

test('a small file that stands for a huge module is refused', async () => {
  const values = repeat(10_000, (at) => `<enumeration value="v${at}"/>`);
  const flags = `<simpleType name="T"><list><simpleType><restriction base="string">${values}</restriction></simpleType></list></simpleType>`;
  expect((await failureOf(importWsdl(wsdlWith(flags)))).message).toMatch(/stands for more than \d+ members/);
});
