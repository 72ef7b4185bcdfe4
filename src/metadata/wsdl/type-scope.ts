import type { DataMember, DataType, QualifiedName } from '../../contract/data-type.js';
import type { Attributes, Content, Node } from './node.js';
import type { SchemaSet } from './schema-set.js';

/** An element or attribute to declare. */
export interface ElementDeclaration extends QualifiedName {
  readonly type: DataType;
  readonly description?: string | undefined;
  /** It is to be nillable, though its type allows no null. */
  readonly isNeverNull?: boolean;
  /** For .NET's importer. */
  readonly note?: Content;
}

/** What the definition of one type needs of all the others. */
export interface TypeScope {
  readonly schemas: SchemaSet;
  /** Nulls and abstract classes are published as DataContractSerializer does it, rather than as they are declared. */
  readonly isLikeDotNet: boolean;
  readonly conflictingMembers: ReadonlySet<DataMember>;
  /** The type's name, or for one that has none the nearest type of XML Schema. */
  nameOf(type: DataType): QualifiedName;
  declare(kind: 'element' | 'attribute', declaration: ElementDeclaration, attributes?: Attributes): Node;
  /** An element inside a type of the namespace `owner`. */
  particle(owner: string, declaration: ElementDeclaration, occurs: Attributes): Node;
}
