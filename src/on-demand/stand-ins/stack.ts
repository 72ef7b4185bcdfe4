import { streamsReplies } from '../../channel/settings.js';
import * as original from '../../channel/stack/stack.js';
import { hasExtras } from '../loader.js';
import { needsExtras } from '../needs.js';
import { WaitingPort } from '../waiting-port.js';

export * from '../../channel/stack/stack.js';

/** A client's stack, under a port that waits for the extras if the binding or the contract needs them. */
export const clientStack: typeof original.clientStack = (bottom, context) => {
  const dial = original.clientStack(bottom, context);
  if (hasExtras()) return dial;
  const { binding, contract } = context;
  const mustWait =
    ['mtom', 'protobuf'].includes(binding.encoding.name) ||
    streamsReplies(binding.transferMode) ||
    needsExtras([...contract.operations, ...contract.callbacks]);
  return (events) => new WaitingPort(dial, events, mustWait && !hasExtras());
};
