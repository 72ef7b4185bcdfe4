import type { OperationDescription } from '../contract/description.js';
import { selectOverload } from '../contract/overloads.js';
import { invoke, type ViewOptions } from './caller.js';
import type { CallTarget } from './outgoing-call.js';

/** Calls whichever of a method's overloads the arguments fit. */
export function invokeOverload(
  target: CallTarget,
  overloads: readonly OperationDescription[],
  args: unknown[],
  options: ViewOptions | undefined,
): unknown {
  return invoke(target, selectOverload(overloads, args), args, options);
}
