import type { DataType, QualifiedName } from './data-type.js';
import type { BodyStyle, Param } from './operation.js';

export type { QualifiedName };

/** Chooses types at run time, as .NET's `DataContractResolver` does. Known types are tried when it returns nothing. */
export interface TypeResolver {
  /** The descriptor to write `value` with, where `declared` is expected. */
  typeOf?(value: unknown, declared: DataType): DataType | undefined;
  /** The name to send for `type`, where it stands in for `declared`. Default: its own. */
  nameOf?(type: DataType, declared: DataType): QualifiedName | undefined;
  /** The descriptor of the type that a message names, where `declared` is expected. */
  resolve?(name: QualifiedName, declared: DataType): DataType | undefined;
}

/** What a service contract tells the serializer about every value it sends. */
export interface SerializerSettings {
  /** Those of the service, of its operations and of every type that they reach, without wrappers. */
  readonly knownTypes: readonly DataType[];
  readonly resolver?: TypeResolver | undefined;
  readonly preserveObjectReferences: boolean;
}

/** One element of a message: a parameter, a result, a member of a message contract or a fault's detail. */
export interface MessagePart extends QualifiedName {
  readonly type: DataType;
  /** The name of the parameter or property in TypeScript. */
  readonly key?: string;
  /** Of a message contract's body member. It is also the field number in protobuf. */
  readonly order?: number;
  /** Set if it travels as a MIME attachment: the media types that it may have, with commas between them. */
  readonly mimeType?: string | undefined;
  /** False for a parameter that has .NET's default when it is absent. */
  readonly isRequired?: boolean | undefined;
  /** Logs must not show its value. */
  readonly secret?: boolean;
  readonly description?: string | undefined;
}

/** A part that travels as a SOAP header. */
export interface HeaderPart extends MessagePart {
  readonly mustUnderstand: boolean;
  readonly actor?: string | undefined;
  readonly relay?: boolean | undefined;
  /** Of a header array, whose `type` is a list: each item is a header of this type. */
  readonly item?: DataType | undefined;
}

/**
 * One message of an operation. Its values are an array with one entry for each of `parts`, followed by one for each
 * of `headers`.
 */
export interface MessageDescription {
  /** May be `*`. */
  readonly action: string;
  readonly isReply?: boolean;
  /** The only value is a whole `Message`; there is no wrapper, part or header. */
  readonly isUntyped: boolean;
  /** The serializer need only heed `'rpcEncoded'`: the rest shows in `wrapper` and `parts`. */
  readonly style?: BodyStyle;
  /** Absent for a bare body. */
  readonly wrapper: QualifiedName | undefined;
  readonly parts: readonly MessagePart[];
  readonly headers: readonly HeaderPart[];
  /** The position in `parts` of the message's one stream, if it has one. */
  readonly streamIndex: number | undefined;
  readonly settings: SerializerSettings;
  /** The name of its message contract, if it has one. */
  readonly messageContract?: string;
  /** One of `parts` has a `mimeType`. */
  readonly hasMimeParts?: boolean;
  /** `validateMessage` may have something to check. */
  readonly hasValidators?: boolean;
  /** Turns a request's arguments, or `[result]` of a reply, into the message's values. Refuses a wrong count or shape. */
  toValues(args: readonly unknown[]): readonly unknown[];
  /** The reverse of `toValues`. It may return the array that it was given. */
  fromValues(values: unknown[]): unknown[];
}

/** A fault that an operation declares. */
export interface FaultDescription {
  /** Its name in metadata. */
  readonly name: string;
  readonly description: string | undefined;
  readonly action: string;
  readonly detail: MessagePart;
}

/** An operation with all of WCF's defaults filled in. */
export interface OperationDescription {
  /** The method's name on a channel and in an implementation. */
  readonly key: string;
  /** It shares `key` with other operations, and is told from them by `name`. */
  readonly isOverload: boolean;
  /** The name on the wire. */
  readonly name: string;
  /** The contract that declares it, which for an inherited operation is the base. */
  readonly declaredBy: QualifiedName;
  readonly description: string | undefined;
  readonly isInitiating: boolean;
  readonly isTerminating: boolean;
  /** Running it twice does no harm, so a call that may have run can be sent again. */
  readonly idempotent: boolean;
  /** How many arguments a caller passes. */
  readonly argumentCount: number;
  /** As they were declared. All but the `out` ones are the arguments. */
  readonly params: readonly Param[];
  /** Absent for void. */
  readonly result: Param | undefined;
  readonly request: MessageDescription;
  /** Absent for a one-way operation. */
  readonly reply: MessageDescription | undefined;
  readonly faults: readonly FaultDescription[];
}

/** A service contract as the runtime sees it. Inherited operations are included. */
export interface ContractDescription extends QualifiedName {
  readonly description: string | undefined;
  readonly session: 'allowed' | 'required' | 'notAllowed';
  /** With `'body'`, operations may share an action, and the first element of the body tells those apart. */
  readonly dispatchBy: 'action' | 'body';
  /** How metadata describes its types, where its descriptors are not to decide that. */
  readonly schemaStyle?: 'xmlSerializer' | 'asDeclared' | undefined;
  readonly operations: readonly OperationDescription[];
  readonly callbacks: readonly OperationDescription[];
  readonly settings: SerializerSettings;
}
