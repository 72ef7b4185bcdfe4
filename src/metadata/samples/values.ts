import type { DataTable } from '../../contract/data-set.js';
import type { CoreType, DataMember, DataType, XmlChoiceMember, XmlMember } from '../../contract/data-type.js';
import { unwrap } from '../../contract/data-type.js';
import { defaultTextOf } from '../../contract/default-text.js';
import type { ObjectType } from '../../contract/inheritance.js';
import { isObjectType } from '../../contract/inheritance.js';
import { serializerSettings } from '../../contract/known-types.js';
import type { SerializerSettings } from '../../contract/description.js';
import { ServiceModelError } from '../../errors.js';
import { escapeAttribute } from '../../xml/index.js';
import { lengthWithin } from './domains.js';
import { repeated, requiredContentOf } from './hints.js';
import { subtypeFinder } from './subtypes.js';
import { facetsFor, primitiveFrom, sampleText } from './text.js';

/** Deeper than this many objects, all that is optional is left out. Real schemas would otherwise give megabytes. */
const FULL_DEPTH = 3;
/** Of objects and collections. It ends the search in a schema whose required content multiplies. */
const MAX_OBJECTS = 100_000;
/** No value fits here, since it would have to hold itself. */
const NONE = Symbol('no sample');

const sampleTable = (): DataTable => ({
  name: 'Table',
  columns: [
    { name: 'Id', type: 'int' },
    { name: 'Name', type: 'string' },
  ],
  rows: [{ Id: 1, Name: 'text' }],
});

async function* sampleStream(): AsyncIterable<Uint8Array> {
  yield Uint8Array.of(1, 2, 3);
}

function firstSample<Item>(candidates: readonly Item[], sample: (item: Item) => unknown): unknown {
  for (const candidate of candidates) {
    const value = sample(candidate);
    if (value !== NONE) return value;
  }
  return NONE;
}

/** An anyType is nullable whether or not it is nillable, and a nil element still needs its required attributes. */
function isValidAsNil(type: CoreType): boolean {
  if (type.kind !== 'xmlType') return type.kind !== 'any';
  return type.members.every((member) => member.role !== 'attribute' || unwrap(member.type).optional);
}

const listOf = (item: unknown): unknown[] => (item === NONE ? [] : [item]);

class Sampler {
  readonly #subtypesOf: (type: DataType) => readonly DataType[];
  readonly #open = new Set<DataType>();
  #objects = 0;
  #ids = 0;

  constructor(settings: SerializerSettings) {
    this.#subtypesOf = subtypeFinder(settings.knownTypes);
  }

