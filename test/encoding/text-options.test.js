// The expected spellings are those of PHP's SoapClient (SOAP-ENV, ns1, a declaration) and of SoapUI (soapenv).
import { SaxesParser } from 'saxes';
import { expect, onTestFinished, test, vi } from 'vitest';
import { ChannelFactory, FaultError, ServiceHost, customBinding, dataContract } from 'channel-factory';
import { serviceContract, t, withTextOptions } from 'channel-factory';
import { basicHttpBinding, httpTransport } from 'channel-factory/http';
import { netTcpBinding } from 'channel-factory/tcp';
import { takes } from '../support/hosting.js';
import { SOAP11, answering, envelope, post } from '../support/raw-http.js';

const Item = dataContract({
  name: 'Item',
  namespace: 'urn:d',
  members: { any: t.any, name: t.qname, none: t.nullable(t.int) },
});
const Echo = serviceContract({
  name: 'I',
  namespace: 'urn:t',
  operations: {
    Say: takes({ text: t.string }, t.string),
    Item: takes({ items: t.array(Item) }, t.array(Item)),
    Encoded: takes({ items: t.array(t.int) }, t.array(t.int), { style: 'rpcEncoded' }),
  },
});
const REPLY = envelope('<SayResponse xmlns="urn:t"><SayResult>hi</SayResult></SayResponse>');
const REQUEST = envelope('<Say xmlns="urn:t"><text>a</text></Say>');
const clientOf = (options, address) =>
  ChannelFactory.createChannel(Echo, withTextOptions(basicHttpBinding(), options), address);

async function sent(options, text = 'a') {
  const { address, requests } = await answering(REPLY);
  await clientOf(options, address).Say(text);
  return requests[0].body;
}

async function hosted(binding, address = 'http://127.0.0.1:0/') {
  const Say = (text) => {
    if (text === 'fault') throw new FaultError('No', { codes: ['Sender', { name: 'Own', namespace: 'urn:t' }] });
    return text;
  };
  const host = new ServiceHost(Echo, { Say, Item: (items) => items, Encoded: (items) => items });
  const endpoint = host.addEndpoint(binding, address);
  await host.open();
  onTestFinished(() => host.abort());
  return endpoint.address;
}

test("PHP's spelling", async () => {
  expect(await sent({ envelopePrefix: 'SOAP-ENV', prefixes: { ns1: 'urn:t' }, declaration: true })).toBe(
    `<?xml version="1.0" encoding="utf-8"?><SOAP-ENV:Envelope xmlns:SOAP-ENV="${SOAP11}" xmlns:ns1="urn:t">` +
      '<SOAP-ENV:Body><ns1:Say><ns1:text>a</ns1:text></ns1:Say></SOAP-ENV:Body></SOAP-ENV:Envelope>',
  );
});

test('no default namespaces, and no self-closing tags', async () => {
  expect(await sent({ defaultNamespaces: false, selfClosing: false }, '')).toBe(
    envelope('<ns1:Say xmlns:ns1="urn:t"><ns1:text></ns1:text></ns1:Say>'),
  );
});

test('CDATA, for markup or by name, is the same text to a conforming parser', async () => {
  expect(await sent({ cdata: true }, '<a/>')).toContain('<text><![CDATA[<a/>]]></text>');
  expect(await sent({ cdata: true }, 'a')).toContain('<text>a</text>');
  expect(await sent({ cdata: ['text'] }, 'a')).toContain('<text><![CDATA[a]]></text>');
  const tricky = '<]]>]]]>\r\n&é]]';
  let text = '';
  const parser = new SaxesParser();
  for (const event of ['text', 'cdata']) parser.on(event, (piece) => (text += piece));
  parser.write(await sent({ cdata: true }, tricky)).close();
  expect(text).toBe(tricky);
});

