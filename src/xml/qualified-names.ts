import { isNCName, trimWhitespace } from './characters.js';
import type { QualifiedName } from './name.js';
import type { XmlReader } from './reader.js';

/** Resolves `prefix:name`. Undefined if it is not one, or if the prefix is not declared. */
export function resolveQName(text: string, scope: Pick<XmlReader, 'lookupNamespace'>): QualifiedName | undefined {
  text = trimWhitespace(text);
  const colon = text.indexOf(':');
  const localName = text.slice(colon + 1);
  const namespace = scope.lookupNamespace(colon < 0 ? '' : text.slice(0, colon));
  return namespace === undefined || colon === 0 || !isNCName(localName) ? undefined : { localName, namespace };
}

/** One of the first `count` names that has an earlier twin. A few are compared in pairs, which allocates nothing. */
export function findRepeated(names: readonly QualifiedName[], count: number): QualifiedName | undefined {
  const seen = count > 8 ? new Map<string, Set<string>>() : undefined;
  for (let index = 0; index < count; index++) {
    const name = names[index]!;
    if (seen) {
      const namespaces = seen.get(name.localName) ?? new Set();
      if (namespaces.has(name.namespace)) return name;
      seen.set(name.localName, namespaces.add(name.namespace));
      continue;
    }
    for (let earlier = 0; earlier < index; earlier++) {
      if (names[earlier]!.localName === name.localName && names[earlier]!.namespace === name.namespace) return name;
    }
  }
  return undefined;
}
