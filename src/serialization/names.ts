import type { DataType, QualifiedName } from '../contract/data-type.js';
import { unwrap } from '../contract/data-type.js';
import { xmlName, type XmlName, type XmlSymbol } from '../xml/index.js';

const xmlNames = new WeakMap<QualifiedName, XmlName>();

/** The prepared name of a type, a member or a part. */
export function xmlNameOf(named: QualifiedName): XmlName {
  let name = xmlNames.get(named);
  if (!name) xmlNames.set(named, (name = xmlName(named.name, named.namespace)));
  return name;
}

/** Whether a data contract of this type has child elements in its own namespace. */
export function hasChildElements(wrapped: DataType): boolean {
  const { type } = unwrap(wrapped);
  if (type.kind === 'primitive') return type.primitive === 'dateTimeOffset';
  return type.kind === 'dataContract' || type.kind === 'array' || type.kind === 'dictionary';
}

/** The namespace that .NET declares ahead of a value of `type`, so that its children do not each declare it. */
export function childNamespace(type: DataType, parentNamespace: string): XmlSymbol | undefined {
  if (!hasChildElements(type)) return undefined;
  const { namespace, namespaceSymbol } = xmlNameOf(unwrap(type).type);
  return namespace === '' || namespace === parentNamespace ? undefined : namespaceSymbol;
}
