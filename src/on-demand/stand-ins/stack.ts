import * as original from '../../channel/stack/stack.js';
import { once } from '../../contract/checks.js';
import { hasExtras } from '../loader.js';
import { bindingNeedsExtras, operationsNeedExtras } from '../needs.js';
import { WaitingPort } from '../waiting-port.js';

export * from '../../channel/stack/stack.js';

/** A client's stack, under a port that waits for the extras if the binding, the contract or `lenient` needs them. */
export const clientStack: typeof original.clientStack = (bottom, context) => {
  const stack = once(() => original.clientStack(bottom, context));
  if (hasExtras()) return stack();
  const { binding, contract } = context;
  const isLenient = 'lenient' in context.options && context.options.lenient === true;
  const mustWait =
    isLenient || bindingNeedsExtras(binding) || operationsNeedExtras([...contract.operations, ...contract.callbacks]);
  return (events) => new WaitingPort((above) => stack()(above), events, mustWait && !hasExtras());
};
