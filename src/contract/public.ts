export type { NoMethods } from './signatures.js';
export { dataContract } from './data-contract.js';
export type { DataColumn, DataRow, DataSet, DataTable } from './data-set.js';
export type { Abstract, DataContract, DataType, EnumContract, Infer, QualifiedName, XmlType } from './data-type.js';
export { enumContract } from './enum-contract.js';
export { member } from './member.js';
export type { Attachment, Message, MessageHeader } from './message.js';
export { type DateTimeOffset, t } from './t.js';
export type { ContractDescription, OperationDescription, TypeResolver } from './description.js';
export { bodyMember, header, headerArray, type MessageContract, messageContract } from './message-contract.js';
export { fault, type Operation, operation, type Param, param } from './operation.js';
export { type ServiceContract, serviceContract } from './service-contract.js';
export type {
  CallbackChannel,
  CallbackImplementation,
  CallbackProxy,
  Channel,
  Implementation,
  SyncChannel,
} from './shapes.js';
export type { Choice } from './xml-members.js';
export { xml } from './xml.js';
