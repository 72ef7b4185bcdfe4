import {
  checkOptions,
  entriesOf,
  hasKind,
  invalidContract,
  once,
  ownerOf,
  refuseDuplicates,
  requireType,
} from './checks.js';
import type { DataContract, DataMember, DataType, GenericType } from './data-type.js';
import type { Abstractness, BasesOf, Inherited, KnownTypes } from './inheritance.js';
import { knownTypesFrom } from './inheritance.js';
import type { Member, ObjectOf, Simplify } from './member.js';
import { asMember } from './member.js';
import { compareOrdinal, DATA_CONTRACT_NAMESPACE, encodeName, genericName, isBuiltInNamespace } from './names.js';
import type { StandardSchema } from './standard-schema.js';
import { callAtOnce } from './user-functions.js';

type Members = Readonly<Record<string, DataType | Member>>;
type Class<Instance = object> = abstract new (...args: never) => Instance;

/** The settings of `[DataContract]`, and the members. */
export interface DataContractOptions {
  /** With `typeArguments`, the generic class's name or a template such as `PageOf{0}{#}`. */
  readonly name: string;
  /** Default: `http://schemas.datacontract.org/2004/07/`. .NET appends the C# namespace to that. */
  readonly namespace?: string;
  readonly base?: DataContract | undefined;
  /** For protobuf: the field of its base's message that holds its own members, as with `[ProtoInclude]`. */
  readonly fieldNumber?: number;
  readonly members: Members;
  /** Subtypes, and the types of its `t.any` members, as with `[KnownType]`. */
  readonly knownTypes?: KnownTypes;
  /** What `$type` holds in its values. Default: its name. Set it where two subtypes have one name. */
  readonly $type?: string;
  /** Makes it a generic contract, named as .NET names it. */
  readonly typeArguments?: readonly DataType[];
  /** What an imported schema said of a generic contract whose `name` is already complete. It is published again. */
  readonly genericType?: GenericType;
  /** An object that occurs twice in a message is sent once, so cycles can be sent. */
  readonly isReference?: boolean;
  /** It is a struct in .NET. This changes the names of collections and generics of its nullable form. */
  readonly isValueType?: boolean;
  /** Only its subtypes have values. */
  readonly isAbstract?: boolean;
  /** Keeps unknown members and writes them back, as with `IExtensibleDataObject`. */
  readonly extensionData?: boolean;
  /** Values are instances of this class. A constructor that takes arguments is not run. */
  readonly class?: Class | undefined;
  /** Makes an empty instance of `class`, where the default way will not do. */
  readonly create?: () => object;
  /** A zod, valibot or other Standard Schema validator, which a host runs before the handler. */
  readonly validate?: StandardSchema;
  readonly description?: string;
}

/** Each member of a class's contract must be a property that can hold its values. */
type MembersOfClass<Instance, Declared> = {
  readonly [Key in keyof Declared]: Key extends keyof Instance
    ? DataType<Instance[Key]> | Member<Instance[Key]>
    : never;
};

/** The name of a generic contract is known only at run time. */
type TagOf<Name, Tag, Arguments> = [Tag] extends [never] ? ([Arguments] extends [never] ? Name : string) : Tag;

/** Describes a .NET class or struct that has `[DataContract]`. Only the members named here are ever sent. */
export function dataContract<
  Declared extends Members,
  Name extends string,
  Base extends DataContract | undefined = undefined,
  Instance extends object = never,
  Tag extends string = never,
  Arguments extends DataType = never,
  IsAbstract extends boolean = false,
>(
  options: Omit<
    DataContractOptions,
    'name' | 'members' | 'base' | 'class' | '$type' | 'typeArguments' | 'isAbstract'
  > & {
    readonly name: Name;
    readonly members: Declared & NoInfer<[Instance] extends [never] ? unknown : MembersOfClass<Instance, Declared>>;
    readonly base?: Base;
    readonly class?: Class<Instance>;
    readonly $type?: Tag;
    readonly typeArguments?: readonly Arguments[];
    readonly isAbstract?: IsAbstract;
  },
): NoInfer<
  DataContract<
    [Instance] extends [never] ? Simplify<Inherited<Base, TagOf<Name, Tag, Arguments>> & ObjectOf<Declared>> : Instance,
    BasesOf<Base>
  > &
    Abstractness<IsAbstract>
