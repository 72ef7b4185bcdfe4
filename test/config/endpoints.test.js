import { describe, expect, onTestFinished, test } from 'vitest';
import { operation, perSession, serviceContract, t } from 'channel-factory';
import { importWsdl } from 'channel-factory/wsdl';
import { ca, certificate, hostTls } from '../security/support/clients.js';
import { account, hooks, Probe, probe } from '../security/support/probe.js';
import { gate } from '../support/hosting.js';
import { behavior, bindings, client, configOf, endpoint, pow, Pow, service } from './support.js';

const OPEN_TCP = bindings('netTcpBinding', '><security mode="None"/>');
const addressesOf = (host) => host.endpoints.map(({ binding, address }) => `${binding.name} ${address}`);

async function opened(host) {
  onTestFinished(() => host.abort());
  await host.open();
  return host;
}

function channelOf(config, contract, options) {
  const factory = config.createChannelFactory(contract, 'main', options);
  onTestFinished(() => factory.abort());
  return factory.createChannel();
}

describe('a client', () => {
  test('is found by name, or by contract when only one fits', () => {
    const one = (name, contract) =>
      `<endpoint name="${name}" address="http://localhost/${name}" binding="basicHttpBinding" contract="${contract}"/>`;
    const config = configOf(`<client>${one('a', 'X.IOther')}${one('b', 'X.IPow')}</client>`);
    expect(config.createChannelFactory(Pow, 'a').address).toBe('http://localhost/a');
    expect(config.createChannelFactory(Pow).address).toBe('http://localhost/b');
    expect(() => config.createChannelFactory(Pow, 'c')).toThrow('no client endpoint named "c". It has: "a", "b".');
    expect(() => config.createChannelFactory(Probe)).toThrow('Name one');
  });

  test('gets its identity, via, proxy and Kerberos rule, which code outranks', () => {
    const behaviors = behavior(
      'endpoint',
      '<clientVia viaUri="net.tcp://localhost:9/a"/><clientCredentials><windows allowNtlm="false"/></clientCredentials>',
    );
    const identity = '<identity><servicePrincipalName value="host/shop"/></identity>';
    const config = configOf(behaviors + client('net.tcp://localhost/a', 'netTcpBinding', identity));
    expect(config.clientEndpoint('main').options).toEqual({
      via: 'net.tcp://localhost:9/a',
      identity: { spn: 'host/shop' },
      credentials: { allowNtlm: false },
    });
    expect(config.clientEndpoint('main', { identity: { upn: 'a@B' } }).options.identity).toEqual({ upn: 'a@B' });
    const proxied = configOf(
      bindings('basicHttpBinding', 'proxyAddress="http://localhost:9">') +
        client('http://localhost/a', 'basicHttpBinding', '<identity><dns value="localhost"/></identity>'),
    );
    expect(proxied.clientEndpoint('main').options).toEqual({ proxy: 'http://localhost:9' });
  });

  test('with netHttpBinding uses WebSocket only for a contract that needs it', () => {
    const config = configOf(client('http://localhost/a', 'netHttpBinding'));
    const Session = serviceContract({ name: 'S', session: 'required', operations: { go: operation({}) } });
    expect(config.createChannelFactory(Pow).binding).toMatchObject({
      name: 'wsHttpBinding',
      encoding: { name: 'binary' },
    });
    expect(config.createChannelFactory(Session).binding.name).toBe('webSocketBinding');
  });

  test('never checks a certificate less than it does by default, unless code says how', () => {
    const unchecked = behavior(
      'endpoint',
      '<clientCredentials><serviceCertificate><authentication certificateValidationMode="None"/></serviceCertificate></clientCredentials>',
    );
    const config = configOf(unchecked + client('https://localhost/a', 'basicHttpsBinding'));
    expect(() => config.createChannelFactory(Pow)).toThrow(
      /App\.config:2: certificateValidationMode="None" needs code/,
    );
    expect(config.clientEndpoint('main', { tls: { ca } }).options).toEqual({ tls: { ca } });
    expect(
      configOf(unchecked + client('http://localhost/a', 'basicHttpBinding')).clientEndpoint('main').options,
    ).toEqual({});
  });

  test('does not fall back on defaults when its binding or behavior is missing', () => {
    const naming = (attribute) => configOf(client('http://localhost/a', `basicHttpBinding" ${attribute}="Gone`));
    expect(() => naming('bindingConfiguration').clientEndpoint('main')).toThrow('no basicHttpBinding named "Gone"');
    expect(() => naming('behaviorConfiguration').clientEndpoint('main')).toThrow('no behavior named "Gone"');
    const misplaced = configOf(`<security mode="Transport"/>${client('http://localhost/a', 'basicHttpBinding')}`);
    expect(() => misplaced.clientEndpoint('main')).toThrow('<security> in <system.serviceModel>');
  });
});

