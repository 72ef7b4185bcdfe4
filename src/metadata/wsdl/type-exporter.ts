import { unwrap } from '../../contract/data-type.js';
import { defaultTextOf } from '../../contract/default-text.js';
import type { CoreType, DataMember, DataType, QualifiedName } from '../../contract/data-type.js';
import type { ContractDescription } from '../../contract/description.js';
import { isObjectType } from '../../contract/inheritance.js';
import { reachableTypes, typesOf } from '../../contract/known-types.js';
import { SYSTEM_NAMESPACE } from '../../contract/names.js';
import { annotation, primitiveType, streamType, wildcardType, xmlNodeArrayType, xs } from './built-in-types.js';
import { arrayType, dataContractType, dictionaryType, enumType } from './data-contracts.js';
import type { ElementDeclaration, TypeScope } from './type-scope.js';
import { conflictingMembersIn } from './namesakes.js';
import { node, type Attributes, type Content, type Node } from './node.js';
import { NEVER_NULL } from './notes.js';
import type { SchemaSet } from './schema-set.js';
import type { TypeNames } from './type-names.js';
import { complexType, encodedArrayType, isXmlNodeArray } from './xml-types.js';

/** The .NET serializer whose schemas come closest to a contract. */
export type Dialect = 'dataContract' | 'xmlSerializer' | 'encoded';

type NamedType = Extract<CoreType, { kind: 'dataContract' | 'xmlType' | 'enum' | 'array' | 'dictionary' }>;

/** Turns descriptors into schema types. */
export class TypeExporter implements TypeScope {
  readonly schemas: SchemaSet;
  readonly dialect: Dialect;
  readonly isLikeDotNet: boolean;
  readonly conflictingMembers: ReadonlySet<DataMember>;
  readonly #names: TypeNames;
  readonly #knownTypes: readonly DataType[];
  /** `finish` defines these in a loop, so that no chain of types is too long for the stack. */
  readonly #named = new Map<NamedType, QualifiedName>();
  readonly #rootElements = new Map<string, { namespace: string; element: Node }>();

  constructor(schemas: SchemaSet, names: TypeNames, dialect: Dialect, contract: ContractDescription) {
    const { knownTypes } = contract.settings;
    this.schemas = schemas;
    this.dialect = dialect;
    this.isLikeDotNet = dialect === 'dataContract' && contract.schemaStyle !== 'asDeclared';
    this.conflictingMembers = conflictingMembersIn([...reachableTypes(typesOf(contract))]);
    this.#names = names;
    this.#knownTypes = knownTypes;
    for (const type of knownTypes) this.nameOf(type);
  }

  nameOf(wrapped: DataType): QualifiedName {
    const { type } = unwrap(wrapped);
    switch (type.kind) {
      case 'primitive':
        return primitiveType(this.schemas, type, this.dialect !== 'dataContract');
      case 'stream':
        return streamType(this.schemas);
      case 'list':
        return xs('string');
      case 'any':
      case 'xml':
      case 'dataSet':
      case 'dataTable':
        return xs('anyType');
      default: {
        const isEncoded = this.dialect === 'encoded';
        const isOnWire = this.#knownTypes.includes(type) || (isEncoded && isObjectType(type));
        const name = this.#named.get(type) ?? this.#names.claim(type, isEncoded, isOnWire);
        this.#named.set(type, name);
        return name;
      }
    }
  }

  declare(kind: 'element' | 'attribute', declaration: ElementDeclaration, attributes: Attributes = {}): Node {
    const { type, nullable } = unwrap(declaration.type);
    const anonymous = this.#anonymousType(type, declaration);
    return node(
      `xs:${kind}`,
      {
        ...attributes,
        name: declaration.name,
        default:
          attributes.fixed === undefined && attributes.use !== 'required' ? defaultTextOf(declaration.type) : undefined,
        nillable: (nullable && kind === 'element') || declaration.isNeverNull,
        type: anonymous ? undefined : this.nameOf(type),
        [NEVER_NULL]: declaration.isNeverNull,
      },
      annotation(declaration.description, declaration.note),
      anonymous,
    );
  }

  particle(owner: string, declaration: ElementDeclaration, occurs: Attributes): Node {
    const { namespace } = declaration;
    if (namespace === owner) return this.declare('element', declaration, occurs);
    if (namespace === '') return this.declare('element', declaration, { ...occurs, form: 'unqualified' });
    return node('xs:element', { ...occurs, ref: this.globalElement(declaration) });
  }

  /** Declares an element at the top of its namespace's schema. */
  globalElement(declaration: ElementDeclaration): QualifiedName {
    return this.schemas.add(declaration.namespace, this.declare('element', declaration));
  }

  /** Defines the types that have been named so far, and all that they lead to. */
  finish(): void {
    for (const [type, name] of this.#named) {
      this.schemas.add(name.namespace, this.#define(type, name.name));
      const isContract = type.kind === 'dataContract' || this.dialect === 'dataContract';
      if (isContract) this.#offerRoot(name, { type: name });
    }
    // .NET gives each contract an element of its name. No message needs it, so it yields to those that do.
    for (const { namespace, element } of this.#rootElements.values()) {
      const name = element.attributes.name as string;
      if (!this.schemas.hasElement({ name, namespace })) this.schemas.add(namespace, element);
    }
  }

  #offerRoot({ name, namespace }: QualifiedName, attributes: Attributes, content?: Content): void {
    const element = node('xs:element', { name, nillable: true, ...attributes }, content);
    this.#rootElements.set(`${name} ${namespace}`, { namespace, element });
  }

  #anonymousType(type: CoreType, element: QualifiedName): Node | undefined {
    if (type.kind === 'list') return node('xs:simpleType', {}, node('xs:list', { itemType: this.nameOf(type.item) }));
    if (isXmlNodeArray(type, element) && this.dialect === 'dataContract') return xmlNodeArrayType();
    if (type.kind !== 'xml' && type.kind !== 'dataSet' && type.kind !== 'dataTable') return undefined;
    if (type.kind !== 'xml') {
      const namespace = type.kind === 'dataSet' ? '' : `${SYSTEM_NAMESPACE}.Data`;
      this.#offerRoot({ name: type.name, namespace }, {}, wildcardType(type));
    }
    return wildcardType(type);
  }

  #define(type: NamedType, name: string): Node {
    switch (type.kind) {
      case 'dataContract':
        return dataContractType(this, type, name);
      case 'xmlType':
        return complexType(this, type, name);
      case 'enum':
        return enumType(type, name);
      case 'array':
        return (this.dialect === 'encoded' ? encodedArrayType : arrayType)(this, type, name);
      case 'dictionary':
        return dictionaryType(this, type, name);
    }
  }
}
