import { ChannelFactory, ServiceHost, customBinding } from 'channel-factory';
import { memoryTransport } from 'channel-factory/memory';
import { echoes } from './echoes.js';

globalThis.echoInPage = async ({ echo, encoding }) => {
  const { contract, value } = echoes[echo];
  const binding = customBinding({ transport: memoryTransport(), encoding });
  const host = new ServiceHost(contract, { echo: (given) => given });
  host.addEndpoint(binding, 'memory://page/echo');
  await host.open();
  return ChannelFactory.createChannel(contract, binding, 'memory://page/echo').echo(value);
};
