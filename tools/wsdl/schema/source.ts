import type { DataType, QualifiedName } from '../../../src/contract/data-type.js';
import type { XmlElement } from '../../../src/xml/index.js';
import type { LentNumbers } from '../../proto/lent-numbers.js';
import type { ComponentKind, Components } from '../components.js';
import type { Expansion } from './expansion.js';

/** What the converters of single definitions need from the whole. */
export interface TypeSource {
  readonly components: Components;
  readonly expansion: Expansion;
  /** The user wants `t.optional` for every data member that is not required. */
  readonly optionalMembers: boolean;
  /** The field numbers of a .proto file, if the user gave one. */
  readonly lentNumbers: LentNumbers | undefined;
  /** The descriptor of a `complexType` or `simpleType`. */
  define(definition: XmlElement): DataType;
  /** The descriptor of a type's name. A complex type's is made on first use, so types may refer to each other. */
  named(text: string, from: XmlElement): DataType;
  /** Whether to go on without a name that is not defined. If so, a notice tells of the `outcome`. */
  doesWithout(kind: ComponentKind, from: XmlElement, text: string, outcome: string): boolean;
  /** The same for the base of an `extension` or a `restriction`. */
  doesWithoutBase(derivation: XmlElement): boolean;
  /** The descriptor of an element's or attribute's declaration, nullable if that is nillable. */
  declared(declaration: XmlElement): DataType;
  /** The same before it is built: a built-in descriptor, or a definition. */
  typeOf(declaration: XmlElement): DataType | XmlElement;
  /** A type's name, which is made up if it has none. */
  nameOf(definition: XmlElement): QualifiedName;
  /** The complex type that this one derives from. */
  baseOf(complexType: XmlElement): XmlElement | undefined;
  /** The elements that may stand for this one, itself included unless it is abstract. */
  substitutesOf(declaration: XmlElement): XmlElement[];
  /** Runs `build`, refusing a definition that depends on itself. */
  within<T>(definition: XmlElement, build: () => T): T;
}
