export { ChannelFactory } from './channel-factory.js';
export { ServiceHost, type ServiceHostOptions } from './service-host.js';
