// `i:type` and `i:nil`, also as the drafts of XML Schema had them, which Apache SOAP and SOAP::Lite still send.
import type { QualifiedName } from '../contract/data-type.js';
import { SCHEMA_NAMESPACE } from '../contract/names.js';
import { NIL, TYPE, XSI_NAMESPACE, type XmlReader } from '../xml/index.js';

const DRAFTS = ['http://www.w3.org/1999/XMLSchema', 'http://www.w3.org/2000/10/XMLSchema'];
const RENAMED_TYPES = new Map([
  ['ur-type', 'anyType'],
  ['timeInstant', 'dateTime'],
  ['timeDuration', 'duration'],
  ['uriReference', 'anyURI'],
]);

/** The namespaces of `i:type` and `i:nil`, today's first. */
export const INSTANCE_NAMESPACES = [XSI_NAMESPACE, ...DRAFTS.map((draft) => `${draft}-instance`)];

const TYPES = INSTANCE_NAMESPACES.map((namespace) => ({ localName: TYPE.localName, namespace }));
const NILS = INSTANCE_NAMESPACES.flatMap((namespace) =>
  [NIL.localName, 'null'].map((localName) => ({ localName, namespace })),
);

/** Whether the reader's element stands for null. */
export function isNil(reader: XmlReader): boolean {
  for (const name of NILS) if (reader.getBooleanAttribute(name)) return true;
  return false;
}

/** The name that a type of XML Schema's drafts has today. Any other name stays as it is. */
export function currentName(name: string, namespace: string): QualifiedName {
  if (namespace !== SCHEMA_NAMESPACE && !DRAFTS.includes(namespace)) return { name, namespace };
  return { name: RENAMED_TYPES.get(name) ?? name, namespace: SCHEMA_NAMESPACE };
}

/** The text of the element's `i:type`, for where it is only a hint and need not have a declared prefix. */
export function typeTextOf(reader: XmlReader): string {
  for (const attribute of TYPES) {
    const text = reader.getAttribute(attribute);
    if (text !== undefined) return text;
  }
  return '';
}

/** The type that the reader's element names. An empty `i:type` names none. */
export function typeNameOf(reader: XmlReader): QualifiedName | undefined {
  for (const attribute of TYPES) {
    if (!reader.getAttribute(attribute)) continue;
    const { localName, namespace } = reader.getQNameAttribute(attribute)!;
    return currentName(localName, namespace);
  }
  return undefined;
}
