import { ChannelFactory, operation, serviceContract, t } from 'channel-factory';
import { expect, onTestFinished, test } from 'vitest';
import { bindings, configOf, endpoint, pow, Pow, service } from './support.js';

const Health = serviceContract({ name: 'IHealth', operations: { check: operation({ returns: t.string }) } });
const contracts = [{ contract: Health, service: { check: () => 'up' } }];
const BASE = 'http://127.0.0.1:0/pow';

test.each([
  ['declared', endpoint('', 'basicHttpBinding') + endpoint('', 'basicHttpBinding', 'Samples.IHealth')],
  ['default', ''],
])("a service's contracts share the address of their %s endpoints", async (_, endpoints) => {
  const host = configOf(service(endpoints, BASE)).createHost(Pow, pow, { contracts });
  onTestFinished(() => host.abort());
  await host.open();
  const { binding, address } = host.endpoints[0];
  expect(await ChannelFactory.createChannel(Pow, binding, address).pow(2, 3)).toBe(8);
  expect(await ChannelFactory.createChannel(Health, binding, address).check()).toBe('up');
});

test('a contract that has no endpoint is named', () => {
  const config = configOf(service(endpoint('', 'basicHttpBinding'), BASE));
  expect(() => config.createHost(Pow, pow, { contracts })).toThrow(/has no endpoint for IHealth/);
});

test('<webSocketSettings> gives the subprotocol and the open notification', () => {
  const settings =
    '<webSocketSettings transportUsage="Always" subProtocol="v2" createNotificationOnConnection="true"/>';
  for (const [kind, content] of [
    ['netHttpBinding', settings],
    ['customBinding', `<httpTransport>${settings}</httpTransport>`],
  ]) {
    const config = configOf(bindings(kind, `>${content}`));
    const { options } = config.binding(kind).transport.recipe;
    expect([options, config.notices]).toEqual([{ subProtocol: 'v2', createNotificationOnConnection: true }, []]);
  }
});
