// Classes, descriptors and module state are the same through `import` and `require`.
import { ChannelFactory, ServiceModelError, t } from 'channel-factory';
import { memoryBinding } from 'channel-factory/memory';
import required from './mixed.cjs';

export async function mix() {
  const { core, memory } = required;
  if (core.ServiceModelError !== ServiceModelError || core.t !== t) throw new Error('The package was loaded twice.');
  const Clock = core.serviceContract({ name: 'IClock', operations: { hour: core.operation({ returns: t.int }) } });
  const host = new core.ServiceHost(Clock, { hour: () => 12 });
  const { address } = host.addEndpoint(memory.memoryBinding(), 'memory://clock');
  await host.open();
  const channel = ChannelFactory.createChannel(Clock, memoryBinding(), address);
  const hour = await channel.hour();
  await core.clientChannel(channel).close();
  await host.close();
  return hour;
}
