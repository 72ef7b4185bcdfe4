export { typed } from './values/held.js';
export type { AnyXml } from './values/foreign-types.js';
export { ClrException, serializableContract, type SerializableValue } from './serializable-contract.js';