describe('a host', () => {
  test("puts relative addresses below the base address of the binding's scheme", () => {
    const endpoints =
      endpoint('', 'basicHttpBinding') +
      endpoint('/tcp', 'netTcpBinding') +
      endpoint('http://localhost:3/own', 'basicHttpBinding') +
      endpoint('x', 'basicHttpBinding', 'IOther');
    const config = configOf(OPEN_TCP + service(endpoints, 'net.tcp://localhost:2/pow/', 'http://+:1/pow'));
    const rest = ['netTcpBinding net.tcp://localhost:2/pow/tcp', 'basicHttpBinding http://localhost:3/own'];
    expect(addressesOf(config.createHost(Pow, pow))).toEqual(['basicHttpBinding http://0.0.0.0:1/pow', ...rest]);
    expect(addressesOf(config.createHost(Pow, pow, { baseAddresses: ['http://localhost:4'] }))).toEqual([
      'basicHttpBinding http://localhost:4/',
      ...rest,
    ]);
  });

  test('with no endpoints gets one for each base address, by the protocol mapping', async () => {
    const config = configOf(
      `${OPEN_TCP}<protocolMapping><add scheme="http" binding="netHttpBinding"/></protocolMapping>`,
    );
    expect(() => config.createHost(Pow, pow)).toThrow('"baseAddresses"');
    const host = await opened(
      config.createHost(Pow, pow, { baseAddresses: ['http://localhost:0/pow', 'net.tcp://localhost:0/pow'] }),
    );
    for (const [index, kind] of ['netHttpBinding', 'netTcpBinding'].entries()) {
      expect(await channelOf(configOf(OPEN_TCP + client(host.endpoints[index].address, kind)), Pow).pow(2, 3)).toBe(8);
    }
  });

  test("tells handlers the endpoint's name", async () => {
    const config = configOf(service(endpoint('', 'basicHttpBinding" name="front'), 'http://localhost:0/probe'));
    const host = await opened(config.createHost(Probe, { ...probe, whoAmI: ({ endpointName }) => endpointName }));
    expect(await channelOf(configOf(client(host.endpoints[0].address, 'basicHttpBinding')), Probe).whoAmI()).toBe(
      'front',
    );
  });

  test('is refused for an endpoint that cannot be served, until code leaves it out', () => {
    const config = configOf(
      service(endpoint('', 'basicHttpBinding') + endpoint('ws', 'wsDualHttpBinding'), 'http://localhost/pow'),
    );
    expect(() => config.createHost(Pow, pow)).toThrow(/wsDualHttpBinding endpoint "ws" .*Dual HTTP.*"filter"/s);
    expect(config.createHost(Pow, pow, { filter: ({ address }) => address !== 'ws' }).endpoints).toHaveLength(1);
  });

  test.each([
    ['<serviceAuthorization serviceAuthorizationManagerType="A.B"/>', { authorize: () => true }],
    ['<serviceSecurityAudit/>', { replacedBehaviors: ['serviceSecurityAudit'] }],
    ['<apiKeyInspector/>', { replacedBehaviors: ['apiKeyInspector'] }],
  ])('does not run without %s until code stands in for it', (element, options) => {
    const config = configOf(behavior('service', element) + service('', 'http://localhost/pow'));
    expect(() => config.createHost(Pow, pow)).toThrow(Object.keys(options)[0]);
    expect(config.createHost(Pow, pow, options).endpoints).toHaveLength(1);
  });

  test('shows exceptions by <serviceDebug>, and makes calls wait by <serviceThrottling>', async () => {
    const behaviors = behavior(
      'service',
      '<serviceDebug includeExceptionDetailInFaults="True"/><serviceThrottling maxConcurrentCalls="2"/>',
    );
    const [full, release] = [gate(), gate()];
    const running = new Set();
    let most = 0;
    const slow = {
      async pow(x) {
        most = Math.max(most, running.add(x).size);
        if (most === 2) full.open();
        await release;
        running.delete(x);
        if (x === 0) throw new Error('No zeros.');
        return x;
      },
    };
    const host = await opened(
      configOf(OPEN_TCP + behaviors + service('', 'net.tcp://localhost:0/pow')).createHost(Pow, slow, { onError() {} }),
    );
    const channel = channelOf(configOf(OPEN_TCP + client(host.endpoints[0].address, 'netTcpBinding')), Pow);
    const calls = Promise.all([0, 1, 2, 3, 4].map((x) => channel.pow(x, 1).catch(({ message }) => message)));
    await full.then(release.open);
    expect([await calls, most]).toEqual([['No zeros.', 1, 2, 3, 4], 2]);
  });

  test('publishes the metadata that the file asks for, and no more', async () => {
    const mex = endpoint('meta', 'mexTcpBinding', 'IMetadataExchange');
    const endpoints = endpoint('', 'basicHttpBinding') + endpoint('', 'netTcpBinding');
    const hostOf = (flags, more) =>
      opened(
        configOf(
          OPEN_TCP +
            behavior('service', `<serviceMetadata ${flags}/>`) +
            service(endpoints + more, 'http://localhost:0/pow', 'net.tcp://localhost:0/pow'),
        ).createHost(Pow, pow),
      );
    const host = await hostOf('httpGetEnabled="true"', mex);
    for (const source of [
      `${host.endpoints[0].address}?wsdl`,
      host.metadataAddresses.find((each) => each.endsWith('/pow/meta')),
    ]) {
      expect((await importWsdl(source)).contracts[0].description.name).toBe('IPow');
    }
    const quiet = await hostOf('httpsGetEnabled="true"', '');
    await expect(importWsdl(`${quiet.endpoints[0].address}?wsdl`)).rejects.toThrow('HTTP');
  });
});

