export type { MetadataOptions } from './options.js';
