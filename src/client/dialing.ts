import type { Scheduler } from '../calls/scheduler.js';
import type { Binding } from '../channel/binding.js';
import { createEncoder } from '../channel/packets.js';
import type { PendingCalls } from '../channel/pending-calls.js';
import type { ClientSecurityOptions } from '../channel/security-settings.js';
import { ConnectionPort } from '../channel/stack/connection-port.js';
import type { Dial } from '../channel/stack/port.js';
import { RequestPort } from '../channel/stack/request-port.js';
import { clientStack } from '../channel/stack/stack.js';
import { needsSession } from '../channel/state.js';
import type { Connectors } from './connectors.js';
import type { CallbackSettings } from './parts.js';

/** What a channel's stack is built from. */
export interface StackSettings extends CallbackSettings {
  readonly security: ClientSecurityOptions;
}

/** One channel's stack for one address, from its layers down to its transport. */
export function createDial(
  settings: StackSettings,
  channel: { readonly scheduler: Scheduler; readonly calls: PendingCalls },
  address: string,
  connectors: Connectors,
  via: string,
): Dial {
  const { binding, contract, security, onError, reading } = settings;
  const { scheduler, calls } = channel;
  const connector = () => connectors.to(via);
  const { maxMessageBytes } = binding;
  // Now, so that an address that cannot work fails before any layer sees it.
  connector();
  const bottom: Dial = (events) => {
    const encoder = createEncoder(binding, contract, 'client', reading);
    if (binding.transport.shape === 'request') {
      return new RequestPort({ connector, encoder, maxMessageBytes, address }, events);
    }
    const port = new ConnectionPort({ encoder, maxMessageBytes, peer: {}, peerName: address }, (it) =>
      connector().connect(it),
    );
    port.events = events;
    return port;
  };
  return clientStack(bottom, {
    side: 'client',
    binding,
    contract,
    address,
    options: security,
    hasSessionState: needsSession(contract),
    setTimer: scheduler.setTimer,
    reportError: (error) => onError(error, undefined),
    startOnWorker: scheduler.startOnWorker,
    dialIssuer(other: Binding, to, options) {
      scheduler.checkAddress?.(to, to);
      const bare = { ...contract, session: 'allowed', operations: [], callbacks: [] } as const;
      const own = { ...settings, binding: other, contract: bare, security: options };
      return createDial(own, channel, to, connectors.beside(other, to, options), to);
    },
    wait: (start) => scheduler.wait(calls, start),
  });
}
