// Messages whose signatures are right, and which a host must still refuse, or must still take.
import {
  customBinding,
  header,
  messageContract,
  operation,
  param,
  serviceContract,
  t,
  withOptions,
  withTextOptions,
} from 'channel-factory';
import { basicHttpBinding, wsHttpBinding } from 'channel-factory/http';
import { tcpTransport } from 'channel-factory/tcp';
import { expect, test, vi } from 'vitest';
import { canonicalXml, readCanonicalXml } from '../../src/protocols/ws-security/xml/canonical-xml.js';
import { FRAMEWORK_SPELLING } from '../../src/protocols/ws-security/xml/framework-text.js';
import { createTextReader, parseXmlDocument } from '../../src/xml/index.js';
import { passTime, refusal } from '../security/support/clients.js';
import { failureOf } from '../support/styles.js';
import { account, between, direct, factoryOf, hostOf, keys, post } from './support.js';

const Note = messageContract({
  name: 'Note',
  headers: { tenant: header(t.nullable(t.string)) },
  body: { text: t.string },
});
const echo = operation({ params: [param('text', t.string)], returns: t.string });
const Desk = serviceContract({
  name: 'IDesk',
  operations: { echo, note: operation({ params: [param('note', Note)], returns: Note }) },
});
const desk = { echo: (text) => text, note: (note) => note };

const NO_CONTEXT = { establishSecurityContext: false };
const ws = (...security) => wsHttpBinding({ security: direct(...security) });
const UNVERIFIED = refusal(/InvalidSecurity\): The security of the message could not be verified/);
const inSecurity = (xml, content) => xml.replace('</o:Security>', `${content}</o:Security>`);
const inHeader = (xml, content) => xml.replace('<o:Security ', `${content}<o:Security `);

