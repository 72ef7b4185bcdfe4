// The root entry point as a browser's bundler sees it.
export * from './index.js';
export { ChannelFactory } from './assembly/browser-channel-factory.js';
