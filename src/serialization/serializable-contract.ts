// The descriptors of ISerializable classes. They bring their own XML form, so that other programs need not load it.
import { checkOptions, entriesOf, invalidContract, ownerOf, refuseDuplicates } from '../contract/checks.js';
import { dataContract, type DataContractOptions } from '../contract/data-contract.js';
import type { DataContract, DataMember, DataType, QualifiedName } from '../contract/data-type.js';
import type { Abstractness, BasesOf, Inherited } from '../contract/inheritance.js';
import type { Member, ObjectOf, Simplify } from '../contract/member.js';
import { SYSTEM_NAMESPACE } from '../contract/names.js';
import { t } from '../contract/t.js';
import { ownForms } from './object.js';
import { compileSerializable, ENTRIES, FACTORY_TYPE } from './serializable.js';

/** The settings of an `ISerializable` class. Its `members` are the entries that `GetObjectData` adds. */
export type SerializableContractOptions = Omit<
  DataContractOptions,
  'fieldNumber' | 'isReference' | 'extensionData' | 'class' | 'create' | 'typeArguments'
>;

/** What every value of an `ISerializable` class may have. */
export interface SerializableValue {
  /** The entries that are no members, each as a `t.any`. */
  $entries?: Map<string, unknown> | undefined;
  /** The type that the class named with `SetType`, which makes the real object. */
  $factoryType?: QualifiedName | undefined;
}

/** The value of `ClrException`. What is left out is sent as a new exception has it. */
export interface ClrException extends SerializableValue {
  ClassName?: string | null | undefined;
  Message: string | null;
  Data?: Map<unknown, unknown> | null | undefined;
  InnerException?: (ClrException & { $type?: string | undefined }) | null | undefined;
  HelpURL?: string | null | undefined;
  StackTraceString?: string | null | undefined;
  RemoteStackTraceString?: string | null | undefined;
  RemoteStackIndex?: number | undefined;
  ExceptionMethod?: string | null | undefined;
  HResult?: number | undefined;
  Source?: string | null | undefined;
  WatsonBuckets?: Uint8Array | null | undefined;
}

/** Describes a .NET class that implements `ISerializable`, such as an exception. */
export function serializableContract<
  Declared extends Readonly<Record<string, DataType | Member>>,
  Name extends string,
  Base extends DataContract | undefined = undefined,
  Tag extends string = Name,
  IsAbstract extends boolean = false,
>(
  options: Omit<SerializableContractOptions, 'name' | 'members' | 'base' | '$type' | 'isAbstract'> & {
    readonly name: Name;
    readonly members: Declared;
    readonly base?: Base;
    readonly $type?: Tag;
    readonly isAbstract?: IsAbstract;
  },
): NoInfer<
  DataContract<Simplify<Inherited<Base, Tag> & ObjectOf<Declared> & SerializableValue>, BasesOf<Base>> &
    Abstractness<IsAbstract>
>;
export function serializableContract(options: SerializableContractOptions): DataContract {
  const owner = ownerOf('serializableContract', options);
  checkOptions(
    owner,
    options,
    {
      name: 'name',
      namespace: 'string',
      base: 'unchecked',
      members: 'record',
      knownTypes: 'unchecked',
      $type: 'name',
      genericType: 'record',
      isValueType: 'boolean',
      isAbstract: 'boolean',
      validate: 'validator',
      description: 'string',
    },
    ['name', 'members'],
  );
  const { base } = options;
  if (base !== undefined && !base?.isSerializable) {
    throw invalidContract(`${owner} needs a serializableContract or ClrException as its base.`);
  }
  const declared = entriesOf(owner, options.members, (key) => key.startsWith('$') || key === '__proto__');
  const common = { [ENTRIES]: t.optional(t.dictionary(t.string, t.any)), [FACTORY_TYPE]: t.optional(t.qname) };
  const given = { ...Object.fromEntries(declared), ...(base ? {} : common) };
  const plain: DataContract = dataContract({ ...options, base: undefined, members: given });
  // Entries travel in the order in which they are added, and in no namespace.
  const ownMembers = Object.keys(given).map((key): DataMember => ({
    ...plain.members.find((member) => member.key === key)!,
    namespace: '',
  }));
  const members = [...(base?.members ?? []), ...ownMembers];
  for (const identity of ['key', 'name'] as const) {
    refuseDuplicates(
      members,
      (member) => member[identity],
      (member) => `${owner} and its base both have the entry "${member[identity]}". Remove it here.`,
    );
  }
  // Descriptors, since some properties of a contract are getters that must not run yet.
  const properties = Object.getOwnPropertyDescriptors({ base, ownMembers, members, isSerializable: true });
  const type = Object.defineProperties(
    {},
    { ...Object.getOwnPropertyDescriptors(plain), ...properties },
  ) as DataContract;
  ownForms.set(type, compileSerializable);
  return Object.freeze(type);
}

function describeException(): DataContract<ClrException> {
  const maybe = (type: DataType): DataType => t.optional(t.nullable(type));
  const text = maybe(t.string);
  const exception: DataContract = serializableContract({
    name: 'Exception',
    namespace: SYSTEM_NAMESPACE,
    members: {
      ClassName: text,
      Message: t.nullable(t.string),
      Data: maybe(t.dictionary(t.any, t.any)),
      InnerException: maybe(t.lazy(() => exception)),
      HelpURL: text,
      StackTraceString: text,
      RemoteStackTraceString: text,
      RemoteStackIndex: t.optional(t.int),
      ExceptionMethod: text,
      HResult: t.optional(t.int),
      Source: text,
      WatsonBuckets: maybe(t.bytes),
    },
  });
  return exception as DataContract<ClrException>;
}

/** `System.Exception` as a value, and the `base` of other exceptions. */
export const ClrException: DataContract<ClrException> = /* @__PURE__ */ describeException();
