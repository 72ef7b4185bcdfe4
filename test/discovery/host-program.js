// A host in a process of its own, for blocking channels. It prints its address.
import { ServiceHost } from 'channel-factory';
import { netTcpBinding } from 'channel-factory/tcp';
import { Pow } from '../../examples/pow/contract.js';

const host = new ServiceHost(Pow, { pow: (x, y) => x ** y });
const endpoint = host.addEndpoint(netTcpBinding({ security: 'none' }), 'net.tcp://127.0.0.1:0/pow');
await host.open();
console.log(endpoint.address);
