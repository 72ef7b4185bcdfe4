import type { DataType, QualifiedName } from '../contract/data-type.js';
import { unwrap } from '../contract/data-type.js';
import { isObjectType } from '../contract/inheritance.js';
import { xmlName, type XmlName, type XmlSymbol } from '../xml/index.js';
import { cached } from './cached.js';

/** The prepared name of a type, a member or a part. */
export const xmlNameOf: (named: QualifiedName) => XmlName = /* @__PURE__ */ cached(({ name, namespace }) =>
  xmlName(name, namespace),
);

/** Whether a value of this type has child elements in its own namespace. */
export function hasChildElements(wrapped: DataType): boolean {
  const { type } = unwrap(wrapped);
  if (type.kind === 'primitive') return type.primitive === 'dateTimeOffset';
  return isObjectType(type) || type.kind === 'array' || type.kind === 'dictionary';
}

/** The namespace that .NET declares ahead of a value of `type`, so that its children do not each declare it. */
export function childNamespace(type: DataType, parentNamespace: string): XmlSymbol | undefined {
  if (!hasChildElements(type)) return undefined;
  const { namespace, namespaceSymbol } = xmlNameOf(unwrap(type).type);
  return namespace === '' || namespace === parentNamespace ? undefined : namespaceSymbol;
}
