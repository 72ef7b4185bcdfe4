import { ChannelFactory, ServiceHost, dataContract, operation, param, serviceContract, t } from 'channel-factory';
import { basicHttpBinding } from 'channel-factory/http';
import { expect, onTestFinished, test } from 'vitest';

const Widget = dataContract({ name: 'Widget', namespace: 'urn:widgets', members: { Id: t.int } });
const echoOf = (knownTypes) => operation({ params: [param('value', t.any)], returns: t.any, knownTypes });
const Echoes = serviceContract({
  name: 'IEchoes',
  operations: {
    widget: echoOf([Widget]),
    numbers: echoOf([t.array(t.int)]),
    words: echoOf([t.array(t.string)]),
    plain: echoOf(),
  },
});

async function open() {
  const echo = (value) => value;
  const host = new ServiceHost(Echoes, { widget: echo, numbers: echo, words: echo, plain: echo }, { metadata: true });
  const endpoint = host.addEndpoint(basicHttpBinding(), 'http://127.0.0.1:0/echoes');
  await host.open();
  const factory = new ChannelFactory(Echoes, basicHttpBinding(), endpoint.address);
  onTestFinished(() => factory.close().then(() => host.close()));
  return { channel: factory.createChannel(), address: endpoint.address };
}

test('an operation knows its own types, and no other does', async () => {
  const { channel } = await open();
  const widget = { $type: 'Widget', Id: 1 };
  expect(await channel.widget(widget)).toEqual(widget);
  expect(await channel.numbers([1])).toEqual([1]);
  expect(await channel.words(['a'])).toEqual(['a']);
  await expect(channel.plain(widget)).rejects.toThrow(/"Widget" is not a known type/);
});

test('the WSDL has them all', async () => {
  const wsdl = await (await fetch(`${(await open()).address}?singleWsdl`)).text();
  for (const name of ['Widget', 'ArrayOfint', 'ArrayOfstring']) expect(wsdl).toContain(`complexType name="${name}"`);
});

test('they must be descriptors', () => {
  expect(() => operation({ knownTypes: ['Widget'] })).toThrow(/each of knownTypes/);
});
