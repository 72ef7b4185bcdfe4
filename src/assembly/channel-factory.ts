// Joins the client to callbacks and to blocking, so that the client need not import them.
import type { Binding } from '../channel/binding.js';
import { createBlocking } from '../client/blocking/index.js';
import { createCallbacks } from '../client/callback-receiver.js';
import { ChannelFactoryBase, type ChannelOptions } from '../client/channel-factory-base.js';
import type { ChannelFactoryOptions } from '../client/options.js';
import type { ClientParts } from '../client/parts.js';
import type { Channel, ServiceContract } from '../contract/public.js';
import { withTrafficLog } from '../logging/traffic-log.js';
import { nameSecurityMismatch } from '../protocols/ws-security/mismatch.js';

const PARTS: ClientParts = { callbacks: createCallbacks, blocking: createBlocking, explainFault: nameSecurityMismatch };

/** Makes channels to one service. On a duplex binding each channel has its own connection; on HTTP they share a pool. */
export class ChannelFactory<C extends ServiceContract = ServiceContract> extends ChannelFactoryBase<C> {
  constructor(contract: C, binding: Binding, address: string | URL, options: ChannelFactoryOptions = {}) {
    super(contract, binding, address, withTrafficLog('client', options), PARTS);
  }

  /** A channel with a factory of its own, which closes with it. */
  static createChannel<C extends ServiceContract>(
    contract: C,
    binding: Binding,
    address: string | URL,
    { callbacks, ...options }: ChannelFactoryOptions & ChannelOptions<C> = {},
  ): Channel<C> & AsyncDisposable {
    return new ChannelFactory(contract, binding, address, options).createOnlyChannel({ callbacks });
  }
}
