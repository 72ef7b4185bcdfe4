export { perCall, perSession } from './instances.js';
export type { EndpointOptions } from './options.js';
export type { Service, ServiceEndpoint } from './service-host-base.js';
