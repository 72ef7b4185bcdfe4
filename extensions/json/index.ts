// `channel-factory/json`: values as JSON and back, without loss. docs/json.md is the manual.
export { argumentsFromJson, argumentsToJson, resultFromJson, resultToJson, type OperationName } from './operations.js';
export type { Json } from './tree.js';
export { fromJson, toJson, type JsonOptions } from './values.js';
