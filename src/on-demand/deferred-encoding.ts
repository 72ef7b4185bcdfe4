import type { MessageEncoding } from '../packet/encoding.js';
import type { MessageVersion } from '../message/version.js';
import { hasExtras, requireExtras } from './loader.js';

/** An encoding that knows only its name and content type until the extras have come. */
export function deferredEncoding(
  name: 'mtom' | 'protobuf',
  contentType: string,
  version: MessageVersion,
): MessageEncoding {
  let made: MessageEncoding | undefined;
  const real = (): MessageEncoding => (made ??= requireExtras()[`${name}Encoding`](version));
  return {
    name,
    version,
    contentType: () => contentType,
    accepts: (offered, inSession) => real().accepts(offered, inSession),
    checkContract(contract) {
      if (hasExtras()) real().checkContract?.(contract);
    },
    createEncoder(settings) {
      // The factory may have been made before there was code to check its contract with.
      real().checkContract?.(settings.contract);
      return real().createEncoder(settings);
    },
  };
}
