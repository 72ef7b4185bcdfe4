/** @jest-environment jsdom */
const { ChannelFactory, operation, param, serviceContract, t } = require('channel-factory');
const { basicHttpBinding } = require('channel-factory/http');
const { mockChannel } = require('channel-factory/testing');
const { webSocketBinding } = require('channel-factory/websocket');

const addresses = JSON.parse(process.env.HOST_ADDRESSES);
const pow = operation({ params: [param('x', t.double), param('y', t.double)], returns: t.double });
const echo = operation({ params: [param('data', t.bytes)], returns: t.bytes });
const Service = serviceContract({ name: 'IService', operations: { pow, echo } });

test("calls through jsdom's WebSocket", async () => {
  const factory = new ChannelFactory(Service, webSocketBinding(), addresses.ws);
  expect(await factory.createChannel().pow(2, 3)).toBe(8);
  expect(await factory.createChannel().echo(Uint8Array.of(1, 2))).toEqual(Uint8Array.of(1, 2));
  await factory.close();
}, 100_000);

test('calls a mock', async () => {
  expect(await mockChannel(Service, { pow: (x, y) => x ** y }).pow(2, 3)).toBe(8);
});

test('says that jsdom has no fetch', async () => {
  const call = async () => ChannelFactory.createChannel(Service, basicHttpBinding(), addresses.http).pow(2, 3);
  await expect(call()).rejects.toThrow('fetch');
});
