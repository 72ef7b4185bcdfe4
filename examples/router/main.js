// A router takes basicHttp calls to net.tcp services, chooses by the body, and has a backup.
import { ChannelFactory, ServiceHost } from 'channel-factory';
import { basicHttpBinding } from 'channel-factory/http';
import { Router, routingService } from 'channel-factory/routing';
import { netTcpBinding } from 'channel-factory/tcp';
import { Pow } from '../pow/contract.js';

async function open(host, binding, address) {
  const endpoint = host.addEndpoint(binding, address);
  await host.open();
  return { host, target: { binding, address: endpoint.address } };
}

function openPow(name) {
  const pow = (x, y) => (console.log(`the ${name} service raises ${x} to ${y}`), x ** y);
  return open(new ServiceHost(Pow, { pow }), netTcpBinding({ security: 'none' }), 'net.tcp://localhost:0/pow');
}

const [small, large] = [await openPow('small'), await openPow('large')];
const routes = [
  { match: { xpath: '//my:y > 10', namespaces: { my: 'http://my' } }, priority: 1, to: large.target },
  { to: small.target, backups: [large.target] },
];
const service = routingService(routes, { onTargetError: ({ code }) => console.log(`the router meets ${code}`) });
const router = await open(new ServiceHost(Router, service), basicHttpBinding(), 'http://localhost:0/pow');

const channel = ChannelFactory.createChannel(Pow, router.target.binding, router.target.address);
await channel.pow(2, 3);
await channel.pow(2, 20);
await small.host.close();
await channel.pow(2, 4);

await router.host.close();
await large.host.close();
