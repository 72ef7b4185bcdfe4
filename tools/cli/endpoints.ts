import { comparablePath } from '../../src/channel/address.js';
import type { ImportedEndpoint } from '../wsdl/index.js';
import { usageError } from './output.js';

/**
 * The endpoints at an address. Metadata often has another host or port than the one that is reachable, so failing
 * that they are those with its scheme and path.
 */
export function endpointsAt<Endpoint extends { readonly address: string }>(
  url: URL,
  all: readonly Endpoint[],
): Endpoint[] {
  const similar = all.filter(
    ({ address }) => comparablePath(address) === comparablePath(url.href) && new URL(address).protocol === url.protocol,
  );
  const exact = similar.filter(({ address }) => new URL(address).host.toLowerCase() === url.host.toLowerCase());
  return exact.length > 0 ? exact : similar;
}

/** The endpoints that `--endpoint` names, or else those at the address. Those that we can serve come first. */
export function chooseEndpoints(
  url: URL,
  all: readonly ImportedEndpoint[],
  name: string | undefined,
): ImportedEndpoint[] {
  const found = name === undefined ? endpointsAt(url, all) : all.filter((each) => each.name === name);
  if (name !== undefined && found.length === 0) {
    throw usageError(
      `There is no endpoint "${name}". There are: ${all.map((each) => each.name).join(', ') || 'none'}.`,
    );
  }
  return found.sort((a, b) => Number(!a.binding) - Number(!b.binding));
}