const { userName, password } = account;
const STORE = behavior(
  'service',
  '<serviceCredentials><serviceCertificate findValue="CN=localhost"/></serviceCredentials>',
);

test.each([
  ['netTcpBinding', 'net.tcp', 'Transport', '', { credentials: account }, 'ntlm TESTDOM\\alice'],
  [
    'netTcpBinding',
    'net.tcp',
    'Transport',
    '<transport clientCredentialType="Certificate"/>',
    { tls: { ca, ...certificate } },
    'certificate CN=alice',
  ],
  ['wsHttpBinding', 'https', 'Transport', '', { credentials: account, tls: { ca } }, 'ntlm TESTDOM\\alice'],
  [
    'basicHttpBinding',
    'https',
    'Transport',
    '<transport clientCredentialType="Basic"/>',
    { credentials: { userName, password }, tls: { ca } },
    'basic alice',
  ],
  [
    'wsHttpBinding',
    'https',
    'TransportWithMessageCredential',
    '<message clientCredentialType="UserName"/>',
    { credentials: { userName, password }, tls: { ca } },
    'userName alice',
  ],
])('a secured %s on %s (%#) works from config on both sides', async (kind, scheme, mode, content, options, caller) => {
  const binding = bindings(kind, `><security mode="${mode}">${content}</security>`);
  const config = configOf(binding + STORE + service(endpoint('', kind), `${scheme}://localhost:0/probe`));
  if (options.tls) expect(() => config.createHost(Probe, probe, hooks)).toThrow("Windows' store");
  const host = await opened(config.createHost(Probe, probe, { ...hooks, tls: options.tls && hostTls }));
  expect(await channelOf(configOf(binding + client(host.endpoints[0].address, kind)), Probe, options).whoAmI()).toBe(
    caller,
  );
});

test("a wsHttpBinding's security context carries a session, and without one the contract is refused", async () => {
  const Counter = serviceContract({
    name: 'IPow',
    session: 'required',
    operations: { next: operation({ returns: t.int }) },
  });
  const counter = perSession(() => {
    let count = 0;
    return { next: () => ++count };
  });
  const bindingWith = (context) =>
    bindings(
      'wsHttpBinding',
      `><security mode="TransportWithMessageCredential">
        <message clientCredentialType="UserName" establishSecurityContext="${context}"/></security>`,
    );
  const hostWith = (context) =>
    configOf(bindingWith(context) + service(endpoint('', 'wsHttpBinding'), 'https://localhost:0/a')).createHost(
      Counter,
      counter,
      { ...hooks, tls: hostTls },
    );
  expect(() => hostWith(false)).toThrow('requires a session');

  const host = await opened(hostWith(true));
  const config = configOf(bindingWith(true) + client(host.endpoints[0].address, 'wsHttpBinding'));
  const options = { credentials: { userName, password }, tls: { ca } };
  const [first, second] = [channelOf(config, Counter, options), channelOf(config, Counter, options)];
  expect([await first.next(), await first.next(), await second.next()]).toEqual([1, 2, 1]);
});
