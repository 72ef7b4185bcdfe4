import type { DataType, EnumContract } from '../../../src/contract/data-type.js';
import { unwrap } from '../../../src/contract/data-type.js';
import { enumContract } from '../../../src/contract/enum-contract.js';
import { SCHEMA_NAMESPACE } from '../../../src/contract/names.js';
import { t } from '../../../src/contract/t.js';
import { xml } from '../../../src/contract/xml.js';
import type { XmlElement } from '../../../src/xml/index.js';
import { documentationOf, invalidMetadata, requiredAttribute } from '../document.js';
import { SINGLE_FACETS, type Facets } from '../../../src/metadata/samples/hints.js';
import { sampleText } from '../../../src/metadata/samples/text.js';
import { underlyingTypeOf } from './annotations.js';
import { withFacets } from './built-in.js';
import type { TypeSource } from './source.js';
import { annotationOf, childOf, partsOf } from './syntax.js';

/** The descriptor of an `xs:simpleType`. */
export function simpleTypeOf(types: TypeSource, definition: XmlElement): DataType {
  // The draft of 1999 has the base and the facets in the type itself.
  const derivation = definition.attribute('base') ? definition : childOf(definition, 'restriction', 'list', 'union');
  if (!derivation) throw invalidMetadata(definition, 'A simpleType needs a restriction, a list or a union.');
  if (derivation.localName === 'union') return unionOf(types, definition, derivation);
  if (derivation.attribute('derivedBy') === 'list') return xml.list(innerTypeOf(types, derivation, 'base'));
  if (derivation.localName === 'list') {
    const values = enumerationsOf(childOf(childOf(derivation, 'simpleType'), 'restriction'));
    if (values.length > 0) return enumOf(types, definition, values, true);
    return xml.list(innerTypeOf(types, derivation, 'itemType'));
  }
  const base = innerTypeOf(types, derivation, 'base');
  const core = unwrap(base).type;
  const values = enumerationsOf(derivation);
  if (values.length > 0 && (core === t.string || (core.kind === 'enum' && !core.flags))) {
    return enumOf(types, definition, values, false);
  }
  return restrict(base, derivation);
}

/** `base`, with the facets of a restriction. */
export function restrict(base: DataType, restriction: XmlElement): DataType {
  const valuesOf = (name: string): string[] =>
    restriction.elements(name, SCHEMA_NAMESPACE).flatMap((facet) => facet.attribute('value') ?? []);
  const isQName = unwrap(base).type === t.qname;
  const values = valuesOf('enumeration').map((text) => {
    const name = isQName ? restriction.resolveQName(text) : undefined;
    return name ? `{${name.namespace}}${name.localName}` : text;
  });
  const patterns = valuesOf('pattern');
  const facets: Facets = {
    ...Object.fromEntries(SINGLE_FACETS.flatMap((name) => valuesOf(name).map((value) => [name, value]))),
    ...(values.length > 0 && { values }),
    ...(patterns.length > 0 && { patterns: [patterns.join('|')] }),
  };
  return Object.keys(facets).length > 0 ? withFacets(base, facets) : base;
}

function innerTypeOf(types: TypeSource, derivation: XmlElement, attribute: string): DataType {
  const inline = childOf(derivation, 'simpleType');
  if (inline) return types.define(inline);
  return types.named(requiredAttribute(derivation, attribute), derivation);
}

function enumerationsOf(restriction: XmlElement | undefined): XmlElement[] {
  return restriction?.elements('enumeration', SCHEMA_NAMESPACE) ?? [];
}

function numberOf(enumeration: XmlElement): bigint | undefined {
  const text = annotationOf(enumeration, 'EnumerationValue')?.text.trim();
  if (text === undefined || /^-?\d+$/.test(text)) return text === undefined ? undefined : BigInt(text);
  throw invalidMetadata(enumeration, `EnumerationValue must be a whole number, not "${text}".`);
}

function enumOf(types: TypeSource, definition: XmlElement, enumerations: XmlElement[], flags: boolean): DataType {
  const numbers = new Map(enumerations.map((each) => [each.attribute('value') ?? '', numberOf(each)]));
  const names = [...numbers.keys()];
  types.lentNumbers
    ?.ofEnum(types.nameOf(definition), names)
    ?.forEach((number, at) => numbers.set(names[at]!, BigInt(number)));
  // The nth flag is a number of n bits.
  if (flags) types.expansion.charge(numbers.size ** 2 / 100, definition);
  const members = [...numbers.values()].every((value) => value === undefined)
    ? names
    : Object.fromEntries([...numbers].map(([key, value], at) => [key, value ?? (flags ? 1n << BigInt(at) : at)]));
  return enumContract({
    ...types.nameOf(definition),
    members,
    flags,
    underlyingType: underlyingTypeOf(definition),
    description: documentationOf(definition),
  });
}

/** A union of enums is one enum, and a union of one primitive is that primitive. Any other is its text. */
function unionOf(types: TypeSource, definition: XmlElement, union: XmlElement): DataType {
  const members = [
    ...(union.attribute('memberTypes')?.match(/\S+/g) ?? []).map((text) => types.named(text, union)),
    ...partsOf(union).map((inline) => types.define(inline)),
  ];
  const [first] = members;
  if (!first) throw invalidMetadata(union, 'A union needs at least one member type.');
  const cores = members.map((type) => unwrap(type).type);
  if (cores.every((core) => core === cores[0])) return first;
  if (cores.every((core): core is EnumContract => core.kind === 'enum' && !core.flags)) {
    const keys = new Set([...new Set(cores)].flatMap((core) => core.members.map(({ name }) => name)));
    types.expansion.charge(keys.size / 10, definition);
    return enumContract({ ...types.nameOf(definition), members: [...keys], description: documentationOf(definition) });
  }
  return withFacets(t.string, { values: members.map(sampleText) });
}
