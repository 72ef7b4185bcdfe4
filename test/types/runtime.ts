import type { Binding } from 'channel-factory';
import { ChannelFactory, isFault, perCall, perSession, ServiceHost, withOptions } from 'channel-factory';
import { Card } from './data.js';
import { Checked, Maths } from './service.js';

declare const binding: Binding;

// Clients
const factory = new ChannelFactory(Maths, binding, 'memory://maths');
const channel = factory.createChannel({ callbacks: { confirm: (question) => question.endsWith('?') } });
(await channel.pow(2, 3)) satisfies number;
(await withOptions(channel, { timeoutMs: 1 }).add.AddString('a')) satisfies string;
factory.createSyncChannel().add(1, 2) satisfies number;
factory.createCallbackChannel().pow(2, 3, (_error, result) => result satisfies number);
(await ChannelFactory.createChannel(Checked, binding, 'memory://maths').pow(2, 3)) satisfies number;
// @ts-expect-error wrong argument
await channel.pow(2, '3');
// @ts-expect-error wrong argument through a view
await withOptions(channel, {}).pow(2);
// @ts-expect-error a channel has operations and nothing else
await channel.close();
// @ts-expect-error a callback with the wrong result
factory.createChannel({ callbacks: { confirm: () => 'yes' } });

declare const error: unknown;
if (isFault(error, Card)) error.detail.last4 satisfies string;

// Hosts
class MathsService {
  add = { AddInt: (a: number, b: number) => a + b, AddString: (a: string) => a };
  pow(x: number, y: number): number {
    return x ** y;
  }
}
new ServiceHost(Checked, new MathsService());
new ServiceHost(
  Checked,
  perSession(() => new MathsService()),
);
new ServiceHost(Maths, {
  pow: async (x, y, { callback }) => ((await callback.confirm('Sure?')) ? x ** y : 0),
  add: new MathsService().add,
  // @ts-expect-error a callback with a wrong argument
  reset: ({ callback }) => callback.confirm(1),
  // @ts-expect-error an out parameter is missing
  divide: (a, calls) => ({ result: a, calls }),
});
// @ts-expect-error operations are missing
new ServiceHost(Maths, new MathsService());
const incomplete = perCall(() => ({ pow: () => 1 }));
// @ts-expect-error operations are missing
new ServiceHost(Checked, incomplete);