/** A channel whose calls are kept in `sent`, and leave as `change(xml, earlierCalls)`. */
async function relayed(binding, change = (xml) => xml, options = {}) {
  const served = await hostOf(Desk, desk, binding, options);
  const [sent, replies] = [[], []];
  const via = await between(served.address, async (xml, forward) => {
    if (/\/RSTR?\//.test(xml)) return forward(xml);
    const changed = await change(xml, [...sent]);
    sent.push(xml);
    replies.push(await forward(changed));
    return replies.at(-1);
  });
  return { ...served, sent, replies, channel: factoryOf(Desk, binding, served.address, { via }).createChannel() };
}

/** A request's encrypted user name with its keys, under ids that another request does not have. */
const userNameIn = (xml) =>
  [
    /<e:EncryptedKey .*?<\/e:EncryptedKey>/,
    /<c:DerivedKeyToken u:Id="_ke".*?<\/c:DerivedKeyToken>/,
    /<e:EncryptedData(?:(?!<s:Body).)*?<\/e:EncryptedData>/,
  ]
    .map((part) => part.exec(xml)?.[0] ?? '')
    .join('')
    .replace(/(Id="|URI="#)_/g, '$1other');

test.each([
  ['another key', direct('userName', { ...NO_CONTEXT, includeNonce: true }), /another token/],
  [
    'the same key',
    { mode: 'message', clientCredential: 'userName', ...NO_CONTEXT, includeNonce: true },
    /UsernameToken is not signed/,
  ],
])('a host does not say whether an added part under %s can be decrypted', async (_, security, cause) => {
  const add = (xml, [first]) => (first ? inSecurity(xml, userNameIn(first)) : xml);
  const { channel, refusals } = await relayed(wsHttpBinding({ security }), add);
  await channel.echo('a');
  await expect(channel.echo('b')).rejects.toMatchObject(UNVERIFIED);
  expect(refusals).toEqual([expect.stringMatching(cause)]);
});

test.each(['signBeforeEncrypt', 'encryptBeforeSign'])(
  'with %s, a stranger is not told that the cipher text which it has signed is XML',
  async (protectionOrder) => {
    const binding = basicHttpBinding({ security: direct('certificate', { protectionOrder }) });
    const { channel, refusals } = await relayed(binding, undefined, { tls: { ...keys.service, ca: keys.sts.cert } });
    await expect(channel.echo('a')).rejects.toMatchObject(UNVERIFIED);
    expect(refusals).toEqual([expect.stringContaining('tls.ca')]);
  },
);

test.each([
  ['headers of two megabytes', (xml) => inHeader(xml, `<a>${'a'.repeat(2 ** 21)}</a>`), /at most 2097152 bytes/],
  [
    'five signatures',
    (xml) => inSecurity(xml, /<Signature .*<\/Signature>/.exec(xml)[0].repeat(4)),
    /at most 4 signatures/,
  ],
  [
    "a contract's header in another namespace",
    (xml) => inHeader(xml, '<tenant xmlns="urn:a">b</tenant>'),
    /tenant is not signed/,
  ],
  [
    "a durable instance's id",
    (xml) => inHeader(xml, '<Context xmlns="http://schemas.microsoft.com/ws/2006/05/context"/>'),
    /Context is not signed/,
  ],
])('a request that is given %s is refused', async (_, change, cause) => {
  const { channel, refusals } = await relayed(ws('none', { protectionLevel: 'sign' }), change, { lenient: true });
  await expect(channel.echo('a')).rejects.toMatchObject(UNVERIFIED);
  expect(refusals).toEqual([expect.stringMatching(cause)]);
});

test('callers who are refused do not narrow the time in which a request is good', async () => {
  const binding = ws('userName', NO_CONTEXT);
  const delay = async (xml) => {
    passTime(1000);
    const credentials = { ...account, password: 'guess' };
    const stranger = factoryOf(Desk, binding, served.address, { credentials }).createChannel();
    for (const text of ['a', 'b']) await failureOf(stranger.echo(text));
    return xml;
  };
  const served = await relayed(binding, delay, { maxCachedNonces: 1 });
  expect(await served.channel.echo('a')).toBe('a');
});

test('a call under the key before a renewal cannot be replayed once it has had to be forgotten', async () => {
  const options = { maxCachedNonces: 1, securityContextLifetimeMs: 100_000 };
  const { channel, address, sent, refusals } = await relayed(ws('none'), undefined, options);
  await channel.echo('a');
  passTime(70_000);
  await channel.echo('b');
  expect((await post(address, sent[0])).status).toBe(500);
  expect(refusals).toEqual([expect.stringContaining('maxCachedNonces')]);
});

test('a reply that is sent back under its own key is no request', async () => {
  const { channel, address, sent, replies, refusals } = await relayed(ws('none'));
  await channel.echo('a');
  const token = /<c:SecurityContextToken.*?<\/c:SecurityContextToken>/.exec(sent[0])[0];
  expect((await post(address, inSecurity(replies[0].xml, token))).xml).toContain(':InvalidSecurity<');
  expect(refusals).toEqual([expect.stringContaining('not for a service')]);
});

test("an anonymous request cannot take over another's MessageID, and so its reply", async () => {
  const sameId = {
    name: 'sameId',
    host: (above) => above,
    client: (below) => (above) => {
      const port = below(above);
      const send = port.send.bind(port);
      port.send = (message, delivery) => send({ ...message, messageId: 'urn:a' }, delivery);
      return port;
    },
  };
  const settings = { transport: tcpTransport(), encoding: 'binary', security: direct('none', NO_CONTEXT) };
  const binding = customBinding({ ...settings, layers: [sameId] });
  const service = { ...desk, echo: vi.fn(() => new Promise(() => {})) };
  const { address, refusals } = await hostOf(Desk, service, binding);
  const channel = factoryOf(Desk, binding, address).createChannel();
  for (const text of ['a', 'b']) channel.echo(text).catch(() => {});
  await vi.waitFor(() => expect(refusals).toEqual([expect.stringContaining('MessageID is in use')]), 20_000);
  expect(service.echo.mock.calls.map(([text]) => text)).not.toContain('b');
});

test('callbacks without a security context are refused by name', async () => {
  const Chat = serviceContract({ name: 'IChat', operations: { echo }, callbacks: { hear: echo } });
  const binding = customBinding({
    transport: tcpTransport(),
    encoding: 'binary',
    security: direct('none', NO_CONTEXT),
  });
  const call = async () =>
    factoryOf(Chat, binding, 'net.tcp://127.0.0.1:1/')
      .createChannel({ callbacks: { hear: desk.echo } })
      .echo('a');
  await expect(call()).rejects.toThrow(/has callbacks.*establishSecurityContext/);
  await expect(hostOf(Chat, { echo: desk.echo }, binding)).rejects.toThrow(/has callbacks.*establishSecurityContext/);
});

test('a spelling that a signed envelope would not get is refused by name', () => {
  expect(() => withTextOptions(ws('none'), { envelopePrefix: 'soap' })).toThrow(/envelopePrefix with Message security/);
});

test("an encrypted header has the Security header's mustUnderstand, as .NET demands", async () => {
  const { channel, sent } = await relayed(ws('none'));
  await channel.note({ tenant: 'a', text: 'a' });
  expect(sent[0]).toContain('<k:EncryptedHeader s:mustUnderstand="1" ');
});

// The expected texts are from XmlDictionaryWriter.StartCanonicalization of .NET Framework.
test('characters that XML forbids are signed as .NET signs them', () => {
  const text = "&#x0;&#x1;&#x1F;&#x9;&#xA;&#xD;&#xFFFE;&gt;'";
  expect(canonicalXml(parseXmlDocument(`<a b="${text}">${text}</a>`))).toBe(
    `<a b="&#x0;&#x1;&#x1F;&#x9;&#xA;&#xD;&#xFFFE;>'">&#x0;&#x1;&#x1F;\t\n&#xD;&#xFFFE;&gt;'</a>`,
  );
});

test('a long text is digested in pieces that split no character', () => {
  const xml = `<a>x${'😀'.repeat(70_000)}&lt;<b></b></a>`;
  const pieces = [];
  readCanonicalXml(createTextReader(xml), (piece) => pieces.push(Buffer.from(piece)));
  expect(pieces.length).toBeGreaterThan(1);
  expect(Buffer.concat(pieces).equals(Buffer.from(xml))).toBe(true);
});

test('encrypted headers may have only so many elements', async () => {
  const { channel, refusals } = await relayed(ws('none'));
  const headers = [{ xml: `<tenant xmlns="http://tempuri.org/">${'<a/>'.repeat(10_000)}</tenant>` }];
  await expect(withOptions(channel, { headers }).echo('a')).rejects.toMatchObject(UNVERIFIED);
  expect(refusals).toEqual([expect.stringContaining('too much in encrypted headers')]);
});

test.each([
  [
    'double',
    '0.30000000000000004 1E+15 100000000000000 1E-05 0.0001 0.33333333333333331 4.94065645841247E-324 1.2345678901234568E+17 -0',
  ],
  ['float', '1E+07 1000000 0.333333343 0.1 16777216'],
])('a %s in binary XML is signed as .NET Framework spells it', (type, texts) => {
  const valueOf = type === 'float' ? Math.fround : Number;
  for (const text of texts.split(' ')) expect(FRAMEWORK_SPELLING[type](valueOf(text))).toBe(text);
});
