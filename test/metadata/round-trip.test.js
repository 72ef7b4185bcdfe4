// Export, then import: the contract and the bindings come back.
import {
  ChannelFactory,
  customBinding,
  dataContract,
  enumContract,
  member,
  operation,
  param,
  serviceContract,
  t,
  xml,
} from 'channel-factory';
import { basicHttpBinding, httpTransport, wsHttpBinding } from 'channel-factory/http';
import { netTcpBinding } from 'channel-factory/tcp';
import { webSocketBinding } from 'channel-factory/websocket';
import { importWsdl } from 'channel-factory/wsdl';
import { describe, expect, test } from 'vitest';
import { Bank, Chat, Counter, Pow, Shop } from '../captures/support/contracts.js';
import { createAuthority } from '../security/support/certificates.js';
import { contracts } from '../serialization/recorded-contracts.js';
import { takes } from '../support/hosting.js';
import { Files, Library } from './contracts.js';
import { kinds } from './kinds.js';
import { HTTP, publish, TCP, WS } from './support.js';
import { wireFormOf } from './wire-form.js';

async function reimport(contract, suffix = '?wsdl') {
  const { address } = await publish(contract, { endpoints: [[webSocketBinding(), WS]] });
  const imported = await importWsdl(address.replace(/^ws/, 'http') + suffix);
  expect(imported.notices).toEqual([]);
  return imported;
}

describe.each(['?wsdl', '?singleWsdl'])('%s', (suffix) => {
  test.each(Object.entries({ Pow, Shop, Bank, Chat, Counter, Files, Library, ...contracts, ...kinds }))(
    'gives %s back',
    async (_, contract) => {
      const { contracts } = await reimport(contract, suffix);
      expect(contracts.map(wireFormOf)).toEqual([wireFormOf(contract)]);
    },
  );
});

test('a description stays text, and characters that XML forbids are replaced', async () => {
  const description = '<b>"Q&A"</b> ]]> é😀';
  const operations = { Ask: operation({ description: `${description}\0` }) };
  const [contract] = (await reimport(serviceContract({ name: 'I', description, operations }))).contracts;
  expect(contract.description.description).toBe(description);
  expect(contract.description.operations[0].description).toBe(`${description}\ufffd`);
});

test('each data member comes back with the TypeScript type that it had', async () => {
  const members = {
    a: t.int,
    b: t.string,
    c: t.nullable(t.string),
    d: t.optional(t.int),
    e: member(t.int, { emitDefaultValue: false }),
    f: t.array(t.int),
  };
  const operations = { Take: takes({ row: dataContract({ name: 'Row', namespace: 'urn:a', members }) }) };
  expect((await reimport(serviceContract({ name: 'I', operations }))).toTypeScript().replace(/\s+/g, ' ')).toContain(
    'interface Row { a: number; b: string; c: string | null; d?: number | undefined; e: number; f: number[]; }',
  );
});

test('an operation that takes every action is left out, as in WCF', async () => {
  const Rest = operation({ action: '*', replyAction: '*', params: [param('m', t.message)], returns: t.message });
  const [contract] = (await reimport(serviceContract({ name: 'I', operations: { Rest, Ping: operation() } })))
    .contracts;
  expect(contract.description.operations.map(({ name }) => name)).toEqual(['Ping']);
});

describe('two things with one name', () => {
  const of = (types) => serviceContract({ name: 'I', operations: { Take: takes(types) } });
  const partsOf = ({ contracts }) => wireFormOf(contracts[0]).operations[0].request.parts.map(({ type }) => type);

  test('lists that differ only in their nulls are one type that allows them', async () => {
    const imported = await reimport(of({ a: t.array(t.string), b: t.array(t.nullable(t.string)) }));
    const [a, b] = partsOf(imported);
    expect(a).toBe(b);
    expect(wireFormOf(imported.contracts[0]).types[a].item).toMatch(/string\?$/);
  });

  test('a type that no message names gets a number', async () => {
    const colour = (...members) => enumContract({ name: 'Colour', namespace: 'urn:c', members });
    const imported = await reimport(of({ a: colour('Red'), b: colour('Blue'), c: colour('Red') }));
    expect(partsOf(imported)).toEqual(['{urn:c}Colour', '{urn:c}Colour1', '{urn:c}Colour']);
  });

  test("an operation may have a data contract's name", async () => {
    const Take = dataContract({ name: 'Take', namespace: 'http://tempuri.org/', members: { Size: t.int } });
    expect(partsOf(await reimport(of({ a: Take })))).toEqual(['{http://tempuri.org/}Take']);
  });

  test('different elements are refused when the host opens', async () => {
    const type = (name, of) =>
      xml.type({ name, namespace: 'urn:a', members: { Id: xml.element(of, { namespace: 'urn:b' }) } });
    await expect(publish(of({ a: type('A', t.int), b: type('B', t.string) }))).rejects.toMatchObject({
      code: 'INVALID_CONTRACT',
      message: expect.stringContaining('two different elements that are both {urn:b}Id'),
    });
  });
});

