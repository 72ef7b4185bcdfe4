// <serviceMetadata> and MEX endpoints, as the host's `metadata` option. It never publishes more than the file asks for.
import type { Binding } from '../../src/channel/binding.js';
import type { ServiceHostOptions } from '../../src/assembly/service-host.js';
import { isAbsolute, listenAddress, schemeOf } from './addresses.js';
import { isMex } from './endpoints.js';
import { findingAt, type Finding } from './findings.js';
import type { Service } from './model.js';

/** The option for a service with these endpoints. What cannot be published goes to `report`. */
export function metadataOf(
  service: Service,
  endpoints: readonly { binding: Binding; address: string }[],
  bases: readonly string[],
  report: (finding: Finding) => void,
): ServiceHostOptions['metadata'] {
  const { wsdlUrls = {}, helpPage = true } = service.behavior;
  const canPlace = (address: string, scheme: string): boolean =>
    isAbsolute(address) || bases.some((base) => schemeOf(base) === scheme);
  const asked = Object.entries(wsdlUrls);
  const addresses = asked.flatMap(([scheme, url]) => (canPlace(url, scheme) ? listenAddress(url, scheme, bases) : []));
  const web = endpoints
    .filter(({ binding }) => binding.transport.name === 'http')
    .map(({ address }) => schemeOf(address));
  const wouldLeak = wsdlUrls.http === undefined && web.includes('http');
  const wsdl = asked.length > 0 && web.length + addresses.length > 0 && !wouldLeak;
  if (asked.length > 0 && !wsdl) {
    const reason = wouldLeak ? 'the http endpoints would answer it too' : 'the service has no HTTP address';
    report(findingAt(service.entry, 'ignored', `?wsdl is not published, since ${reason}.`));
  }

  const mex = service.endpoints.filter(isMex).flatMap(({ entry, binding }) => {
    const leaveOut = (reason: string): [] => {
      report(findingAt(entry, 'ignored', `This MEX endpoint is left out, since ${reason}.`));
      return [];
    };
    const { plan, scheme = '' } = binding ?? {};
    const modes = plan?.transport === 'tcp' ? ['none'] : ['none', 'transport'];
    if (plan?.security.clientCredential !== 'none' || !modes.includes(plan.security.mode)) {
      return leaveOut('its binding is not mexHttpBinding, mexHttpsBinding or mexTcpBinding');
    }
    if (!canPlace(entry.address, scheme)) return leaveOut(`there is no ${scheme} base address`);
    return listenAddress(entry.address, scheme, bases);
  });
  if (!wsdl && mex.length === 0) return undefined;
  return { wsdl, helpPage: wsdl && helpPage, mex: mex.length > 0 && mex, addresses: wsdl ? addresses : [] };
}
