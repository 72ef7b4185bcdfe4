// Joins the host to metadata and to the options of protocols, so that the host need not know of them.
import type { InstanceProvider } from '../calls/instance-provider.js';
import type { ServiceContract } from '../contract/public.js';
import type { HostOptions } from '../host/options.js';
import { ServiceHostBase, type Service } from '../host/service-host-base.js';
import { withTrafficLog } from '../logging/traffic-log.js';
import { checkMetadataOptions, type MetadataOptions } from '../metadata/options.js';
import { checkHostOptions, HOST_OPTION_NAMES } from '../protocols/ws-security/options.js';

/** The options of a `ServiceHost`. */
export interface ServiceHostOptions extends HostOptions {
  /** Publishes a WSDL, MEX and a help page. `true` is all three. Default false. */
  readonly metadata?: boolean | MetadataOptions;
}

/** Serves a contract on any number of endpoints, and further contracts on the endpoints that name them. */
export class ServiceHost<C extends ServiceContract = ServiceContract> extends ServiceHostBase<C> {
  constructor(
    contract: C,
    service: NoInfer<Service<C>> | InstanceProvider<NoInfer<Service<C>>>,
    options: ServiceHostOptions = {},
  ) {
    const metadata = options?.metadata;
    super(contract, service, withTrafficLog('host', options), {
      optionNames: ['metadata', ...HOST_OPTION_NAMES],
      async createPublisher(runtime, endpoints) {
        if (!metadata) return undefined;
        // Only now, so that a host without metadata never loads it.
        const { MetadataPublisher } = await import('../metadata/publisher.js');
        return new MetadataPublisher(runtime, metadata, endpoints);
      },
    });
    checkMetadataOptions(metadata);
    checkHostOptions(options);
  }
}