  get #isDeep(): boolean {
    return this.#open.size >= FULL_DEPTH;
  }

  sample(wrapped: DataType): unknown {
    const { type, nullable, optional } = unwrap(wrapped);
    const value =
      this.#isDeep && (optional || (nullable && isValidAsNil(type))) ? NONE : this.#sampleCore(type, wrapped);
    return value !== NONE ? value : optional ? undefined : nullable ? null : NONE;
  }

  #sampleCore(type: CoreType, wrapped: DataType): unknown {
    switch (type.kind) {
      case 'primitive':
        return primitiveFrom(type, this.#textOf(wrapped));
      case 'enum': {
        // A member other than the default, which a contract may leave off the wire.
        const required = Object.keys(facetsFor(wrapped)).length > 0 ? sampleText(wrapped) : undefined;
        const member =
          type.members.find(({ name, value }) => (required === undefined ? value !== 0n : name === required)) ??
          type.members[0];
        return type.flags ? listOf(member?.key ?? NONE) : (member?.key ?? NONE);
      }
      case 'array':
      case 'list': {
        const { type: item } = unwrap(type.item);
        const value = facetsFor(wrapped).values?.[0];
        if (value && item.kind === 'primitive')
          return value
            .trim()
            .split(/\s+/)
            .map((text) => primitiveFrom(item, text));
        const items = repeated([type.item], lengthWithin(facetsFor(wrapped), 1));
        return items.flatMap((each) => listOf(this.#once(type, () => this.sample(each))));
      }
      case 'dictionary': {
        const entry = [type.key, type.value].map((each) => this.#once(type, () => this.sample(each)));
        return new Map(entry.includes(NONE) || entry[0] === null ? [] : [entry as [unknown, unknown]]);
      }
      case 'dataContract':
      case 'xmlType': {
        const subtypes = this.#subtypesOf(type);
        // A subtype shows more than its base does, unless the sample has to stay small.
        const candidates = (this.#isDeep ? [type, ...subtypes] : [...subtypes, type]).filter(isObjectType);
        const concrete = candidates.filter(({ isAbstract }) => !isAbstract);
        return firstSample(concrete, (each) => this.#sampleObject(each));
      }
      case 'any':
        return 'text';
      case 'xml':
        return '<sample xmlns="urn:sample">text</sample>';
      case 'stream':
        return sampleStream();
      case 'dataSet':
        return { name: 'Data', tables: [sampleTable()] };
      case 'dataTable':
        return sampleTable();
    }
  }

  /** Each ID in a message differs from the others. The first is what every IDREF refers to. */
  #textOf(wrapped: DataType): string {
    const { schemaType, patterns, maxLength, length } = facetsFor(wrapped);
    const serial = schemaType === 'ID' && !(patterns ?? maxLength ?? length) ? ++this.#ids : 1;
    return sampleText(wrapped) + (serial > 1 ? serial : '');
  }

  readonly #openCollections = new Set<DataType>();

  /** Guards a collection that holds itself with no object in between. */
  #once(collection: DataType, sample: () => unknown): unknown {
    if (this.#openCollections.has(collection) || ++this.#objects > MAX_OBJECTS) return NONE;
    this.#openCollections.add(collection);
    const value = sample();
    this.#openCollections.delete(collection);
    return value;
  }

  #sampleObject(type: ObjectType): unknown {
    if (this.#open.has(type) || ++this.#objects > MAX_OBJECTS) return NONE;
    this.#open.add(type);
    const instance = type.kind === 'dataContract' ? type.create?.() : undefined;
    const object = (instance ?? (type.base ? { $type: type.$type } : {})) as Record<string, unknown>;
    const isComplete = type.members.every((member) => {
      const value =
        'isSerializable' in type
          ? this.#sampleEntry(member as DataMember)
          : this.#sampleMember(member, requiredContentOf.get(type)?.get(member.key));
      if (value !== undefined) object[member.key] = value;
      return value !== NONE;
    });
    this.#open.delete(type);
    return isComplete ? object : NONE;
  }

  /** .NET acts on what an ISerializable class holds, and may refuse made-up entries. So those that can be empty are. */
  #sampleEntry({ key, type: declared }: DataMember): unknown {
    const { type, nullable, optional } = unwrap(declared);
    if (key.startsWith('$')) return undefined;
    if (!optional) return this.sample(declared);
    return nullable && key !== 'ClassName' ? null : this.sample(type);
  }

  #sampleMember(member: DataMember | XmlMember, required: readonly string[] | undefined): unknown {
    if (!('role' in member)) return this.sample(member.type);
    if ('fixed' in member && member.fixed) return member.fixed.value;
    switch (member.role) {
      case 'choice':
        return this.#sampleChoice(member, required);
      case 'anyElements':
        return (required ?? []).map((namespace) => `<sample xmlns="${escapeAttribute(namespace)}">text</sample>`);
      case 'attribute':
        // One that is left out would be read as its default.
        if (defaultTextOf(member.type) === undefined) return this.sample(member.type);
        return this.#sampleCore(unwrap(member.type).type, member.type);
      case 'anyAttributes':
        return undefined;
      default:
        if (!('repeated' in member && member.repeated)) return this.sample(member.type);
        return (required ?? [member.key]).flatMap(() => listOf(this.sample(member.type)));
    }
  }

  #sampleChoice(
    { alternatives, repeated: isRepeated, optional }: XmlChoiceMember,
    required: readonly string[] | undefined,
  ): unknown {
    const choose = (among: typeof alternatives): unknown =>
      firstSample(among, ({ key, type }) => {
        const value = this.sample(type);
        return value === NONE ? NONE : { [key]: value };
      });
    if (required) return required.flatMap((wanted) => listOf(choose(alternatives.filter(({ key }) => key === wanted))));
    const value = !isRepeated && optional && this.#isDeep ? NONE : choose(alternatives);
    return isRepeated ? listOf(value) : value === NONE && optional ? undefined : value;
  }
}

/** A small value of any descriptor, the same each time. For an imported type, it also keeps to the schema's facets. */
export function sampleValue(type: DataType, settings: SerializerSettings = serializerSettings([type])): unknown {
  const value = new Sampler(settings).sample(type);
  if (value !== NONE) return value;
  throw new ServiceModelError(
    'INVALID_CONTRACT',
    `"${type.name}" has no sample: it must hold itself, an enum with no members, or an abstract type with no subtype.`,
  );
}
