export { ChannelFactory } from './channel-factory.js';
export { customBinding, type CustomBindingOptions } from './custom-binding.js';
export { ServiceHost, type ServiceHostOptions } from './service-host.js';
