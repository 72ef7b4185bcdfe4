// What .NET Framework's tools look for beside the schemas. The expected forms are those of its published source:
// ServiceMetadataExtension, ContextBindingElementPolicy, and the identities of its stream upgrades and HTTP listener.
import { ChannelFactory, dataContract, operation, serviceContract, t } from 'channel-factory';
import { durable, withContext } from 'channel-factory/durable';
import { basicHttpBinding, wsHttpBinding } from 'channel-factory/http';
import { netTcpBinding } from 'channel-factory/tcp';
import { importWsdl } from 'channel-factory/wsdl';
import { describe, expect, onTestFinished, test } from 'vitest';
import { parseXmlDocument } from '../../src/xml/index.js';
import { configOf, service } from '../config/support.js';
import { createAuthority } from '../security/support/certificates.js';
import { get, HTTP, importText, publish, TCP } from './support.js';

const Counter = serviceContract({ name: 'ICounter', operations: { Next: operation({ returns: t.int }) } });
const none = { security: 'none' };

/** The WSDL of a host with this one endpoint. */
async function wsdlOf(binding, address, { metadata, identity, ...options } = {}) {
  const { host } = await publish(Counter, {
    endpoints: [[binding, address, { identity }]],
    metadata: { addresses: ['http://127.0.0.1:0/metadata'], ...metadata },
    ...options,
  });
  const url = `${host.metadataAddresses.at(-1)}?singleWsdl`;
  return { url, root: parseXmlDocument((await get(url)).text) };
}

function factoryFor({ contract, binding, address }, options) {
  const factory = new ChannelFactory(contract, binding, address, options);
  onTestFinished(() => factory.abort());
  return factory;
}

describe('DISCO', () => {
  test('the head of the help page links to a document that names the WSDL', async () => {
    const { address } = await publish(Counter);
    const [head] = (await get(address)).text.split('<style>');
    expect(head).toContain(`<link rel="alternate" type="text/xml" href="${address}?disco" />`);
    const { text, headers } = await get(`${address}?DISCO`);
    const root = parseXmlDocument(text);
    expect(headers['content-type']).toMatch(/^text\/xml/);
    expect([root.localName, root.namespace]).toEqual(['discovery', 'http://schemas.xmlsoap.org/disco/']);
    const reference = root.element('contractRef', 'http://schemas.xmlsoap.org/disco/scl/');
    expect([reference.attribute('ref'), reference.attribute('docRef')]).toEqual([`${address}?wsdl`, address]);
  });

  test('there is none without a WSDL', async () => {
    const { address } = await publish(Counter, { metadata: { wsdl: false, helpPage: true } });
    expect((await get(address)).text.split('<style>')[0]).not.toContain('?disco');
    expect((await get(`${address}?disco`)).status).not.toBe(200);
  });
});

