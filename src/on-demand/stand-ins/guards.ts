import type * as original from '../../channel/stack/guards.js';
import { requireExtras } from '../loader.js';

type Context = ConstructorParameters<typeof original.TopGuard>[0];

/** Only a binding with layers has guards, and it waits for the extras. `new` gives what a function returns. */
export const TopGuard = function (context: Context): original.TopGuard {
  return new (requireExtras().TopGuard)(context);
};

/** The other one. */
export const BottomGuard = function (context: Context): original.BottomGuard {
  return new (requireExtras().BottomGuard)(context);
};