const XSI = 'http://www.w3.org/2001/XMLSchema-instance';
test.each([
  { envelopePrefix: '' },
  {
    envelopePrefix: 'soapenv',
    prefixes: { xsi: XSI, d: 'urn:d', wsa: 'http://www.w3.org/2005/08/addressing' },
    cdata: true,
  },
  { envelopePrefix: 'a', prefixes: { s: 'urn:t', i: 'urn:d', b: 'urn:q' } },
  { prefixes: { a: 'urn:t', ns1: 'urn:other' }, defaultNamespaces: false, selfClosing: false, declaration: true },
])('%o changes no value, from a client or from a host', async (options) => {
  const items = [{ any: 1.5, name: { name: 'n', namespace: 'urn:q' }, none: null }];
  const bindings = [
    [basicHttpBinding()],
    [customBinding({ transport: httpTransport(), encoding: 'mtom' })],
    [customBinding({ transport: netTcpBinding({ security: 'none' }).transport }), 'net.tcp://127.0.0.1:0/'],
  ];
  for (const [plain, at] of bindings) {
    const binding = withTextOptions(plain, options);
    const factory = new ChannelFactory(Echo, binding, await hosted(binding, at));
    onTestFinished(() => factory.abort());
    const channel = factory.createChannel();
    expect([await channel.Item(items), await channel.Encoded([1]), await channel.Say('<\0>')]).toEqual([
      items,
      [1],
      '<\0>',
    ]);
    expect((await channel.Say('fault').catch((error) => error)).codes.at(-1)).toEqual({
      name: 'Own',
      namespace: 'urn:t',
    });
  }
});

test("a client's hooks rewrite the text, and a second use adds to the first", async () => {
  const { address, requests } = await answering(`Warning: 1 < 2\n${REPLY}`, 'text/html');
  const first = withTextOptions(basicHttpBinding(), { afterWrite: (xml, { action }) => `${xml}<!--${action}-->` });
  const binding = withTextOptions(first, { beforeRead: (xml) => xml.slice(xml.indexOf('<s:Envelope')) });
  expect(await ChannelFactory.createChannel(Echo, binding, address).Say('a')).toBe('hi');
  expect(requests[0].body).toBe(`${REQUEST}<!--urn:t/I/Say-->`);
});

test("a host's hooks rewrite the text, and its caller does not learn what one throws", async () => {
  const printed = vi.spyOn(console, 'error').mockImplementation(() => {});
  onTestFinished(() => printed.mockRestore());
  function beforeRead(xml) {
    if (xml.includes('crash')) throw new Error('A private matter.');
    return xml.replace('&', '&amp;');
  }
  const address = await hosted(withTextOptions(basicHttpBinding(), { beforeRead, afterWrite: (xml) => `${xml}\n` }));
  const say = (text) => post(address, REQUEST.replace('>a<', `>${text}<`), { action: 'urn:t/I/Say' });
  expect(await say('a & b')).toBe(`${REPLY.replace('>hi<', '>a &amp; b<')}\n`);
  const refused = await fetch(address, { method: 'POST', headers: { 'content-type': 'text/xml' }, body: 'crash' });
  expect(refused.statusText).toMatch(/beforeRead failed\.$/);
  expect(printed).toHaveBeenCalledOnce();
});

test.each([
  [{ afterWrite: async (xml) => xml }, 'INVALID_VALUE', 'cannot be async'],
  [{ afterWrite: () => Promise.reject(new Error('Late.')) }, 'INVALID_VALUE', 'cannot be async'],
  [{ beforeRead() {} }, 'PROTOCOL_ERROR', 'beforeRead failed. It must return the text'],
])('a broken hook fails its call: %#', async (options, code, text) => {
  await expect(sent(options)).rejects.toMatchObject({ code, message: expect.stringContaining(text) });
});

test.each([
  [basicHttpBinding(), { prefixes: { 'urn:t': 'ns1' } }, "{ prefix: 'namespace' }"],
  [basicHttpBinding(), { prefixes: { s: 'urn:t' } }, 'envelopePrefix'],
  [basicHttpBinding(), { prefixes: { a: 'urn:t', b: 'urn:t' } }, 'two prefixes'],
  [basicHttpBinding(), { cdata: 'text' }, 'a list of names'],
  [basicHttpBinding(), { envelopeKey: 'soap' }, 'envelopeKey'],
  [basicHttpBinding({ transferMode: 'streamed' }), {}, 'buffered'],
  [netTcpBinding({ security: 'none' }), {}, 'not binary'],
])('wrong options are refused: %#', (binding, options, text) => {
  expect(() => withTextOptions(binding, options)).toThrow(text);
});
