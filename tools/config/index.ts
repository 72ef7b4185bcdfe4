export type { ClientEndpoint, ConfiguredClientOptions } from './client.js';
export { loadConfig, parseConfig, type ConfigOptions, type ServiceModelConfig } from './config.js';
export type { ConfigAttribute, ConfigElement } from './element.js';
export type { ConfigNotice } from './findings.js';
export type { ConfiguredHostOptions } from './host.js';
export type { ConfiguredWebOptions } from './web.js';
export type { EndpointEntry, ServiceEntry } from './model.js';
