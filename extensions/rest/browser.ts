// `channel-factory/rest` as a browser's bundler sees it.
import type { Binding, ServiceContract } from '../../src/index.js';
import { httpTransport } from '../../transports/http/browser.js';
import { webHttpBindingOver } from './binding.js';
import type { WebHttpBindingOptions } from './options.js';

export * from './public.js';

/** WCF's WebHttpBinding: a contract's operations as URIs, verbs and JSON. */
export function webHttpBinding<Contract extends ServiceContract = ServiceContract>(
  options?: WebHttpBindingOptions<Contract>,
): Binding {
  return webHttpBindingOver(httpTransport, options);
}
