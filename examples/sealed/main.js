// A binding with a layer and an encoding of our own, on two transports.
import { randomBytes } from 'node:crypto';
import { ChannelFactory, ServiceHost, customBinding, operation, param, serviceContract, t } from 'channel-factory';
import { httpTransport } from 'channel-factory/http';
import { tcpTransport } from 'channel-factory/tcp';
import { brotli } from './brotli.js';
import { sealed } from './seal.js';

const Greeter = serviceContract({
  name: 'IGreeter',
  operations: { greet: operation({ params: [param('name', t.string)], returns: t.string }) },
});
const key = randomBytes(32);
const bindingOf = (transport, key) => customBinding({ transport, encoding: brotli, layers: [sealed(key)] });

const host = new ServiceHost(Greeter, { greet: (name) => `Hello, ${name}` });
host.addEndpoint(bindingOf(httpTransport(), key), 'http://localhost:0/greeter');
host.addEndpoint(bindingOf(tcpTransport(), key), 'net.tcp://localhost:0/greeter');
await host.open();

for (const { binding, address } of host.endpoints) {
  for (const clientKey of [key, randomBytes(32)]) {
    const factory = new ChannelFactory(Greeter, bindingOf(binding.transport, clientKey), address);
    const outcome = await factory
      .createChannel()
      .greet('Ada')
      .catch((error) => error.message);
    console.log(`${binding.transport.name}, ${clientKey === key ? 'our key' : 'another key'}: ${outcome}`);
    await factory.close();
  }
}
await host.close();
