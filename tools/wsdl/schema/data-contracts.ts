import { dataContract } from '../../../src/contract/data-contract.js';
import type { DataContract, DataType } from '../../../src/contract/data-type.js';
import { member } from '../../../src/contract/member.js';
import { compareOrdinal, isBuiltInNamespace } from '../../../src/contract/names.js';
import { t } from '../../../src/contract/t.js';
import { NOTES_NAMESPACE } from '../../../src/metadata/wsdl/notes.js';
import type { XmlElement } from '../../../src/xml/index.js';
import { documentationOf, isTrue } from '../document.js';
import { UniqueNames } from '../unique-names.js';
import { genericTypeOf } from './annotations.js';
import type { TypeSource } from './source.js';
import { referenceAttributesOf } from './special-types.js';
import { annotationOf, childOf, derivationOf, isDataMember, maxOccursOf, minOccursOf, partsOf } from './syntax.js';

/** What data contracts and other complex types are told in the same way. */
export interface CommonOptions {
  readonly name: string;
  readonly namespace: string;
  readonly $type: string;
  readonly isAbstract: boolean;
  readonly description: string | undefined;
}

function particlesOf(holder: XmlElement): XmlElement[] {
  const sequence = childOf(holder, 'sequence');
  return sequence ? partsOf(sequence) : [];
}

/** Whether a data contract can describe what this complex type adds to its base. */
export function fitsDataContract(types: TypeSource, definition: XmlElement): boolean {
  const { components } = types;
  const derivation = derivationOf(definition);
  const holder = derivation ?? definition;
  const namespace = components.namespaceOf(definition);
  const sequence = childOf(holder, 'sequence');
  const particles = particlesOf(holder);
  return (
    !isBuiltInNamespace(namespace) &&
    !isTrue(definition.attribute('mixed')) &&
    (!derivation || (derivation.localName === 'extension' && derivation.parent?.localName === 'complexContent')) &&
    referenceAttributesOf(types, holder) !== 'other' &&
    (!sequence || (minOccursOf(sequence) === 1 && maxOccursOf(sequence) === 1)) &&
    particles.every((each) => isDataMember(each) && components.wireNameOf(each).namespace === namespace) &&
    new Set(particles.map((each) => each.attribute('name'))).size === particles.length
  );
}

/** The data contract serializer gives each of its types a nillable element of the same name. */
function isFromSerializer({ components }: TypeSource, definition: XmlElement, name: CommonOptions): boolean {
  return isTrue(components.find('element', name, definition)?.attribute('nillable'));
}

/** Whether the serializer leaves out a value that this type has no default for, such as an enum's unnamed zero. */
function lacksDefault(type: DataType): boolean {
  if (type.kind === 'enum') return !type.flags && !type.members.some(({ value }) => value === 0n);
  return type.kind === 'primitive' && !type.isValueType;
}

/** The data contract of a complex type that `fitsDataContract`. */
export function dataContractOf(
  types: TypeSource,
  definition: XmlElement,
  common: CommonOptions,
  base: DataContract | undefined,
): DataType {
  const holder = derivationOf(definition) ?? definition;
  const particles = particlesOf(holder);
  const names = particles.map((each) => types.components.wireNameOf(each).name);
  // Members sort by name, so only those after the first that breaks the alphabet need an order.
  const firstOrdered = names.findIndex((name, at) => at > 0 && compareOrdinal(names[at - 1]!, name) > 0);
  const keys = new UniqueNames(base?.members.map(({ key }) => key));
  // WCF's minOccurs="0" only says that a member is not required: it is still sent, or else has its default.
  const takesDefaults = !types.optionalMembers && isFromSerializer(types, definition, common);
  const declared = particles.map((particle, at) => ({ name: names[at]!, type: types.declared(particle) }));
  const lent = types.lentNumbers?.ofContract(common, declared, base?.name);
  const members = particles.flatMap((particle, at) => {
    const { type } = declared[at]!;
    const field = lent?.fields[at];
    if (lent && !field) return [];
    const isRequired = minOccursOf(particle) > 0;
    const emitDefaultValue = annotationOf(particle, 'DefaultValue')?.attribute('EmitDefaultValue') !== 'false';
    const mayBeMissing =
      !takesDefaults ||
      field?.defaultText !== undefined ||
      annotationOf(particle, 'IsOptional', NOTES_NAMESPACE) ||
      (!emitDefaultValue && lacksDefault(type));
    const options = {
      name: names[at],
      order: field?.number ?? (firstOrdered >= 0 && at >= firstOrdered ? at : undefined),
      isRequired,
      emitDefaultValue,
      description: documentationOf(particle),
    };
    return [
      [keys.takeKey(names[at]!), member(!isRequired && mayBeMissing ? t.optional(type) : type, options)] as const,
    ];
  });
  return dataContract({
    ...common,
    base,
    fieldNumber: lent?.fieldNumber,
    genericType: genericTypeOf(definition),
    members: Object.fromEntries(members),
    isReference: base ? undefined : referenceAttributesOf(types, holder) === 'reference',
    isValueType: isTrue(annotationOf(definition, 'IsValueType')?.text),
  });
}
