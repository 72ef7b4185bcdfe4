// The elements of a metadata document. Qualified names stay names until they are printed.
import type { QualifiedName } from '../../contract/data-type.js';
import { SCHEMA_NAMESPACE, SERIALIZATION_NAMESPACE } from '../../contract/names.js';
import { ADDRESSING_NAMESPACES } from '../../message/version.js';
import { WSU } from '../../protocols/ws-security/names.js';
import { escapeAttribute, escapeText } from '../../xml/index.js';
import { NOTES_NAMESPACE } from './notes.js';

const MS = 'http://schemas.microsoft.com';
const XMLSOAP = 'http://schemas.xmlsoap.org';

/** The namespace of each prefix that a node's name may have. */
export const NAMESPACES = {
  xml: 'http://www.w3.org/XML/1998/namespace',
  xs: SCHEMA_NAMESPACE,
  ser: SERIALIZATION_NAMESPACE,
  cf: NOTES_NAMESPACE,
  wsdl: `${XMLSOAP}/wsdl/`,
  soap: `${XMLSOAP}/wsdl/soap/`,
  soap12: `${XMLSOAP}/wsdl/soap12/`,
  mime: `${XMLSOAP}/wsdl/mime/`,
  soapenc: `${XMLSOAP}/soap/encoding/`,
  disco: `${XMLSOAP}/disco/`,
  scl: `${XMLSOAP}/disco/scl/`,
  wsx: `${XMLSOAP}/ws/2004/09/mex`,
  wsp: `${XMLSOAP}/ws/2004/09/policy`,
  wsu: WSU,
  wsa: ADDRESSING_NAMESPACES.august2004,
  wsap: `${ADDRESSING_NAMESPACES.august2004}/policy`,
  wsa10: ADDRESSING_NAMESPACES.addressing10,
  wsid: `${XMLSOAP}/ws/2006/02/addressingidentity`,
  wsaw: 'http://www.w3.org/2006/05/addressing/wsdl',
  msc: `${MS}/ws/2005/12/wsdl/contract`,
} as const;

type Prefix = keyof typeof NAMESPACES;

/** Attributes by name. One that is `undefined` is left out. */
export type Attributes = Record<string, string | number | boolean | QualifiedName | undefined>;

/** An element. */
export interface Node {
  readonly name: `${Prefix}:${string}`;
  /** For a prefix that is not in `NAMESPACES`. Its attributes may have that prefix too. */
  readonly namespace?: string;
  readonly attributes: Attributes;
  /** Elements that declare their own namespaces. They are printed as they are, before the children. */
  readonly xml?: string;
  /** The whole of a schema, which is printed in place of the node. */
  readonly verbatim?: string;
  readonly children: readonly (Node | string)[];
}

/** What an element may be given to hold. All that is empty is dropped. */
export type Content = Node | string | undefined | false | readonly Content[];

/** Makes an element. */
export function node(name: Node['name'], attributes: Attributes = {}, ...content: Content[]): Node {
  const children = (content as unknown[]).flat(Infinity).filter(Boolean) as Node['children'];
  return { name, attributes, children };
}

/** A WSDL element's description, if it has one. */
export function documentation(text: string | undefined): Content {
  return text && node('wsdl:documentation', {}, text);
}

/** The namespaces of the names that the attributes in these nodes refer to. */
export function referencedNamespaces(nodes: Node['children'], found = new Set<string>()): Set<string> {
  for (const each of nodes) {
    if (typeof each === 'string') continue;
    for (const value of Object.values(each.attributes)) if (typeof value === 'object') found.add(value.namespace);
    referencedNamespaces(each.children, found);
  }
  return found;
}

/** Unlike .NET's serializer, the readers of metadata refuse these even as references. */
// eslint-disable-next-line no-control-regex
const ILLEGAL = /[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]/g;
const legal = (text: string): string => text.replace(ILLEGAL, '\ufffd');

/** Prints documents. A namespace keeps its prefix throughout, since some readers pool the prefixes of all documents. */
export class Printer {
  readonly #prefixes = new Map<string, string>(Object.entries(NAMESPACES).map(([prefix, uri]) => [uri, prefix]));
  #count = 0;

  /** No default namespace is ever declared, so a name without a prefix is in none. */
  print(root: Node): string {
    if (root.verbatim !== undefined) return root.verbatim;
    const declared = new Map<string, string>();
    const use = (name: string, { namespace }: Node): string => {
      const [prefix, localName] = name.split(':');
      if (localName !== undefined) declared.set(prefix!, NAMESPACES[prefix as Prefix] ?? namespace);
      return name;
    };
    const qualify = ({ name, namespace }: QualifiedName): string => {
      if (namespace === '') return name;
      const prefix = namespace === root.attributes.targetNamespace ? 'tns' : this.#prefixOf(namespace);
      declared.set(prefix, namespace);
      return `${prefix}:${name}`;
    };
    const printChild = (child: Node | string): string => {
      if (typeof child === 'string') return escapeText(legal(child));
      // Tools lift these out of the document around them.
      return child.name === 'xs:schema' || child.name === 'wsdl:definitions' ? this.print(child) : printNode(child);
    };
    const printNode = (element: Node): string => {
      let start = use(element.name, element);
      for (const [name, value] of Object.entries(element.attributes)) {
        if (value !== undefined)
          start += attribute(use(name, element), typeof value === 'object' ? qualify(value) : `${value}`);
      }
      const content = (element.xml ?? '') + element.children.map(printChild).join('');
      if (element === root) {
        declared.delete('xml');
        for (const [prefix, namespace] of declared) start += attribute(`xmlns:${prefix}`, namespace);
      }
      return content === '' ? `<${start}/>` : `<${start}>${content}</${element.name}>`;
    };
    return printNode(root);
  }

  #prefixOf(namespace: string): string {
    if (!this.#prefixes.has(namespace)) this.#prefixes.set(namespace, `q${++this.#count}`);
    return this.#prefixes.get(namespace)!;
  }
}

function attribute(name: string, value: string): string {
  return ` ${name}="${escapeAttribute(legal(value))}"`;
}
