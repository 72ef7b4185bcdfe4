// A client knows only a proxy and a contract. It finds the service, and finds it again after it has moved.
import { ServiceHost } from 'channel-factory';
import {
  DiscoveryProxy,
  discoverFactory,
  discoveryProxyService,
  makeDiscoverable,
  managedDiscovery,
  udpDiscovery,
} from 'channel-factory/discovery';
import { netTcpBinding } from 'channel-factory/tcp';
import { Pow } from '../pow/contract.js';

const binding = netTcpBinding({ security: 'none' });
const nameOf = ({ address }) => address.split('/').at(-1);

const directory = discoveryProxyService({
  onHello: (endpoint) => console.log(`${nameOf(endpoint)} says hello`),
  onBye: (endpoint) => console.log(`${nameOf(endpoint)} says bye`),
});
const proxy = new ServiceHost(DiscoveryProxy, directory);
const proxyEndpoint = proxy.addEndpoint(binding, 'net.tcp://127.0.0.1:0/discovery');
await proxy.open();
// On a real network both sides would use udpDiscovery() with no address, which multicasts.
const { address } = await directory.listenOn(udpDiscovery({ address: 'soap.udp://127.0.0.1:0' }));

async function start(name) {
  const host = new ServiceHost(Pow, { pow: (x, y) => (console.log(`${name} raises ${x} to ${y}`), x ** y) });
  host.addEndpoint(binding, `net.tcp://127.0.0.1:0/${name}`);
  await host.open();
  const publication = await makeDiscoverable(host, { announceTo: [udpDiscovery({ address })] });
  return () => publication.close().then(() => host.close());
}

const stopFirst = await start('first');
const factory = await discoverFactory(Pow, binding, managedDiscovery(binding, proxyEndpoint.address));
const channel = factory.createChannel();
await channel.pow(2, 3);

await stopFirst();
const stopSecond = await start('second');
await channel.pow(2, 4);

await factory.close();
await stopSecond();
await proxy.close();
