import { expect, onTestFinished, test } from 'vitest';
import { behavior, bindings, client, configOf, endpoint, pow, Pow, service } from './support.js';

const BASE = 'http://localhost:0/pow';
const web = { operations: { pow: { method: 'GET', uriTemplate: '{x}/to/{y}' } } };
const standard = (rest) =>
  `<standardEndpoints><webHttpEndpoint><standardEndpoint ${rest}</standardEndpoint></webHttpEndpoint></standardEndpoints>`;
const ofKind = (rest) => `<endpoint kind="webHttpEndpoint" contract="Samples.IPow" ${rest}/>`;

async function open(config, options) {
  const host = config.createHost(Pow, pow, options);
  await host.open();
  onTestFinished(() => host.close());
  return host.endpoints[0].address;
}

const HELP = behavior('endpoint', '<webHttp helpEnabled="true" defaultOutgoingResponseFormat="Json"/>');
const CUSTOM = bindings('customBinding', '><webMessageEncoding/><httpTransport manualAddressing="true"/>');

test.each([
  ['a binding and a behavior', HELP + service(endpoint('', 'webHttpBinding'), BASE)],
  ['a custom binding', HELP + CUSTOM + service(endpoint('', 'customBinding'), BASE)],
  [
    'a standard endpoint',
    standard('name="A" helpEnabled="true">') + service(ofKind('endpointConfiguration="A"'), BASE),
  ],
  ['no endpoint', standard('name="" helpEnabled="true">') + service('', BASE)],
])('REST is served and called from %s', async (_, content) => {
  const config = configOf(content + client(BASE, 'webHttpBinding'));
  expect(config.notices).toEqual([]);
  const address = await open(config, { web });
  expect(await (await fetch(`${address}/2/to/3`)).text()).toBe('8');
  expect((await fetch(`${address}/help`)).status).toBe(200);
  const factory = config.createChannelFactory(Pow, 'main', { address, web });
  expect(await factory.createChannel().pow(3, 2)).toBe(9);
  await factory.close();
});

test('with no settings in code an operation is a POST to its name, beside SOAP and metadata', async () => {
  const behaviors = `<behaviors><serviceBehaviors><behavior><serviceMetadata httpGetEnabled="true"/></behavior></serviceBehaviors>
    <endpointBehaviors><behavior name="W"><webHttp defaultBodyStyle="Wrapped"/></behavior></endpointBehaviors></behaviors>`;
  const rest = endpoint('rest', 'webHttpBinding').replace('/>', ' behaviorConfiguration="W"/>');
  const address = await open(configOf(behaviors + service(rest + endpoint('', 'basicHttpBinding'), BASE)));
  const request = { method: 'POST', headers: { 'content-type': 'application/json' }, body: '{"x":2,"y":3}' };
  expect(await (await fetch(`${address}/pow`, request)).json()).toEqual({ powResult: 8 });
  expect((await fetch(address.replace('/rest', '?wsdl'))).status).toBe(200);
});

test("a standard endpoint's settings lie on top of its binding's", () => {
  const security = '<security mode="Transport"><transport clientCredentialType="Basic"/></security>';
  const config = configOf(
    bindings('webHttpBinding', `name="B" sendTimeout="00:00:05" maxReceivedMessageSize="1000">${security}`) +
      standard('maxReceivedMessageSize="2000">') +
      `<client>${ofKind('name="main" address="https://localhost:1/" binding="webHttpBinding" bindingConfiguration="B"')}</client>`,
  );
  expect(config.clientEndpoint('main').binding).toMatchObject({
    name: 'webHttpBinding',
    sendTimeoutMs: 5000,
    maxMessageBytes: 2000,
    security: { mode: 'transport', clientCredential: 'basic' },
  });
});

test.each([
  [behavior('endpoint', '<enableWebScript/>'), '<enableWebScript>'],
  [behavior('endpoint', '<webHttp defaultOutgoingResponseFormat="Xml"/>'), 'bodies are JSON'],
  [bindings('webHttpBinding', '><security mode="Message"/>'), 'no security mode Message'],
])('what REST lacks is refused by name: %#', (content, name) => {
  expect(() => configOf(content + client(BASE, 'webHttpBinding')).clientEndpoint('main')).toThrow(name);
});
