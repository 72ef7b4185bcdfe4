// Every mode, when its binding comes from a config file or from an imported policy and not from code.
import { ChannelFactory, ServiceHost } from 'channel-factory';
import { parseConfig } from 'channel-factory/config';
import { importWsdl } from 'channel-factory/wsdl';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { ca, certificate, hostTls } from './support/clients.js';
import { bindingOf, clientOptionsOf, hooks, hooksFor, modes, Probe, probe } from './support/probe.js';

const capital = (word) => word[0].toUpperCase() + word.slice(1);
const attributes = (values) =>
  Object.entries(values)
    .map(([name, value]) => (value === undefined ? '' : ` ${name}="${capital(String(value))}"`))
    .join('');

/** The mode as a .NET programmer writes it. */
function sectionOf({ binding, security, transferMode }, address) {
  const { mode, clientCredential, protectionLevel, extendedProtection, algorithmSuite, trustVersion } = security;
  const kind = `${{ webSocket: 'netHttp', wsHttp: trustVersion ? 'ws2007Http' : 'wsHttp' }[binding] ?? binding}Binding`;
  const own = { clientCredentialType: clientCredential, protectionLevel, algorithmSuite };
  const credential =
    clientCredential === 'userName'
      ? `<message${attributes({ ...own, establishSecurityContext: security.establishSecurityContext })}/>`
      : `<transport${attributes(own)}><extendedProtectionPolicy${attributes({ policyEnforcement: extendedProtection })}/></transport>`;
  const endpoint = `<endpoint address="${address.replace(/^ws/, 'http')}" binding="${kind}" contract="Probe"/>`;
  return `<system.serviceModel>
    <bindings><${kind}><binding${attributes({ transferMode })}>
      ${binding === 'webSocket' ? '<webSocketSettings transportUsage="Always"/>' : ''}
      <security mode="${capital(mode)}">${credential}</security>
    </binding></${kind}></bindings>
    <services><service name="Probe">${endpoint}</service></services>
    <client>${endpoint}</client>
  </system.serviceModel>`;
}

function callWith(factory) {
  onTestFinished(() => factory.abort());
  const channel = factory.createChannel();
  return (channel.whoAmI ?? channel.WhoAmI)();
}

// .NET has no word for a bearer token, in a file or in a policy.
const dotnetModes = modes.filter(({ security }) => security.clientCredential !== 'bearer');

// Only a custom binding can leave the timestamp out.
test.each(dotnetModes.filter(({ security }) => security.includeTimestamp !== false))(
  'both sides from a file: $name',
  async (mode) => {
    const config = parseConfig(sectionOf(mode, `${mode.scheme}://localhost:0/probe`));
    const host = config.createHost(Probe, probe, { ...hooksFor(mode), tls: hostTls });
    onTestFinished(() => host.abort());
    await host.open();
    const [{ binding, address }] = host.endpoints;
    expect(binding.security).toMatchObject(mode.security);
    expect(binding.transport.name).toBe(bindingOf(mode).transport.name);
    const options = { ...clientOptionsOf(mode, { ca, certificate }), address };
    expect(await callWith(config.createChannelFactory(Probe, undefined, options))).toBe(mode.caller);
  },
);

describe('a client from the published policy', () => {
  const addresses = new Map();
  let source, imported;
  beforeAll(async () => {
    const host = new ServiceHost(Probe, probe, {
      ...hooks,
      tls: hostTls,
      metadata: { addresses: ['http://127.0.0.1:0/'] },
    });
    const endpoints = dotnetModes.map((mode, at) =>
      host.addEndpoint(bindingOf(mode), `${mode.scheme}://localhost:0/${at}`),
    );
    await host.open();
    dotnetModes.forEach((mode, at) => addresses.set(mode, endpoints[at].address));
    source = `${host.metadataAddresses[0]}?singleWsdl`;
    imported = await importWsdl(source, { allowInsecureTransport: true });
    return () => host.abort();
  });

  test.each(dotnetModes)('$name', async (mode) => {
    const { pathname } = new URL(addresses.get(mode));
    const { contract, binding, address } = imported.endpoints.find((it) => new URL(it.address).pathname === pathname);
    const options = { ...clientOptionsOf(mode, { ca, certificate }), via: addresses.get(mode) };
    expect(await callWith(new ChannelFactory(contract, binding, address, options))).toBe(mode.caller);
  });

  test("sends no password in the clear without the importer's consent", async () => {
    const mode = dotnetModes.find(({ name }) => name === 'basicHttp http basic');
    const { endpoints } = await importWsdl(source);
    const { contract, binding, address } = endpoints[dotnetModes.indexOf(mode)];
    expect(() => new ChannelFactory(contract, binding, address, clientOptionsOf(mode, {}))).toThrow(
      'password without TLS',
    );
  });
});
