export * from './name.js';
export type * from './reader.js';
export * from './template.js';
export * from './unique-id.js';
export type * from './values.js';
export type * from './writer.js';
