// What "$type" holds, and which values a "$ref" may stand for.
import {
  APACHE_MAP,
  derivesFrom,
  GENERIC_ARRAY,
  STRUCT,
  expandedName,
  isMisfit,
  isObjectType,
  unwrap,
  type CoreType,
  type KnownTypes,
} from '../../src/extension-surface.js';
import { t, type DataType } from '../../src/index.js';

/** The tags of the values that need no descriptor in rpc/encoded. */
const GENERIC_TYPES = new Map<string, CoreType>([
  ['#struct', STRUCT],
  ['#array', GENERIC_ARRAY],
  ['#map', APACHE_MAP],
]);

/** The JSON of a struct's members is that of this dictionary. */
export const STRUCT_MEMBERS = /* @__PURE__ */ t.dictionary(t.string, t.any);

function primitiveNamed(tag: string): CoreType | undefined {
  const type = Object.hasOwn(t, tag) ? (t[tag as 'int'] as DataType) : undefined;
  return type?.kind === 'primitive' ? type : undefined;
}

/** The type that a tag names where `declared` is expected: a primitive's name in `t`, a `$type`, or `{namespace}name`. */
export function typeOfTag(tag: string, declared: CoreType, known: KnownTypes): CoreType | undefined {
  const end = tag.startsWith('{') ? tag.lastIndexOf('}') : -1;
  try {
    if (end > 0) return known.named({ namespace: tag.slice(1, end), name: tag.slice(end + 1) }, declared);
    if (isObjectType(declared)) return known.subtypeOf({ $type: tag }, declared);
    return primitiveNamed(tag) ?? GENERIC_TYPES.get(tag) ?? known.heldIn({ $type: tag }).$type;
  } catch (error) {
    if (isMisfit(error)) return undefined;
    throw error;
  }
}

/** The shortest tag that leads back to `type`. If none does, the type is not known. */
export function tagOfType(type: CoreType, declared: CoreType, known: KnownTypes): string | undefined {
  const name = expandedName(type);
  const short = type.kind === 'primitive' ? [type.primitive] : isObjectType(type) ? [type.$type] : [];
  return [...short, name, ...GENERIC_TYPES.keys()].find((tag) => {
    const found = typeOfTag(tag, declared, known);
    return found !== undefined && expandedName(found) === name;
  });
}

/** Whether each value of `found` is a value of `wanted` too. Collections and generics have a descriptor for each use. */
export function mayStandFor(found: DataType, wanted: DataType, open = new Set<DataType>()): boolean {
  const [from, to] = [unwrap(found), unwrap(wanted)];
  const [a, b] = [from.type, to.type];
  if (from.nullable && !to.nullable) return false;
  if (derivesFrom(a, b)) return true;
  if (a.kind !== b.kind || expandedName(a) !== expandedName(b)) return false;
  if (a.kind === 'primitive') return a.primitive === (b as typeof a).primitive;
  // A collection may hold itself.
  if (open.has(a)) return true;
  open.add(a);
  const [inner, others] = [parametersOf(a), parametersOf(b)];
  const fits = inner.length > 0 && inner.every((each, at) => others[at] && mayStandFor(each, others[at], open));
  open.delete(a);
  return fits;
}

function parametersOf(type: CoreType): readonly DataType[] {
  if (type.kind === 'dictionary') return [type.key, type.value];
  return 'item' in type ? [type.item] : 'typeArguments' in type ? type.typeArguments : [];
}