describe('identities', () => {
  const authority = createAuthority();
  const over = (clientCredential, mode = 'transport') => ({ security: { mode, clientCredential } });
  const overTls = netTcpBinding(over('none'));
  const windows = { passwordOf() {} };
  const issue = (...hosts) => authority.issue('orders.test', { hosts });

  function identityIn({ root }) {
    const reference = root.element('service').element('port').element('EndpointReference');
    const identity = reference?.element('Identity', 'http://schemas.xmlsoap.org/ws/2006/02/addressingidentity');
    return identity?.elements().map(({ localName, text }) => `${localName} ${text}`)[0];
  }

  test.each([
    ['the common name', overTls, TCP, { tls: issue() }, 'Dns orders.test'],
    ['the first alternative name', overTls, TCP, { tls: issue('a.test', 'b.test') }, 'Dns a.test'],
    [
      'the name that fits the public address',
      overTls,
      TCP,
      { tls: issue('a.test', 'b.test'), metadata: { publicAddress: 'net.tcp://b.test:808' } },
      'Dns b.test',
    ],
    ['the name in a PFX', overTls, TCP, { tls: authority.issuePfx('pfx.test', 'secret') }, 'Dns pfx.test'],
    [
      'a given name',
      overTls,
      TCP,
      { tls: issue(), metadata: { identity: { dns: 'c.test', upn: 'a@B' } } },
      'Dns c.test',
    ],
    ['the host on net.tcp', netTcpBinding(over('windows')), TCP, windows, 'Spn host/127.0.0.1'],
    [
      'the host on https',
      wsHttpBinding(over('ntlm')),
      'https://127.0.0.1:0/service',
      { ...windows, tls: issue() },
      'Spn HTTP/127.0.0.1',
    ],
    [
      'a given account',
      netTcpBinding(over('windows')),
      TCP,
      { ...windows, metadata: { identity: { upn: 'orders@EXAMPLE.TEST' } } },
      'Upn orders@EXAMPLE.TEST',
    ],
    [
      'nothing for https alone',
      wsHttpBinding(over('none')),
      'https://127.0.0.1:0/service',
      { tls: issue() },
      undefined,
    ],
    ['nothing without security', netTcpBinding(none), TCP, { metadata: { identity: { dns: 'c.test' } } }, undefined],
  ])('a port has %s', async (_, binding, address, options, expected) => {
    expect(identityIn(await wsdlOf(binding, address, options))).toBe(expected);
  });

  test('a client that was imported accepts a certificate for another name than the address has', async () => {
    const { url } = await wsdlOf(overTls, TCP, { tls: issue('orders.test'), service: { Next: () => 7 } });
    const [endpoint] = (await importWsdl(url)).endpoints;
    const factory = factoryFor(endpoint, { identity: endpoint.identity, tls: { ca: authority.ca } });
    expect(await factory.createChannel().Next()).toBe(7);
  });

  test("an endpoint's own identity outranks the host's", async () => {
    const options = { ...windows, identity: { spn: 'own/a' }, metadata: { identity: { upn: 'a@B' } } };
    expect(identityIn(await wsdlOf(netTcpBinding(over('windows')), TCP, options))).toBe('Spn own/a');
    await expect(wsdlOf(overTls, TCP, { tls: issue(), identity: 'a' })).rejects.toThrow("endpoint's identity must be");
  });

  test.each([
    ['account', netTcpBinding(over('windows')), { upn: 'a@B' }, windows, 'Upn a@B'],
    ['name that the certificate has', overTls, { dns: 'b.test' }, { tls: issue('a.test', 'b.test') }, 'Dns b.test'],
    ['name that it lacks', overTls, { dns: 'c.test' }, { tls: issue('a.test') }, 'Dns a.test'],
  ])('a host with an imported binding and its %s', async (_, binding, identity, options, expected) => {
    const [imported] = (await importWsdl((await wsdlOf(binding, TCP, { ...options, identity })).url)).endpoints;
    expect(identityIn(await wsdlOf(imported.binding, TCP, options))).toBe(expected);
  });

  test("a config file's service has the identity of its endpoint", async () => {
    const identity = '<identity><userPrincipalName value="orders@EXAMPLE.TEST"/></identity>';
    const endpoint = `<endpoint address="" binding="netTcpBinding" contract="ICounter">${identity}</endpoint>`;
    const metadata = { addresses: ['http://127.0.0.1:0/metadata'] };
    const host = configOf(service(endpoint, TCP)).createHost(Counter, { Next() {} }, { ...windows, metadata });
    onTestFinished(() => host.abort());
    await host.open();
    const root = parseXmlDocument((await get(`${host.metadataAddresses[0]}?singleWsdl`)).text);
    expect(identityIn({ root })).toBe('Upn orders@EXAMPLE.TEST');
  });

  test.each([{ spn: 'a', upn: 'b' }, { dns: '' }, { name: 'a' }, 'a'])('%j is refused', async (identity) => {
    await expect(publish(Counter, { metadata: { identity } })).rejects.toThrow('metadata.identity must be');
  });
});

describe('context policies', () => {
  const COOKIE = '{http://schemas.xmlsoap.org/soap/http}HttpUseCookie';
  const HEADER = '{http://schemas.microsoft.com/ws/2006/05/context}IncludeContext Sign';
  const State = dataContract({ name: 'State', members: { count: t.int } });
  const counting = () =>
    durable({ state: State, create: () => ({ count: 0 }) }, ({ state }) => ({ Next: () => ++state.count }));

  function contextIn({ root }) {
    const [first] = root.element('Policy').element('ExactlyOne').element('All').elements();
    return `{${first.namespace}}${first.localName} ${first.attribute('ProtectionLevel') ?? ''}`.trim();
  }

  test.each([
    [basicHttpBinding(), HTTP, COOKIE],
    [wsHttpBinding(none), HTTP, HEADER],
    [netTcpBinding(none), TCP, HEADER],
  ])('a durable host announces its context on $name, and an importer still chooses the instance', async (...row) => {
    const [binding, address, expected] = row;
    const wsdl = await wsdlOf(binding, address, { service: counting() });
    expect(contextIn(wsdl)).toBe(expected);
    const factory = factoryFor((await importWsdl(wsdl.url)).endpoints[0]);
    const [first, second] = [{}, {}].map((context) => withContext(factory.createChannel(), context));
    expect([await first.Next(), await first.Next(), await second.Next()]).toEqual([1, 2, 1]);
  });

  test.each([
    [basicHttpBinding({ contextExchange: 'httpCookie' }), HTTP, COOKIE],
    [wsHttpBinding({ ...none, contextExchange: 'httpCookie' }), HTTP, COOKIE],
    [netTcpBinding({ ...none, contextExchange: 'soapHeader' }), TCP, HEADER],
  ])('that of $name is imported and published again', async (binding, address, expected) => {
    const imported = await importWsdl((await wsdlOf(binding, address)).url);
    expect(contextIn(await wsdlOf(imported.endpoints[0].binding, address))).toBe(expected);
    expect(imported.toTypeScript()).toContain(`contextExchange: '${binding.contextExchange}'`);
  });

  test("an imported header's protection level is published again", async () => {
    const { url } = await wsdlOf(netTcpBinding({ ...none, contextExchange: 'soapHeader' }), TCP);
    const wsdl = (await get(url)).text.replace('ProtectionLevel="Sign"', 'ProtectionLevel="None"');
    const [{ binding }] = (await importText(wsdl)).endpoints;
    expect(contextIn(await wsdlOf(binding, TCP))).toBe(HEADER.replace('Sign', 'None'));
  });

  test('a cookie needs HTTP', () => {
    expect(() => netTcpBinding({ ...none, contextExchange: 'httpCookie' })).toThrow('has no contextExchange');
  });
});
