// What DataContractSerializer's annotations say of the .NET types behind a schema.
import type { EnumUnderlyingType, GenericType, QualifiedName } from '../../../src/contract/data-type.js';
import { SERIALIZATION_NAMESPACE } from '../../../src/contract/names.js';
import { t } from '../../../src/contract/t.js';
import type { XmlElement } from '../../../src/xml/index.js';
import { annotationOf } from './syntax.js';

const INTEGERS_BUT_INT = ['byte', 'sbyte', 'short', 'ushort', 'uint', 'long', 'ulong'] as const;

function nameIn(note: XmlElement): QualifiedName {
  return { name: note.attribute('Name') ?? '', namespace: note.attribute('Namespace') ?? '' };
}

/** The .NET type of a definition or an element, where the schema type does not tell it. */
export function actualTypeOf(element: XmlElement): QualifiedName | undefined {
  const note = annotationOf(element, 'ActualType');
  return note && nameIn(note);
}

/** An enum's integer type, unless that is `int`. */
export function underlyingTypeOf(definition: XmlElement): EnumUnderlyingType | undefined {
  const actual = actualTypeOf(definition);
  return INTEGERS_BUT_INT.find((key) => t[key].name === actual?.name);
}

function genericTypeIn(note: XmlElement): GenericType {
  const nestedLevel = Number(note.attribute('NestedLevel'));
  const parameters = note.elements('GenericParameter', SERIALIZATION_NAMESPACE).map(genericTypeIn);
  return { ...nameIn(note), ...(nestedLevel > 0 && { nestedLevel }), ...(parameters.length > 0 && { parameters }) };
}

/** The generic class and the type arguments that a type was made from. */
export function genericTypeOf(definition: XmlElement): GenericType | undefined {
  const note = annotationOf(definition, 'GenericType');
  return note && genericTypeIn(note);
}
