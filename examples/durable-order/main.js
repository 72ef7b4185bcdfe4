// Two hosts share a store, and the first goes away half-way through an order.
// Usage: node examples/durable-order/main.js [redis://localhost:6379]
import { ServiceHost } from 'channel-factory';
import { memoryStore, redisStore, withContext } from 'channel-factory/durable';
import { balancedFactory } from 'channel-factory/farm';
import { netTcpBinding } from 'channel-factory/tcp';
import { Ordering, ordering } from './service.js';

const store = process.argv[2] ? redisStore({ url: process.argv[2] }) : memoryStore();
const binding = netTcpBinding({ security: 'none' });

const hosts = ['first', 'second'].map((name) => {
  const announce = (call, next) => (console.log(`the ${name} host runs ${call.operation.name}`), next());
  const host = new ServiceHost(Ordering, ordering({ store }), { interceptors: [announce] });
  host.addEndpoint(binding, 'net.tcp://localhost:0/orders');
  return host;
});
for (const host of hosts) await host.open();

const addresses = hosts.map((host) => host.endpoints[0].address);
const factory = balancedFactory(Ordering, binding, addresses, { strategy: 'failover' });
const order = withContext(factory.createChannel(), {});

await order.start('Ada');
await order.add('tea');
await hosts[0].close();
await order.add('scones');
await order.pay();
console.log(await order.ship());

await factory.close();
await hosts[1].close();
