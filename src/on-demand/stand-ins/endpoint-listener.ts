import * as original from '../../host/endpoint-listener.js';
import * as extras from '../extras.js';
import { provideExtras } from '../loader.js';

export * from '../../host/endpoint-listener.js';

/** A host in a page, as on the memory transport, must be ready for any request. So it brings the extras. */
export const createListener: typeof original.createListener = (host, endpoint, options, pages, others = []) => {
  provideExtras(extras);
  for (const each of [{ host }, ...others]) endpoint.binding.encoding.checkContract?.(each.host.contract);
  return original.createListener(host, endpoint, options, pages, others);
};
