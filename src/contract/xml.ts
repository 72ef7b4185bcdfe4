import { checkOptions, entriesOf, hasKind, invalidContract, ownerOf, refuseDuplicates } from './checks.js';
import type { DataType, Infer, ListType, XmlMember, XmlType } from './data-type.js';
import { withDefault } from './default-text.js';
import type { Abstractness, BasesOf, Inherited, KnownTypes } from './inheritance.js';
import { knownTypesFrom } from './inheritance.js';
import type { ObjectOf, Simplify } from './member.js';
import { encodeName, expandedName, SCHEMA_NAMESPACE } from './names.js';
import type { StandardSchema } from './standard-schema.js';
import { t } from './t.js';
import type { XmlMemberDefinition } from './xml-members.js';
import * as members from './xml-members.js';

type Members = Readonly<Record<string, DataType | XmlMemberDefinition>>;

/** The settings of a schema's complex type, and its members. */
export interface XmlTypeOptions {
  readonly name: string;
  /** Default: none. */
  readonly namespace?: string;
  /** Its elements are in no namespace, as is usual in Java services. Default: they are in the type's. */
  readonly unqualified?: boolean;
  readonly base?: XmlType | undefined;
  /** It restricts its base, so it inherits no member and lists all of its own. */
  readonly isRestriction?: boolean;
  /** In the order of the schema. A bare descriptor is an element. */
  readonly members: Members;
  /** Subtypes, as with `[XmlInclude]`. */
  readonly knownTypes?: KnownTypes;
  /** What `$type` holds in its values. Default: its name. */
  readonly $type?: string;
  /** Only its subtypes have values. */
  readonly isAbstract?: boolean;
  /** A zod, valibot or other Standard Schema validator, which a host runs before the handler. */
  readonly validate?: StandardSchema;
  readonly description?: string;
}

type FromBase<Base, Tag extends string, IsRestriction> = IsRestriction extends true
  ? { $type: Tag }
  : Inherited<Base, Tag>;

function type<
  Declared extends Members,
  Name extends string,
  Base extends XmlType | undefined = undefined,
  Tag extends string = Name,
  IsRestriction extends boolean = false,
  IsAbstract extends boolean = false,
>(
  options: Omit<XmlTypeOptions, 'name' | 'members' | 'base' | '$type' | 'isRestriction' | 'isAbstract'> & {
    readonly name: Name;
    readonly members: Declared;
    readonly base?: Base;
    readonly $type?: Tag;
    readonly isRestriction?: IsRestriction;
    readonly isAbstract?: IsAbstract;
  },
): NoInfer<
  XmlType<Simplify<FromBase<Base, Tag, IsRestriction> & ObjectOf<Declared>>, BasesOf<Base>> & Abstractness<IsAbstract>
>;
function type(options: XmlTypeOptions): XmlType {
  const owner = ownerOf('xml.type', options);
  checkOptions(
    owner,
    options,
    {
      name: 'name',
      namespace: 'string',
      unqualified: 'boolean',
      base: 'unchecked',
      isRestriction: 'boolean',
      members: 'record',
      knownTypes: 'unchecked',
      $type: 'name',
      isAbstract: 'boolean',
      validate: 'validator',
      description: 'string',
    },
    ['name', 'members'],
  );
  const { base, namespace = '', isRestriction = false } = options;
  if ((base !== undefined || isRestriction) && !hasKind(base, 'xmlType')) {
    throw invalidContract(`${owner} needs an xml.type as its base.`);
  }
  const elementNamespace = options.unqualified ? '' : namespace;
  const ownMembers = entriesOf(owner, options.members).map((entry) =>
    members.placeMember(owner, entry, elementNamespace),
  );
  const all = base && !isRestriction ? [...base.members, ...ownMembers] : ownMembers;
  checkMembers(owner, all);
  const knownTypes = knownTypesFrom(owner, options.knownTypes);
  return Object.freeze({
    kind: 'xmlType',
    name: encodeName(options.name),
    namespace,
    $type: options.$type ?? options.name,
    base,
    isRestriction,
    ownMembers,
    members: all,
    get knownTypes() {
      return knownTypes();
    },
    isValueType: false,
    isAbstract: options.isAbstract ?? false,
    validator: options.validate,
    description: options.description,
  });
}

