// A browser's client. It cannot block, and the code that answers callbacks comes with the bindings that can carry them.
import type { Binding } from '../channel/binding.js';
import { cannotBlock } from '../client/blocking/unavailable.js';
import { ChannelFactoryBase, type ChannelOptions } from '../client/channel-factory-base.js';
import type { ChannelFactoryOptions } from '../client/options.js';
import type { ClientParts } from '../client/parts.js';
import type { Channel, ServiceContract } from '../contract/public.js';
import { nameSecurityMismatch } from '../protocols/ws-security/mismatch.js';
import { callbacksOfBinding } from './with-callbacks.js';

const PARTS: ClientParts = { callbacks: callbacksOfBinding, blocking: cannotBlock, explainFault: nameSecurityMismatch };

/** Makes channels to one service. On a duplex binding each channel has its own connection; on HTTP they share a pool. */
export class ChannelFactory<C extends ServiceContract = ServiceContract> extends ChannelFactoryBase<C> {
  constructor(contract: C, binding: Binding, address: string | URL, options: ChannelFactoryOptions = {}) {
    super(contract, binding, address, options, PARTS);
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
