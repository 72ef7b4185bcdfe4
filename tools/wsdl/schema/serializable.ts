import type { DataContract, DataType } from '../../../src/contract/data-type.js';
import { DATA_CONTRACT_NAMESPACE, expandedName, SERIALIZATION_NAMESPACE } from '../../../src/contract/names.js';
import { t } from '../../../src/contract/t.js';
import { ClrException, serializableContract } from '../../../src/serialization/serializable-contract.js';
import type { XmlElement } from '../../../src/xml/index.js';
import { isTrue } from '../document.js';
import { genericTypeOf } from './annotations.js';
import type { CommonOptions } from './data-contracts.js';
import type { TypeSource } from './source.js';
import { annotationOf, childOf, derivationOf, maxOccursOf, partsOf } from './syntax.js';

const text = t.optional(t.nullable(t.string));

/** A schema never lists entries, but .NET cannot read these exceptions of its own without them. */
const REQUIRED_ENTRIES = new Map<string, Record<string, DataType>>([
  ['System.ArgumentException', { ParamName: text }],
  ['System.ArgumentOutOfRangeException', { ActualValue: t.optional(t.any) }],
  ['System.ObjectDisposedException', { ObjectName: text }],
  ['System.IO.FileNotFoundException', { FileNotFound_FileName: text, FileNotFound_FusionLog: text }],
]);

/** Whether a complex type is .NET's description of an ISerializable class that has no such base. */
export function isSerializableRoot({ components }: TypeSource, definition: XmlElement): boolean {
  const [sequence, attribute, ...rest] = partsOf(definition);
  if (sequence?.localName !== 'sequence' || !attribute || rest.length > 0) return false;
  const [wildcard, other] = partsOf(sequence);
  if (wildcard?.localName !== 'any' || other || wildcard.attribute('namespace') !== '##local') return false;
  const ref = attribute.attribute('ref');
  const target = ref === undefined ? undefined : components.reference(attribute, ref);
  return maxOccursOf(wildcard) > 1 && target?.name === 'FactoryType' && target.namespace === SERIALIZATION_NAMESPACE;
}

/** Whether a complex type only extends its base, as each subclass of an ISerializable class does. */
export function addsNothing(definition: XmlElement): boolean {
  const derivation = derivationOf(definition);
  const content = derivation && (childOf(derivation, 'sequence') ?? derivation);
  return derivation?.localName === 'extension' && partsOf(content!).length === 0 && partsOf(derivation).length < 2;
}

/** The descriptor of an ISerializable class. */
export function serializableOf(
  definition: XmlElement,
  common: CommonOptions,
  base: DataContract | undefined,
): DataType {
  if (!base && expandedName(common) === expandedName(ClrException)) return ClrException;
  const clrName = `${common.namespace.replace(DATA_CONTRACT_NAMESPACE, '')}.${common.name}`;
  return serializableContract({
    ...common,
    base,
    members: REQUIRED_ENTRIES.get(clrName) ?? {},
    genericType: genericTypeOf(definition),
    isValueType: isTrue(annotationOf(definition, 'IsValueType')?.text),
  });
}
