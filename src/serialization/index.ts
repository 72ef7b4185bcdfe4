export type { ValidationIssue } from '../contract/validation.js';
export { bodySerializer, type BodySerializer, type ReadOptions } from './body.js';
export { elementSerializer, type ElementSerializer } from './element.js';
export { validatorOf, type Validator } from './validation.js';
