// The root entry point. Each folder lists its own public names.
export { ServiceModelError, type ErrorCode } from './errors.js';
export * from './contract/public.js';
export * from './serialization/public.js';
export * from './message/public.js';
export type * from './packet/public.js';
export type * from './channel/public.js';
export * from './authentication/public.js';
export * from './bindings/public.js';
export * from './calls/public.js';
export * from './client/public.js';
export * from './host/public.js';
export type * from './metadata/public.js';
export * from './assembly/public.js';
