export { dataContract } from './data-contract.js';
export type { DataColumn, DataRow, DataSet, DataTable } from './data-set.js';
export type { DataContract, DataType, EnumContract, Infer, QualifiedName } from './data-type.js';
export { enumContract } from './enum-contract.js';
export { member } from './member.js';
export type { Message, MessageHeader } from './message.js';
export { type DateTimeOffset, t } from './t.js';
