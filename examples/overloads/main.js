// Overloads by type and by number of parameters. Each has its own name on the wire.
import { ChannelFactory, ServiceHost, operation, param, serviceContract, t } from 'channel-factory';
import { netTcpBinding } from 'channel-factory/tcp';

const Calculator = serviceContract({
  name: 'ICalculator',
  operations: {
    add: [
      operation({ name: 'AddInt', params: [param('a', t.int), param('b', t.int)], returns: t.int }),
      operation({ name: 'AddString', params: [param('a', t.string), param('b', t.string)], returns: t.string }),
      operation({ name: 'AddAll', params: [param('values', t.array(t.int))], returns: t.int }),
    ],
  },
});
const binding = netTcpBinding({ security: 'none' });

const host = new ServiceHost(Calculator, {
  add: {
    AddInt: (a, b) => a + b,
    AddString: (a, b) => `${a} and ${b}`,
    AddAll: (values) => values.reduce((sum, value) => sum + value, 0),
  },
});
const endpoint = host.addEndpoint(binding, 'net.tcp://localhost:0/calculator');
await host.open();

const factory = new ChannelFactory(Calculator, binding, endpoint.address);
const calculator = factory.createChannel();
console.log(await calculator.add(1, 2));
console.log(await calculator.add('salt', 'pepper'));
console.log(await calculator.add([1, 2, 3]));
console.log(await calculator.add.AddInt(3, 4)); // chosen by name

await factory.close();
await host.close();
