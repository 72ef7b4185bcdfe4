export { bodySerializer } from './body.js';
export { elementSerializer, type ElementSerializer } from './element.js';
export type { BodySerializer, ReadOptions } from './parts.js';
