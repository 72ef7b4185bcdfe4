// The GenericType annotation, by which .NET's importer reuses a generic class instead of generating one.
import type { ArrayType, DataContract, DataType, DictionaryType, GenericType } from '../../contract/data-type.js';
import { ARRAYS_NAMESPACE, genericName, parameterCountsOf } from '../../contract/names.js';
import { node, type Content, type Node } from './node.js';

type Candidate = DataContract | ArrayType | DictionaryType;

/** `name` is a class's or a template, as `genericName` takes it. */
function describe(name: string, namespace: string, typeArguments: readonly DataType[]): GenericType {
  const placeholders = typeArguments.map((_, at) => `{${at}}`).join('');
  const counts = parameterCountsOf(name, typeArguments.length);
  const levels = counts.flatMap((count, level) => Array<number>(count).fill(level));
  return {
    name: name.includes('{') ? name : `${name.replace(/`\d+/g, '')}Of${placeholders}{#}`,
    namespace,
    ...(counts.at(-1) === 0 && { nestedLevel: counts.length }),
    parameters: typeArguments.map((each, at) => ({
      ...parameterOf(each),
      ...(levels[at]! > 0 && { nestedLevel: levels[at]! }),
    })),
  };
}

function genericTypeOf(type: Candidate): GenericType | undefined {
  const { declaredName = '', genericType, namespace } = type;
  if (genericType) return genericType;
  if (type.kind === 'dataContract') {
    return type.typeArguments.length > 0 ? describe(declaredName, namespace, type.typeArguments) : undefined;
  }
  if (!declaredName.includes('{')) return undefined;
  return describe(declaredName, namespace, type.kind === 'array' ? [type.item] : [type.key, type.value]);
}

/** .NET describes a collection without `[CollectionDataContract]` by its item. */
function itemOfPlain(type: Candidate): GenericType | undefined {
  if (type.kind === 'array') return type.name === `ArrayOf${type.item.name}` ? parameterOf(type.item) : undefined;
  if (type.kind !== 'dictionary') return undefined;
  const entry = [type.key, type.value];
  const isPlain = type.name === `ArrayOf${genericName('KeyValue', entry)}`;
  return isPlain ? describe('KeyValue', ARRAYS_NAMESPACE, entry) : undefined;
}

function parameterOf(type: DataType): GenericType {
  const { name, namespace } = type;
  switch (type.kind) {
    case 'nullable':
      return type.type.isValueType ? describe('Nullable', namespace, [type.type]) : parameterOf(type.type);
    case 'optional':
    case 'alias':
      return parameterOf(type.type);
    case 'dataContract':
    case 'array':
    case 'dictionary': {
      const item = itemOfPlain(type);
      return genericTypeOf(type) ?? (item ? { ...item, name: `ArrayOf${item.name}`, namespace } : { name, namespace });
    }
    default:
      return { name, namespace };
  }
}

function noteOf(element: Node['name'], { name, namespace, nestedLevel, parameters }: GenericType): Node {
  const children = parameters?.map((each) => noteOf('ser:GenericParameter', each));
  return node(element, { Name: name, Namespace: namespace, NestedLevel: nestedLevel }, children);
}

/** The annotation of a generic type. One that is published under another name than its own gets none. */
export function genericNote(type: Candidate, publishedName: string): Content {
  const generic = publishedName === type.name && genericTypeOf(type);
  return generic && noteOf('ser:GenericType', generic);
}
