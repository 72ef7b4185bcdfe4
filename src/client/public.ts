export { ChannelFactory, type ChannelOptions } from './channel-factory.js';
export { clientChannel, type ClientChannel } from './client-channel.js';
export type { ChannelFactoryOptions } from './options.js';
export { RequestChannel } from './request-channel.js';
