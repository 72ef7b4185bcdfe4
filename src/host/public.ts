export { perCall, perSession } from './instances.js';
export type { EndpointOptions } from './options.js';
export type { ContractEndpointOptions, Service, ServiceEndpoint } from './service-host-base.js';
