// A console host. Usage: node examples/pow/host.js [ADDRESS...]
import { ServiceHost } from 'channel-factory';
import { Pow, bindingFor } from './contract.js';

const given = process.argv.slice(2);
const addresses = given.length
  ? given
  : ['http://localhost:8000/pow', 'ws://localhost:8000/pow/ws', 'net.tcp://localhost:1700/pow'];

const host = new ServiceHost(Pow, { pow: (x, y) => x ** y });
for (const address of addresses) host.addEndpoint(bindingFor(address), address);
await host.open();

for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => host.close());
console.log(`Listening at ${host.endpoints.map(({ address }) => address).join(' ')}`);
