export { ServiceHost, type ServiceHostOptions } from './service-host.js';
