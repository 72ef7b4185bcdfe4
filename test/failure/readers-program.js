// A host on every reader, which also makes the calls that its parent asks for.
import { ChannelFactory, ServiceHost } from 'channel-factory';
import { readers, Relay, shapes } from './readers.js';

const addresses = {};
for (const [name, { contract, binding }] of Object.entries(readers)) {
  const counting = Object.fromEntries(Object.keys(shapes).map((key) => [key, (value) => sizeOf(value)]));
  const host = new ServiceHost(contract.taking, counting, { onWarning() {} });
  const endpoint = host.addEndpoint(binding, 'http://127.0.0.1:0/f');
  await host.open();
  addresses[name] = endpoint.address;
}

// Its handler waits for another call to the same host, as a router's does.
const relay = new ServiceHost(Relay, { pass: (text, hops) => (hops === 0 ? text.length : self.pass(text, hops - 1)) });
const endpoint = relay.addEndpoint(readers.protobuf.binding, 'http://127.0.0.1:0/f');
await relay.open();
const self = ChannelFactory.createChannel(Relay, endpoint.binding, (addresses.relay = endpoint.address));

function sizeOf(value) {
  return `size=${value.length ?? value.size ?? Object.keys(value).length}`;
}

process.on('message', async ({ reader, shape, address }) => {
  const { contract, binding } = readers[reader];
  const factory = new ChannelFactory(contract.giving, binding, address);
  const channel = factory.createChannel();
  process.send(await channel[shape]().then(sizeOf, ({ message }) => message));
  factory.abort();
});
process.on('disconnect', () => process.exit()).send(addresses);
