import { describe, expect, onTestFinished, test } from 'vitest';
import { ChannelFactory, ServiceHost, customBinding, serviceContract, t } from 'channel-factory';
import { messageLayer } from 'channel-factory/extensibility';
import { basicHttpBinding, httpTransport } from 'channel-factory/http';
import { memoryTransport } from 'channel-factory/memory';
import { tcpTransport } from 'channel-factory/tcp';
import { webSocketTransport } from 'channel-factory/websocket';
import { parseXmlDocument } from '../../src/xml/index.js';
import { get, HTTP, publish } from '../metadata/support.js';
import { takes } from '../support/hosting.js';

const Adder = serviceContract({ name: 'IAdder', operations: { add: takes({ n: t.int }, t.int) } });
const adder = { add: (n) => n + 1 };
const invalid = (text) =>
  expect.objectContaining({ code: 'INVALID_CONFIGURATION', message: expect.stringContaining(text) });

describe("a layer's own options", () => {
  const seen = [];
  const tenancy = messageLayer({
    name: 'tenancy',
    optionNames: ['tenant'],
    checkOptions({ side, address, options }) {
      if (!options.tenant) throw new Error(`The ${side} at ${address} needs a tenant.`);
    },
    sending: (message, { side, options }) => (seen.push(`${side} ${options.tenant()}`), message),
  });
  const binding = basicHttpBinding({ layers: [tenancy] });

  test('reach it from a factory and from an endpoint', async () => {
    const { address } = await publish(Adder, { service: adder, endpoints: [[binding, HTTP, { tenant: () => 'b' }]] });
    const factory = new ChannelFactory(Adder, binding, address, { tenant: () => 'a' });
    onTestFinished(() => factory.abort());
    expect(await factory.createChannel().add(1)).toBe(2);
    expect(seen).toEqual(['client a', 'host b']);
    // A function could not go to the worker thread, but only the transport runs there.
    expect(factory.createSyncChannel().add).toBeTypeOf('function');
  });

  test('are checked by it before any byte moves', () => {
    expect(() => new ChannelFactory(Adder, binding, HTTP)).toThrow(`The client at ${HTTP} needs a tenant.`);
    expect(() => new ServiceHost(Adder, adder).addEndpoint(binding, HTTP)).toThrow(`The host at ${HTTP} needs`);
  });

  test('are refused by a binding without it', () => {
    const options = { tenant: () => 'a' };
    const refusal = invalid('no option "tenant"');
    expect(() => new ChannelFactory(Adder, basicHttpBinding(), HTTP, options)).toThrow(refusal);
    expect(() => new ServiceHost(Adder, adder).addEndpoint(basicHttpBinding(), HTTP, options)).toThrow(refusal);
  });
});

describe("a transport's security", () => {
  const hooks = { authenticate() {}, passwordOf() {}, authenticateToken() {}, authenticateCertificate() {} };
  const add = (transport, security, address) =>
    new ServiceHost(Adder, adder, hooks).addEndpoint(customBinding({ transport, security }), address);
  const userName = { mode: 'transportWithMessageCredential', clientCredential: 'userName' };

  test('is what it states for a scheme', () => {
    const schemeSecurity = {
      amqp: { secureSchemes: ['amqps'] },
      amqps: { tls: true, credentials: ['none', 'userName'] },
    };
    const queue = { ...httpTransport(), name: 'queue', schemes: ['amqp', 'amqps'], schemeSecurity };
    expect(add(queue, userName, 'amqps://localhost/a').address).toBe('amqps://localhost/a');
    expect(() => add(queue, userName, 'amqp://localhost/a')).toThrow(invalid('Use an amqps address'));
    expect(() => add(queue, 'transport', 'amqp://localhost/a')).toThrow(invalid('needs an amqps address'));
    const basic = { mode: 'transport', clientCredential: 'basic' };
    expect(() => add(queue, basic, 'amqps://localhost/a')).toThrow(invalid('nothing would check the caller'));
  });

  test.each([
    ['net.tcp', tcpTransport, { mode: 'transport', clientCredential: 'basic' }, 'nothing would check'],
    ['net.tcp', tcpTransport, { mode: 'transportCredentialOnly', clientCredential: 'ntlm' }, 'nothing would check'],
    ['memory', memoryTransport, { mode: 'transport', clientCredential: 'windows' }, 'nothing would check'],
    ['http', httpTransport, 'transport', 'needs an https or wss address'],
    ['ws', webSocketTransport, userName, 'would travel unencrypted'],
    ['https', httpTransport, { mode: 'transport', clientCredential: 'ntlm', protectionLevel: 'sign' }, 'for net.tcp'],
  ])('is that of %s for a wrapper that states none (%#)', (scheme, make, security, text) => {
    const { name, schemes, shape, createConnector, listen } = make();
    const wrapper = { name, schemes, shape, createConnector, listen };
    expect(() => add(wrapper, security, `${scheme}://localhost/a`)).toThrow(invalid(text));
  });
});

describe("a part's own policy", () => {
  const publishing = (binding) => publish(Adder, { endpoints: [[binding, HTTP]] });
  async function assertionsOf(binding) {
    const { text } = await get(`${(await publishing(binding)).address}?wsdl`);
    const all = parseXmlDocument(text).element('Policy').element('ExactlyOne').element('All');
    return all.elements().map(({ namespace, localName }) => `{${namespace}}${localName}`);
  }

  test('is published, from the application down and before addressing', async () => {
    const layers = [messageLayer({ name: 'a', policyXml: '<wsp:A xmlns:wsp="urn:a"/> <B xmlns="urn:b"><C/></B>' })];
    const encoding = { ...customBinding({ transport: httpTransport() }).encoding, name: 'own', policyXml: '<E/>' };
    const transport = { ...httpTransport(), policyXml: '<t:T xmlns:t="urn:t"/>' };
    expect(await assertionsOf(customBinding({ layers, encoding, transport }))).toEqual([
      '{urn:a}A',
      '{urn:b}B',
      '{}E',
      '{urn:t}T',
      '{http://www.w3.org/2006/05/addressing/wsdl}UsingAddressing',
    ]);
  });

  test('gives a policy to a binding that has none otherwise', async () => {
    const layers = [messageLayer({ name: 'a', policyXml: '<A xmlns="urn:a"/>' })];
    expect(await assertionsOf(basicHttpBinding({ layers }))).toEqual(['{urn:a}A']);
  });

  test.each(['<a>', '<undeclared:A/>', 'words', '</policy><policy>', 7])('%j stops the host from opening', (policy) =>
    expect(
      publishing(basicHttpBinding({ layers: [messageLayer({ name: 'odd', policyXml: policy })] })),
    ).rejects.toEqual(invalid('The policyXml of "odd" must be XML elements')),
  );
});
