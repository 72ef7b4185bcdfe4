export { perCall, perSession } from './instances.js';
export type { MetadataOptions } from './metadata/options.js';
export type { EndpointOptions, ServiceHostOptions } from './options.js';
export { ServiceHost, type Service, type ServiceEndpoint } from './service-host.js';
