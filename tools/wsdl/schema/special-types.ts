import type { DataType, QualifiedName } from '../../../src/contract/data-type.js';
import { SCHEMA_NAMESPACE, SERIALIZATION_NAMESPACE } from '../../../src/contract/names.js';
import { t } from '../../../src/contract/t.js';
import { facetsOf } from '../../../src/metadata/samples/hints.js';
import type { XmlElement } from '../../../src/xml/index.js';
import { isTrue, SOAP12_ENCODING_NAMESPACE, SOAP_ENCODING_NAMESPACE } from '../document.js';
import { actualTypeOf, genericTypeOf } from './annotations.js';
import type { TypeSource } from './source.js';
import { annotationOf, childOf, derivationOf, maxOccursOf, minOccursOf, partsOf, plainSequenceOf } from './syntax.js';

const DIFFGRAM_NAMESPACE = 'urn:schemas-microsoft-com:xml-diffgram-v1';

/** Whether a particle is `<xs:element ref="xs:schema"/>`, which ASMX writes without importing XML Schema's own schema. */
export function refersToSchema(types: TypeSource, particle: XmlElement): boolean {
  const ref = particle.attribute('ref');
  if (ref === undefined || types.components.reference(particle, ref).namespace !== SCHEMA_NAMESPACE) return false;
  // Where XML Schema's is the default namespace, a forgotten prefix looks the same.
  return (
    particle.localName === 'element' &&
    (/(^|:)schema$/.test(ref) || !types.components.lookUp('element', particle, 'ref'))
  );
}

/** What stands beside a type's sequence, and whether that is just the attributes that `IsReference` adds. */
export function referenceAttributesOf(types: TypeSource, holder: XmlElement): 'none' | 'reference' | 'other' {
  const rest = partsOf(holder).filter(({ localName }) => localName !== 'sequence');
  const isOwn = (attribute: XmlElement): boolean => {
    const ref = attribute.attribute('ref');
    const target = ref === undefined ? undefined : types.components.reference(attribute, ref);
    return target?.namespace === SERIALIZATION_NAMESPACE && (target.name === 'Id' || target.name === 'Ref');
  };
  return rest.length === 0 ? 'none' : rest.every(isOwn) ? 'reference' : 'other';
}

/** A DataSet, a DataTable or raw XML, each of which .NET describes with wildcards. */
export function wildcardTypeOf(types: TypeSource, definition: XmlElement): DataType | undefined {
  const actual = actualTypeOf(definition);
  const annotated = [t.dataSet, t.dataTable].find(
    ({ name, namespace }) => actual?.name === name && actual.namespace === namespace,
  );
  if (annotated || definition.attribute('name')) return annotated;

  const [first, second, ...rest] = plainSequenceOf(definition) ?? [];
  if (!first || rest.length > 0) return undefined;
  if (!second) return first.localName === 'any' && maxOccursOf(first) === 1 ? t.xml : undefined;
  if (second.localName !== 'any') return undefined;
  if (refersToSchema(types, first)) return t.dataSet;
  return second.attribute('namespace') === DIFFGRAM_NAMESPACE ? t.dataTable : undefined;
}

/** Whether a name belongs to the encoding of SOAP 1.1 or 1.2. */
export function isSoapEncoding({ namespace }: QualifiedName): boolean {
  return namespace === SOAP_ENCODING_NAMESPACE || namespace === SOAP12_ENCODING_NAMESPACE;
}

/** The `wsdl:arrayType` of an attribute's declaration, or its like for SOAP 1.2. */
function itemTypeOf({ attributes }: XmlElement): string | undefined {
  return attributes.find(({ localName }) => localName === 'arrayType' || localName === 'itemType')?.value;
}

/** An array of SOAP encoding, or a type that derives from one, as JAX-RPC's collections do. */
export function encodedArrayOf(types: TypeSource, definition: XmlElement): DataType | undefined {
  const derivation = derivationOf(definition) ?? definition;
  const base = derivation.attribute('base');
  if (base === undefined) return undefined;
  const options = { ...types.nameOf(definition), itemName: 'Item' };
  const baseName = types.components.resolve('type', derivation, base);
  const attribute = derivation.elements('attribute', SCHEMA_NAMESPACE).find(itemTypeOf);
  if (baseName.name !== 'Array' || !isSoapEncoding(baseName)) {
    const above = attribute || plainSequenceOf(derivation)?.length === 0 ? types.baseOf(definition) : undefined;
    const inherited = above && encodedArrayOf(types, above);
    if (inherited?.kind !== 'array') return undefined;
    if (!attribute) return t.array(inherited.item, options);
  }

  const [itemName, ...ranks] = (attribute && itemTypeOf(attribute)?.split('[')) ?? [];
  if (!attribute || !itemName) {
    const element = childOf(childOf(derivation, 'sequence', 'all', 'choice') ?? derivation, 'element');
    const declaration = element?.attribute('ref') ? types.components.follow('element', element, 'ref') : element;
    return t.array(declaration ? types.declared(declaration) : t.any, options);
  }
  const named = types.named(itemName, attribute);
  const innermost = named.kind === 'primitive' && named.isValueType ? named : t.nullable(named);
  const item = ranks.slice(1).reduce<DataType>((inner) => t.nullable(t.array(inner)), innermost);
  return t.array(item, options);
}

/** Whether an element's type is a value type in .NET. A complex type is not built, since it may be being defined. */
export function isStruct(types: TypeSource, declaration: XmlElement): boolean {
  const found = types.typeOf(declaration);
  if ('kind' in found) return found.isValueType;
  return found.localName === 'complexType' ? !!annotationOf(found, 'IsValueType') : types.define(found).isValueType;
}

/** A list or a dictionary: a type that holds one repeated element of its own namespace, and nothing else. */
export function collectionOf(types: TypeSource, definition: XmlElement): DataType | undefined {
  const { components } = types;
  const sequence = childOf(definition, 'sequence');
  const attributes = referenceAttributesOf(types, definition);
  const [item, ...rest] = sequence ? partsOf(sequence) : [];
  if (!item || rest.length > 0 || attributes === 'other' || isTrue(definition.attribute('mixed'))) return undefined;
  if (item.localName !== 'element' || item.attribute('ref') || maxOccursOf(item) * maxOccursOf(sequence!) <= 1) {
    return undefined;
  }
  const { name: itemName, namespace } = components.wireNameOf(item);
  if (namespace !== components.namespaceOf(definition)) return undefined;

  const options = {
    ...types.nameOf(definition),
    itemName,
    isReference: attributes === 'reference',
    genericType: genericTypeOf(definition),
  };
  const entry = isTrue(annotationOf(definition, 'IsDictionary')?.text) && childOf(item, 'complexType');
  const [key, value] = (entry && plainSequenceOf(entry)) || [];
  if (!key || !value) {
    const array = t.array(types.declared(item), options);
    facetsOf.set(array, { minLength: String(minOccursOf(item) * minOccursOf(sequence!)) });
    return array;
  }
  // A key is never null, though its element is nillable. Of a struct, that says it is a `Nullable<T>`.
  const keyType = types.declared(key);
  return t.dictionary(
    keyType.kind === 'nullable' && !isStruct(types, key) ? keyType.type : keyType,
    types.declared(value),
    {
      ...options,
      keyName: components.wireNameOf(key).name,
      valueName: components.wireNameOf(value).name,
    },
  );
}
