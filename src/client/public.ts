export type { ChannelOptions } from './channel-factory-base.js';
export { clientChannel, type ClientChannel } from './client-channel.js';
export type { ChannelFactoryOptions } from './options.js';
export { RequestChannel } from './request-channel.js';
