// What a document is, and which others it refers to.
import { SCHEMA_NAMESPACE } from '../../../src/contract/names.js';
import { xml } from '../../../src/contract/xml.js';
import { XML_NAMESPACE } from '../../../src/xml/name.js';
import type { XmlElement } from '../../../src/xml/tree.js';
import { invalidMetadata, SOAP12_ENCODING_NAMESPACE, SOAP_ENCODING_NAMESPACE, WSDL_NAMESPACE } from '../document.js';

/** The two kinds of document, by the name of their root. */
export type DocumentKind = 'definitions' | 'schema';

/** An `import`, `include`, `redefine` or `override`. */
export interface Import {
  readonly element: XmlElement;
  readonly kind: DocumentKind;
  readonly namespace: string;
  readonly location: string | undefined;
  /** It adds to the importer's own namespace. */
  readonly isInclude: boolean;
}

const BUILT_IN = [
  SCHEMA_NAMESPACE,
  `${SCHEMA_NAMESPACE}-instance`,
  XML_NAMESPACE,
  SOAP_ENCODING_NAMESPACE,
  SOAP12_ENCODING_NAMESPACE,
  WSDL_NAMESPACE,
  xml.swaRef.namespace,
];

/** Undefined for anything but WSDL 1.1 and XML Schema. */
export function kindOf({ localName, namespace }: XmlElement): DocumentKind | undefined {
  if (localName === 'definitions' && namespace === WSDL_NAMESPACE) return localName;
  return localName === 'schema' && namespace === SCHEMA_NAMESPACE ? localName : undefined;
}

/** Throws unless the element is a document's root. */
export function checkKind(root: XmlElement): XmlElement {
  if (kindOf(root)) return root;
  if (root.namespace === 'http://www.w3.org/ns/wsdl') throw invalidMetadata(root, 'WSDL 2.0 is not supported.');
  throw invalidMetadata(root, `Expected a WSDL or a schema, not <${root.localName}> in namespace "${root.namespace}".`);
}

/** Empty if it has none. */
export function targetNamespaceOf(root: XmlElement): string {
  return root.attribute('targetNamespace')?.trim() ?? '';
}

/** The schemas that a document is or holds. */
export function schemasOf(root: XmlElement): XmlElement[] {
  if (kindOf(root) === 'schema') return [root];
  return root.elements('types', WSDL_NAMESPACE).flatMap((types) => types.elements('schema', SCHEMA_NAMESPACE));
}

/** A document's imports. `includedInto` is the namespace that a schema with none of its own has taken. */
export function importsOf(root: XmlElement, includedInto: string | undefined): Import[] {
  const describe = (element: XmlElement, kind: DocumentKind, own?: string): Import => ({
    element,
    kind,
    namespace: own ?? element.attribute('namespace')?.trim() ?? '',
    // People mix up the attributes of WSDL's import and a schema's.
    location: (element.attribute('schemaLocation') ?? element.attribute('location'))?.trim() || undefined,
    isInclude: own !== undefined,
  });
  const ofSchemas = schemasOf(root).flatMap((schema) => {
    const own = includedInto ?? targetNamespaceOf(schema);
    const includes = ['include', 'redefine', 'override'].flatMap((name) => schema.elements(name, SCHEMA_NAMESPACE));
    return [
      ...schema.elements('import', SCHEMA_NAMESPACE).map((each) => describe(each, 'schema')),
      ...includes.map((each) => describe(each, 'schema', own)),
    ];
  });
  const ofWsdl = root.elements('import', WSDL_NAMESPACE).map((each) => describe(each, 'definitions'));
  // Some tools leave out the schema around an import.
  const stray = root.elements('types', WSDL_NAMESPACE).flatMap((types) => types.elements('import', SCHEMA_NAMESPACE));
  return [...ofWsdl, ...ofSchemas, ...stray.map((each) => describe(each, 'schema'))].filter(
    ({ namespace }) => !BUILT_IN.includes(namespace),
  );
}