describe('policies', () => {
  const authority = createAuthority();
  const secrets = { tls: { ...authority.issue('localhost'), ca: authority.ca }, authenticate() {}, passwordOf() {} };
  const HTTPS = 'https://127.0.0.1:0/service';
  const over = (mode) => (clientCredential, rest) => ({ security: { mode, clientCredential, ...rest } });
  const [transport, credentialOnly] = [over('transport'), over('transportCredentialOnly')];
  const message = (rest) => over('transportWithMessageCredential')('userName', rest);
  const custom = (options) => customBinding({ transport: httpTransport(), ...options });

  test.each([
    ...['none', 'basic', 'ntlm', 'windows', 'certificate'].flatMap((credential) => [
      [basicHttpBinding, transport(credential), HTTPS],
      [wsHttpBinding, transport(credential), HTTPS],
      [webSocketBinding, transport(credential), 'wss://127.0.0.1:0/service'],
    ]),
    ...['basic', 'ntlm', 'windows'].map((credential) => [basicHttpBinding, credentialOnly(credential), `${HTTP}/a`]),
    ...['none', 'certificate', 'windows'].map((credential) => [netTcpBinding, transport(credential), TCP]),
    [netTcpBinding, transport('windows', { protectionLevel: 'sign' }), TCP],
    [netTcpBinding, message(), TCP],
    [netTcpBinding, { security: 'none', encoding: 'text', transferMode: 'streamed' }, TCP],
    [basicHttpBinding, message(), HTTPS],
    [basicHttpBinding, message({ includeTimestamp: false }), HTTPS],
    [basicHttpBinding, message({ allowInsecureTransport: true }), `${HTTP}/a`],
    [wsHttpBinding, message(), HTTPS],
    [wsHttpBinding, message({ algorithmSuite: 'basic256Sha256' }), HTTPS],
    [wsHttpBinding, message({ trustVersion: '1.3' }), HTTPS],
    [wsHttpBinding, message({ establishSecurityContext: false }), HTTPS],
    [wsHttpBinding, { security: 'none', encoding: 'mtom' }, `${HTTP}/a`],
    [webSocketBinding, { encoding: 'text', transferMode: 'streamedResponse' }, `${WS}/a`],
    [custom, { envelope: 'soap11', addressing: 'august2004' }, `${HTTP}/a`],
    [custom, { addressing: 'none' }, `${HTTP}/a`],
  ])('%o %j comes back', async (make, options, at) => {
    const binding = make(options);
    const endpoints = [
      [basicHttpBinding(), HTTP],
      [binding, at],
    ];
    const { addresses } = await publish(Pow, { endpoints, ...secrets });
    const imported = (await importWsdl(`${addresses[0]}?wsdl`)).endpoints[1];
    const defaults = { protectionLevel: 'encryptAndSign', includeTimestamp: true, trustVersion: 'february2005' };
    const factsOf = ({ transport, encoding, transferMode, security }) => ({
      transport: transport.name,
      encoding: [encoding.name, encoding.version],
      transferMode,
      security: { ...defaults, allowInsecureTransport: false, ...security },
    });
    expect(imported.unsupported).toBeUndefined();
    expect(imported.address).toBe(addresses[1]);
    expect(factsOf(imported.binding)).toEqual(factsOf(binding));
  });

  test.each([credentialOnly('basic'), message({ allowInsecureTransport: true })])(
    'only the user can let a password go without TLS, at run time and in generated code: %j',
    async (options) => {
      const credentials = { userName: 'ada', password: 'pa55word' };
      const { host } = await publish(Pow, {
        endpoints: [[basicHttpBinding(options), HTTP]],
        metadata: { addresses: [`${HTTP}/open`] },
        service: { pow: (x, y) => x ** y },
        authenticate: ({ userName }) => ({ name: userName }),
      });
      const load = (more) => importWsdl(host.metadataAddresses[0], more);
      const factoryOf = ({ endpoints: [{ contract, binding, address }] }) =>
        new ChannelFactory(contract, binding, address, { credentials });

      const unasked = await load();
      expect(() => factoryOf(unasked)).toThrow('import with allowInsecureTransport');
      expect(unasked.notices).toEqual([expect.stringContaining('asks for a password without TLS')]);
      expect(unasked.toTypeScript()).toContain('Has no binding. It asks for a password without TLS');
      expect(unasked.toTypeScript()).not.toContain('basicHttpBinding');

      const allowed = await load({ allowInsecureTransport: true });
      expect(allowed.notices).toEqual([]);
      expect(allowed.toTypeScript()).toContain('binding: basicHttpBinding({ security: {');
      const factory = factoryOf(allowed);
      expect(await factory.createChannel().POW(2, 3)).toBe(8);
      await factory.close();
    },
  );
});