function checkMembers(owner: string, all: readonly XmlMember[]): void {
  refuseDuplicates(
    all,
    ({ key }) => key,
    ({ key }) => `${owner} and its base both have the key "${key}". Use another key, with { name }.`,
  );
  refuseDuplicates(
    all.filter(({ role }) => role === 'attribute' || role === 'text' || role === 'anyAttributes'),
    (member) => (member.role === 'attribute' ? expandedName(member) : member.role),
    (a, b) => `${owner}: the members "${a.key}" and "${b.key}" stand for the same thing in XML. Remove one.`,
  );
}

function list<D extends DataType>(item: D): ListType<Infer<D>[]> {
  members.requireSimple('The item of xml.list', item);
  if (['list', 'optional', 'nullable'].includes(item.kind)) {
    throw invalidContract('The item of xml.list cannot be a list, optional or nullable.');
  }
  return Object.freeze({ kind: 'list', item, name: 'string', namespace: SCHEMA_NAMESPACE, isValueType: false });
}

// It takes a key, since a bundler keeps `t.string` as a possible getter, and with it all of `xml`.
function builtIn<Like extends 'string' | 'long'>(like: Like, name: string): (typeof t)[Like] {
  return Object.freeze(Object.assign({}, t[like], { name })) as (typeof t)[Like];
}

function attached(name: string, namespace: string): typeof t.bytes {
  return Object.freeze({ ...t.bytes, name, namespace });
}

/** Descriptors for the XML Schema shapes that data contracts lack: those of XmlSerializer, ASMX and Java services. */
export const xml = /* @__PURE__ */ Object.freeze({
  /** A complex type. Its elements travel in the order of its members. */
  type,
  /** An element with a name or namespace of its own. */
  element: members.element,
  /** An element that repeats, with nothing around the repeats: an array. */
  elements: members.elements,
  /** An attribute. It is required unless its type is `t.optional`. */
  attribute: members.attribute,
  /** The text of an element that also has attributes. */
  text: members.text,
  /** One of several elements, or a substitution group: an object with that one property. */
  choice: members.choice,
  /** Any number of choices: an array of objects with one property each, in document order. */
  choices: members.choices,
  /** The elements that no other member takes, each as XML text. */
  anyElements: members.anyElements,
  /** The attributes that no other member takes, by `name` or `{namespace}name`. */
  anyAttributes: members.anyAttributes,
  /** A schema's default, as its text. An empty element or an absent attribute is read as that. */
  withDefault,
  /** Values separated by spaces in one text: an array. */
  list,
  /** `xs:date` as its text, which may end in a zone: `'2024-02-29'`. */
  date: /* @__PURE__ */ builtIn('string', 'date'),
  /** `xs:time` as its text, which may end in a zone: `'13:14:15'`. */
  time: /* @__PURE__ */ builtIn('string', 'time'),
  /** `xs:duration` as its text, since months and years have no fixed length: `'P1M'`. */
  duration: /* @__PURE__ */ builtIn('string', 'duration'),
  /** WS-I's `swaRef`: bytes that travel as a MIME attachment, whose URL is the text. */
  swaRef: /* @__PURE__ */ attached('swaRef', 'http://ws-i.org/profiles/basic/1.1/xsd'),
  /** Axis's `DataHandler`: bytes that travel as a MIME attachment, whose URL is the element's `href`. */
  dataHandler: /* @__PURE__ */ attached('DataHandler', 'http://xml.apache.org/xml-soap'),
  /** `xs:hexBinary` as its text: `'0FB7'`. */
  hexBinary: /* @__PURE__ */ builtIn('string', 'hexBinary'),
  /** `xs:integer`, of any size. */
  integer: /* @__PURE__ */ builtIn('long', 'integer'),
});
