import { checkOptions, invalidContract, once, requireType } from './checks.js';
import { dataContract } from './data-contract.js';
import type { ArrayType, DataContract, DataType, DictionaryType, GenericType, Infer } from './data-type.js';
import { unwrap } from './data-type.js';
import { member } from './member.js';
import { ARRAYS_NAMESPACE, DATA_CONTRACT_NAMESPACE, encodeName, genericName, isBuiltInNamespace } from './names.js';

/** The settings of `[CollectionDataContract]`. */
export interface CollectionOptions {
  /** May be a template: `{0}` is the item's or key's name, `{1}` the value's, and `{#}` .NET's hash. */
  readonly name?: string;
  /** Of the collection and its items. With a `name`, the default is that of a data contract. */
  readonly namespace?: string;
  readonly itemName?: string;
  /** A collection that occurs twice in a message is sent once. */
  readonly isReference?: boolean;
  /** What an imported schema said of a generic collection whose `name` is already complete. It is published again. */
  readonly genericType?: GenericType;
}

/** The settings of `[CollectionDataContract]` on a dictionary. */
export interface DictionaryOptions extends CollectionOptions {
  readonly keyName?: string;
  readonly valueName?: string;
}

const COLLECTION_RULES = {
  name: 'name',
  namespace: 'string',
  itemName: 'name',
  isReference: 'boolean',
  genericType: 'record',
} as const;

function customName({ name }: CollectionOptions, typeArguments: readonly DataType[]): string | undefined {
  return name && encodeName(name.includes('{') ? genericName(name, typeArguments) : name);
}

function customNamespace({ name, namespace }: CollectionOptions): string | undefined {
  return namespace ?? (name === undefined ? undefined : DATA_CONTRACT_NAMESPACE);
}

function requireElement(owner: string, type: DataType): void {
  if (requireType(owner, type).kind === 'optional') {
    throw invalidContract(`${owner} cannot be t.optional, since an absent one leaves no trace. Use t.nullable.`);
  }
}

/** `t.array`. */
export function array<D extends DataType>(item: D, options: CollectionOptions = {}): ArrayType<Infer<D>[]> {
  requireElement('The item of t.array', item);
  checkOptions('t.array', options, COLLECTION_RULES);
  return Object.freeze({
    kind: 'array',
    item,
    declaredName: options.name,
    genericType: options.genericType,
    isValueType: false,
    isReference: options.isReference ?? false,
    get name() {
      return customName(options, [item]) ?? `ArrayOf${item.name}`;
    },
    get namespace() {
      return customNamespace(options) ?? (isBuiltInNamespace(item.namespace) ? ARRAYS_NAMESPACE : item.namespace);
    },
    get itemName() {
      return encodeName(options.itemName ?? unwrap(item).type.name);
    },
  });
}

/** `t.dictionary`. */
export function dictionary<Key extends DataType, Value extends DataType>(
  key: Key,
  value: Value,
  options: DictionaryOptions = {},
): DictionaryType<Map<Infer<Key>, Infer<Value>>> {
  requireElement('The key of t.dictionary', key);
  requireElement('The value of t.dictionary', value);
  checkOptions('t.dictionary', options, { ...COLLECTION_RULES, keyName: 'name', valueName: 'name' });
  const { keyName = 'Key', valueName = 'Value' } = options;
  if (keyName === valueName) throw invalidContract(`t.dictionary: keyName and valueName are both "${keyName}".`);
  const entryName = once(() => genericName('KeyValue', [key, value]));
  return Object.freeze({
    kind: 'dictionary',
    key,
    value,
    declaredName: options.name,
    genericType: options.genericType,
    keyName: encodeName(keyName),
    valueName: encodeName(valueName),
    isValueType: false,
    isReference: options.isReference ?? false,
    namespace: customNamespace(options) ?? ARRAYS_NAMESPACE,
    get name() {
      return customName(options, [key, value]) ?? `ArrayOf${entryName()}`;
    },
    get itemName() {
      return encodeName(options.itemName ?? entryName());
    },
  });
}

/** `t.keyValuePair`. */
export function keyValuePair<Key extends DataType, Value extends DataType>(
  key: Key,
  value: Value,
): DataContract<{ key: Infer<Key>; value: Infer<Value> }> {
  const contract: DataContract = dataContract({
    name: 'KeyValuePair',
    namespace: `${DATA_CONTRACT_NAMESPACE}System.Collections.Generic`,
    typeArguments: [key, value],
    isValueType: true,
    members: { key: member(key, { isRequired: true, order: 1 }), value: member(value, { isRequired: true, order: 2 }) },
  });
  return contract as DataContract<{ key: Infer<Key>; value: Infer<Value> }>;
}
