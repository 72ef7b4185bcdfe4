// The root entry point as a browser's bundler sees it. The names that it declares take the place of Node's.
import { withCallbacks } from './assembly/with-callbacks.js';
import * as bindings from './bindings/public.js';
import type { Binding } from './channel/binding.js';

export * from './index.js';
export { ChannelFactory } from './assembly/browser-channel-factory.js';

/** Makes a binding from any transport and any encoding. */
export function customBinding(options: bindings.CustomBindingOptions): Binding {
  return withCallbacks(bindings.customBinding(options));
}