>;
export function dataContract(options: DataContractOptions): DataContract {
  const owner = ownerOf('dataContract', options);
  checkDataContract(owner, options);
  const { base, namespace = DATA_CONTRACT_NAMESPACE, typeArguments = [] } = options;
  const ownMembers = membersOf(owner, options.members, namespace);
  const members = [...(base?.members ?? []), ...ownMembers];
  refuseDuplicates(
    members,
    ({ key }) => key,
    ({ key }) => `${owner} and its base both have the key "${key}". Use another key with member(type, { name }).`,
  );
  const knownTypes = knownTypesFrom(owner, options.knownTypes);
  const name = once(() => encodeName(typeArguments.length ? genericName(options.name, typeArguments) : options.name));
  return Object.freeze({
    kind: 'dataContract',
    get name() {
      return name();
    },
    namespace,
    get $type() {
      return options.$type ?? (typeArguments.length ? name() : options.name);
    },
    base,
    fieldNumber: options.fieldNumber,
    ownMembers,
    members,
    get knownTypes() {
      return knownTypes();
    },
    typeArguments,
    declaredName: options.name,
    genericType: options.genericType,
    isReference: options.isReference ?? base?.isReference ?? false,
    isValueType: options.isValueType ?? false,
    isAbstract: options.isAbstract ?? false,
    extensionData: options.extensionData ?? base?.extensionData ?? false,
    class: options.class,
    create: options.class && creatorOf(owner, options.class, options.create),
    validator: options.validate,
    description: options.description,
  });
}

function checkDataContract(owner: string, options: DataContractOptions): void {
  checkOptions(
    owner,
    options,
    {
      name: 'name',
      namespace: 'string',
      base: 'unchecked',
      fieldNumber: 'count',
      members: 'record',
      knownTypes: 'unchecked',
      $type: 'name',
      typeArguments: 'array',
      genericType: 'record',
      isReference: 'boolean',
      isValueType: 'boolean',
      isAbstract: 'boolean',
      extensionData: 'boolean',
      class: 'function',
      create: 'function',
      validate: 'validator',
      description: 'string',
    },
    ['name', 'members'],
  );
  const { base, isReference, namespace } = options;
  const refuse = (problem: string): never => {
    throw invalidContract(`${owner} ${problem}`);
  };
  options.typeArguments?.forEach((type) => requireType(`${owner}: each of typeArguments`, type));
  if (base !== undefined && !hasKind(base, 'dataContract')) refuse('needs a dataContract as its base.');
  if (base?.isSerializable) refuse('has an ISerializable base, so it must be a serializableContract.');
  if (options.fieldNumber !== undefined && !base) refuse('has "fieldNumber", which needs "base" too.');
  if (base?.isValueType || (base && options.isValueType)) refuse('has a base, but a struct has no inheritance.');
  if (base && isReference !== undefined && isReference !== base.isReference) {
    refuse(`must have the same isReference as its base "${base.name}". Set it on the base alone.`);
  }
  if (isReference && options.isValueType) refuse('cannot have both isReference and isValueType.');
  if (options.create && !options.class) refuse('has "create", which needs "class" too.');
  if (namespace !== undefined && isBuiltInNamespace(namespace))
    refuse(`cannot use the reserved namespace ${namespace}.`);
}

function membersOf(owner: string, declared: Members, namespace: string): DataMember[] {
  const members = entriesOf(owner, declared).map(([key, value]): DataMember => {
    const { type, options } = asMember(`${owner}: the member "${key}"`, value);
    const { name = key, order, isRequired = false, emitDefaultValue = true, secret = false, description } = options;
    if (isRequired && type.kind === 'optional') {
      throw invalidContract(`${owner}: the member "${key}" cannot be both t.optional and isRequired.`);
    }
    return { key, name: encodeName(name), namespace, type, order, isRequired, emitDefaultValue, secret, description };
  });
  refuseDuplicates(
    members,
    ({ name }) => name,
    (a, b) => `${owner}: the members "${a.key}" and "${b.key}" are both named "${a.name}". Give one another name.`,
  );
  return members.sort((a, b) => (a.order ?? -1) - (b.order ?? -1) || compareOrdinal(a.name, b.name));
}

/** .NET runs no constructor, but here only a constructor can set up private fields, so one that needs nothing is run. */
function creatorOf(owner: string, userClass: Class, create: (() => object) | undefined): () => object {
  const name = `${owner}: create`;
  if (create) return () => callAtOnce(name, create);
  if (userClass.length > 0) return () => Object.create(userClass.prototype);
  return () => {
    try {
      return Reflect.construct(userClass, []);
    } catch (cause) {
      const fix = 'Give it a "create" function that makes an empty instance.';
      throw invalidContract(`${owner} cannot be read, since its class failed to construct without arguments. ${fix}`, {
        cause,
      });
    }
  };
}
