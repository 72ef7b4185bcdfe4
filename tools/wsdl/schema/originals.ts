// A source's schemas as a host publishes them again: unchanged, but for their imports.
import { once } from '../../../src/contract/checks.js';
import type { QualifiedName } from '../../../src/contract/data-type.js';
import { expandedName, SCHEMA_NAMESPACE } from '../../../src/contract/names.js';
import type { OriginalSchemas } from '../../../src/metadata/wsdl/original-schemas.js';
import type { Locate } from '../../../src/metadata/wsdl/schema-set.js';
import { escapeAttribute, XML_NAMESPACE, type XmlElement } from '../../../src/xml/index.js';
import { elementXml, startTagOf } from '../../../src/xml/tree.js';
import { kindOf, referenceKind } from '../components.js';
import { SOAP_ENCODING_NAMESPACE, withoutSecretsOf, WSDL_NAMESPACE } from '../document.js';
import { schemasOf, targetNamespaceOf } from '../loading/imports.js';
import type { LoadedDocument } from '../loading/index.js';
import { repairsOf } from '../loading/parse.js';
import { builtInType } from './built-in.js';

/** Every reader of schemas has these. */
const KNOWN_NAMESPACES = [XML_NAMESPACE, SOAP_ENCODING_NAMESPACE, WSDL_NAMESPACE];

const bySource = new WeakMap<readonly LoadedDocument[], () => OriginalSchemas | undefined>();

/** Gives the schemas of a source, which it gathers only when a host first asks. */
export function originalsIn(documents: readonly LoadedDocument[]): () => OriginalSchemas | undefined {
  if (!bySource.has(documents))
    bySource.set(
      documents,
      once(() => gather(documents)),
    );
  return bySource.get(documents)!;
}

const keyOf = (kind: string, name: QualifiedName): string => `${kind} ${expandedName(name)}`;
const isImport = ({ localName }: XmlElement): boolean => localName === 'import';
const contentOf = (schema: XmlElement): XmlElement[] => schema.elements().filter((each) => !isImport(each));

/** Nothing if a document was repaired, a namespace is in pieces, a name is undefined or a text holds a secret. */
function gather(documents: readonly LoadedDocument[]): OriginalSchemas | undefined {
  if (documents.some(({ root }) => repairsOf(root).length > 0)) return undefined;
  const all = documents.flatMap(({ root }) => schemasOf(root)).filter((schema) => contentOf(schema).length > 0);
  const schemas = new Map(all.map((schema) => [targetNamespaceOf(schema), schema]));
  const isInPieces = (schema: XmlElement): boolean =>
    schema.elements().some(({ localName }) => /^(include|redefine|override)$/.test(localName));
  if (schemas.size < all.length || all.some(isInPieces)) return undefined;

  const definitions = [...schemas].flatMap(([namespace, schema]) =>
    contentOf(schema).flatMap((each) => {
      const name = each.attribute('name');
      return name === undefined ? [] : keyOf(kindOf(each), { name, namespace });
    }),
  );
  const defined = new Set(definitions);
  if (defined.size < definitions.length) return undefined;
  const defines = (kind: string, name: QualifiedName): boolean => {
    if (name.namespace !== SCHEMA_NAMESPACE)
      return KNOWN_NAMESPACES.includes(name.namespace) || defined.has(keyOf(kind, name));
    return kind === 'type' ? builtInType(name) !== undefined : name.name === 'schema';
  };

  const printers = new Map<string, (locate: Locate) => string>();
  for (const [namespace, schema] of schemas) {
    const references = contentOf(schema).flatMap(referencesIn);
    if (!references.every(({ kind, name }) => name && defines(kind, name))) return undefined;
    const content = contentOf(schema).map(elementXml).join('');
    if (withoutSecretsOf(schema, content) !== content) return undefined;
    const declared = schema.elements('import').map((each) => each.attribute('namespace') ?? '');
    const imported = new Set([
      ...declared.filter((each) => schemas.has(each) || KNOWN_NAMESPACES.includes(each)),
      ...references.map(({ name }) => name!.namespace),
    ]);
    for (const each of [namespace, SCHEMA_NAMESPACE]) imported.delete(each);
    printers.set(namespace, (locate) => printSchema(schema, [...imported], locate, content));
  }
  return { namespaces: [...schemas.keys()], defines, print: (namespace, locate) => printers.get(namespace)!(locate) };
}

/** A reference has no `name` if its prefix is not declared. */
function referencesIn(element: XmlElement): { kind: string; name: QualifiedName | undefined }[] {
  if (element.localName === 'annotation') return [];
  const own = element.attributes.flatMap(({ localName, namespace, value }) => {
    const kind = localName === 'arrayType' ? 'type' : namespace === '' && referenceKind(element, localName);
    if (!kind) return [];
    return (value.split('[')[0]!.match(/\S+/g) ?? []).map((text) => {
      const found = element.resolveQName(text);
      return { kind, name: found && { name: found.localName, namespace: found.namespace } };
    });
  });
  return [...own, ...element.elements().flatMap(referencesIn)];
}

function printSchema(schema: XmlElement, imported: readonly string[], locate: Locate, content: string): string {
  const { prefix, localName, attributes } = schema;
  const tag = (name: string): string => (prefix ? `${prefix}:${name}` : name);
  const attribute = (name: string, value: string | undefined): string =>
    value ? ` ${name}="${escapeAttribute(value)}"` : '';
  const imports = imported.map(
    (each) => `<${tag('import')}${attribute('schemaLocation', locate(each))}${attribute('namespace', each)}/>`,
  );
  // A schema in a WSDL may use the prefixes of the WSDL.
  const inScope = [schema.parent?.parent, schema.parent, schema].flatMap((each) => each?.declarations ?? []);
  const declarations = [...new Map(inScope.map((each) => [each.prefix, each])).values()];
  const start = startTagOf({ prefix, localName, attributes, declarations });
  return `${start}${imports.join('')}${content}</${tag(localName)}>`;
}
