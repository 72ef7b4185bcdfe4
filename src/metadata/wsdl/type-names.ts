import { unwrap, type CoreType, type QualifiedName } from '../../contract/data-type.js';
import { childrenOf, reachableTypes } from '../../contract/known-types.js';
import { expandedName } from '../../contract/names.js';
import { nameClash } from './schema-set.js';

const SHAPE_KEYS = [
  ...['kind', 'name', 'namespace', 'itemName', 'keyName', 'valueName', 'flags', 'isReference', 'isAbstract'],
  ...['isRestriction', 'members', 'alternatives', 'role', 'repeated', 'optional', 'isRequired'],
];

/** Whether two descriptors have one schema. `assumed` ends the search in recursive types. */
function isSameShape(a: CoreType, b: CoreType, assumed = new Map<CoreType, CoreType>()): boolean {
  if (a === b || assumed.get(a) === b) return true;
  assumed.set(a, b);
  if (JSON.stringify(a, SHAPE_KEYS) !== JSON.stringify(b, SHAPE_KEYS)) return false;
  const [mine, theirs] = [a, b].map((type) => childrenOf(type).map((child) => unwrap(child).type));
  return mine!.length === theirs!.length && mine!.every((child, at) => isSameShape(child, theirs![at]!, assumed));
}

const holdsArray = (type: CoreType): boolean => [...reachableTypes([type])].some(({ kind }) => kind === 'array');

/** Gives each type its name in the schemas. Of two that differ and have one name, the second gets a number. */
export class TypeNames {
  readonly #owners = new Map<string, { type: CoreType; isEncoded: boolean }>();

  /** `isOnWire` says that messages name the type, so that no other name will do. */
  claim(type: CoreType, isEncoded: boolean, isOnWire: boolean): QualifiedName {
    for (let number = 0; ; number++) {
      const name = { name: `${type.name}${number || ''}`, namespace: type.namespace };
      const owner = this.#owners.get(expandedName(name));
      if (!owner) this.#owners.set(expandedName(name), { type, isEncoded });
      if (!owner || (isSameShape(owner.type, type) && (owner.isEncoded === isEncoded || !holdsArray(type))))
        return name;
      if (isOnWire) throw nameClash('type', name);
    }
  }
}
