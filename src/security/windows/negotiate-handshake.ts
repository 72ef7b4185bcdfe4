import { ServiceModelError } from '../../errors.js';
import type { ClientSettings, HostSettings } from '../tls.js';

/** The client side of MS-NNS. */
export function createNegotiateClient(_settings: ClientSettings): never {
  throw new ServiceModelError('NOT_SUPPORTED', 'Windows security is not supported yet.');
}

/** The host side of MS-NNS. */
export async function createNegotiateHost(_settings: HostSettings): Promise<never> {
  throw new ServiceModelError('NOT_SUPPORTED', 'Windows security is not supported yet.');
}
