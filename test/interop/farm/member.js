// One host of the farm. Arguments: the URL of Redis, and its ports for HTTP, net.tcp and the health check.
import { ServiceHost } from 'channel-factory';
import { redisStore } from 'channel-factory/durable';
import { joinFarm } from 'channel-factory/farm';
import { Ordering, ordering } from '../../../examples/durable-order/service.js';
import { Echo, endpointsAt } from './service.js';

const [url, web, tcp, health] = process.argv.slice(2);
const hosts = {
  echo: new ServiceHost(Echo, { echo: async (value) => `${value} ${process.pid}` }),
  orders: new ServiceHost(Ordering, ordering({ store: redisStore({ url }), lockMs: 1000, onStoreError() {} })),
};
for (const [path, host] of Object.entries(hosts)) {
  for (const { binding, address } of endpointsAt({ web, tcp }, path)) host.addEndpoint(binding, address);
}
const member = await joinFarm(Object.values(hosts), {
  health: `http://127.0.0.1:${health}/health`,
  drainDelayMs: 1000,
});
console.log(`ready ${process.pid}`);
process.stdin.on('end', () => process.exit()).resume();
await member.drained;
console.log('drained');
