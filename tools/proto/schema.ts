// From protobufjs's reflection to our model.
import type { Enum, Field, MapField, Namespace, ReflectionObject, Type } from 'protobufjs';
import { EMPTY_FIELDS, NULL_FIELDS, SUBTYPE_FIELD } from '../../src/encodings/protobuf/layout.js';
import type { Numbered, ProtoEnum, ProtoField, ProtoMessage, ProtoSchema, ProtoType } from './model.js';
import { parseFiles, type ParsedFiles, type ProtoSource } from './parse.js';
import { fromDotNetName, notedScalarOf, scalarOf } from './scalars.js';

/** Far beyond any real schema, and well within the stack. */
const MAX_DEPTH = 100;
const LAST_RESERVED = 19_999;
const MAX_FIELD_NUMBER = 2 ** 29 - 1;

// protobuf-net says these things only in comments.
const FLAGS_NOTE = 'composite/flags enumeration';
const SUBTYPES_NOTE = 'the following represent sub-types';
const DEFAULT_NOTE = 'default value could not be applied: ';

const isType = (object: ReflectionObject): object is Type => 'fieldsArray' in object;
const isEnum = (object: ReflectionObject): object is Enum => 'valuesById' in object;
const unsupported = (name: string): ProtoType => ({ kind: 'unsupported', name });

function within(namespace: ReflectionObject): ReflectionObject[] {
  return ((namespace as Namespace).nestedArray ?? []).flatMap((each) => [each, ...within(each)]);
}

/** Reads .proto files. */
export async function readSchema(sources: readonly ProtoSource[]): Promise<ProtoSchema> {
  return new SchemaReader(await parseFiles(sources)).read();
}

class SchemaReader {
  readonly #files: ParsedFiles;
  readonly #objects: Map<string, ReflectionObject>;
  /** `protoFile` wrote it. */
  readonly #isOurs: boolean;
  /** The messages that `protoFile` puts around an item or an entry. It names each after a field that has it. */
  readonly #wrappers: ReadonlySet<string>;
  readonly #types = new Map<Type | Enum, ProtoMessage | ProtoEnum>();
  readonly #notices: Set<string>;

  constructor(files: ParsedFiles) {
    this.#files = files;
    this.#notices = new Set(files.notices);
    this.#objects = new Map(within(files.root).map((each) => [each.fullName, each]));
    this.#isOurs = [...this.#objects.values()].some(
      (each) => isType(each) && each.name === 'Envelope' && each.fields.action_index?.id === 2,
    );
    const fields = [...this.#objects.values()].filter(isType).flatMap(({ fieldsArray }) => fieldsArray);
    const isWrapped = ({ repeated, name, type }: Field): boolean =>
      repeated && /^(.+)(?:Item|Entry)(?:_\d+)?$/.exec(type)?.[1]?.toLowerCase() === name.toLowerCase();
    this.#wrappers = new Set(fields.filter(isWrapped).map(({ type }) => type));
  }

  read(): ProtoSchema {
    const bodies = new Map<string, ProtoMessage>();
    for (const object of this.#objects.values()) {
      if ('methods' in object) this.#notices.add(`The service ${object.name} is left out: gRPC is not supported.`);
      else if ('extend' in object) this.#notices.add(`The extension ${object.name} of ${object.extend} is left out.`);
      else if (isType(object) && this.#isEnvelope(object)) this.#readEnvelope(object, bodies);
      else if ((isType(object) || isEnum(object)) && !this.#isHelper(object)) this.#declare(object);
    }
    // The loop also reaches the helpers that a field turns out to need.
    for (const [object, type] of this.#types) if (type.kind === 'message') this.#readFields(object as Type, type);
    const ofBodies = new Set<ProtoType>(bodies.values());
    const types = [...this.#types.values()].filter((type) => !ofBodies.has(type));
    return { types, bodies: this.#isOurs ? bodies : undefined, notices: [...this.#notices] };
  }

  #isEnvelope({ name, fields }: Type): boolean {
    return this.#isOurs && name.includes('Envelope') && fields.action?.id === 1 && fields.values?.id === 12;
  }

  /** Operations may share an action, and then their names tell them apart. */
  #readEnvelope(envelope: Type, bodies: Map<string, ProtoMessage>): void {
    const values = this.#find(envelope.fields.values!.type, envelope);
    const action = envelope.comment ?? envelope.name;
    if (values) bodies.set(bodies.has(action) ? envelope.name : action, this.#declare(values) as ProtoMessage);
  }

  /** Whether it is declared only if a field needs it as a message. */
  #isHelper(object: Type | Enum): boolean {
    if (object.fullName.startsWith('.google.protobuf.')) return !this.#files.packages.has('google.protobuf');
    return (
      isType(object) && (this.#isPair(object) || this.#isBox(object) || (this.#isOurs && object.name === 'DateTime'))
    );
  }

  #isPair(type: Type): boolean {
    const isNamedSo = this.#isOurs ? this.#wrappers.has(type.name) : type.name.startsWith('KeyValuePair_');
    return isNamedSo && this.#layoutOf(type) === 'key 1,value 2';
  }

  #isBox(type: Type): boolean {
    return this.#isOurs && this.#wrappers.has(type.name) && this.#layoutOf(type) === 'value 1';
  }

  #layoutOf(type: Type): string {
    return String(this.#ownFields(type).map(({ name, id }) => `${name.toLowerCase()} ${id}`));
  }

  #ownFields(type: Type): Field[] {
    const isMark = ({ id }: Field): boolean => this.#isOurs && id >= SUBTYPE_FIELD && id <= EMPTY_FIELDS;
    return type.fieldsArray.filter((field) => !isMark(field) && !field.declaringField);
  }

  /** By protobuf's rule: from the innermost scope outwards. protobufjs's own lookup also guesses in other packages. */
  #find(name: string, from: ReflectionObject): Type | Enum | undefined {
    for (let scope: ReflectionObject | null = from; scope; scope = scope.parent) {
      const found = this.#objects.get(name.startsWith('.') ? name : `${scope.fullName}.${name}`);
      if (found && (isType(found) || isEnum(found))) return found;
    }
    return undefined;
  }

  #declare(object: Type | Enum): ProtoMessage | ProtoEnum {
    let scope: ReflectionObject = object.parent!;
    while (isType(scope)) scope = scope.parent!;
    const names = { package: scope.fullName.slice(1), name: object.fullName.slice(scope.fullName.length + 1) };
    const common = { ...names, comment: object.comment ?? undefined };
    const type =
      this.#types.get(object) ??
      (isEnum(object)
        ? { kind: 'enum', ...common, ...this.#membersOf(object) }
        : { kind: 'message', ...common, fields: [], subtypes: [] });
    this.#types.set(object, type);
    return type;
  }

  #membersOf({ name: owner, values, comments }: Enum): Pick<ProtoEnum, 'isFlags' | 'members'> {
    const isFlags = Object.values(comments).some((comment) => comment?.includes(FLAGS_NOTE));
    const members = new Map<number, Numbered>();
    for (const [written, number] of Object.entries(values)) {
      const name = this.#isOurs ? written.replace(`${owner}_`, '') : written;
      const first = members.get(number);
      if (first) this.#notices.add(`${owner}.${name} is left out: it is an alias of ${first.name}.`);
      else if (!(isFlags && name === 'ZERO')) members.set(number, { name, number });
    }
    return { isFlags, members: [...members.values()] };
  }

  #readFields(type: Type, message: ProtoMessage): void {
    let isAfterNote = false;
    for (const field of this.#ownFields(type)) {
      const read = this.#readField(field, type);
      const { partOf, comment } = field;
      isAfterNote ||= comment?.includes(SUBTYPES_NOTE) ?? false;
      const isInSubtypes = partOf?.name === 'subtype' && field.type.split('.').at(-1) === field.name;
      const isSubtype = this.#isOurs
        ? comment === 'subtype'
        : isAfterNote || isInSubtypes || partOf?.options?.['(.protobuf_net.oneofopt).isSubType'] === true;
      if (isSubtype && read.type.kind === 'message' && canDerive(read.type, message)) {
        read.type.base = { message, number: field.id };
        message.subtypes.push({ ...read, type: read.type });
        continue;
      }
      message.fields.push(read);
      if (partOf && partOf.oneof.length > 1) {
        this.#notices.add(`The oneof ${message.name}.${partOf.name} became nullable members. Set only one of them.`);
      }
    }
  }

  #readField(field: Field, owner: Type): ProtoField {
    const type = this.#typeOfField(field, owner);
    const note = field.comment ?? undefined;
    const noted = note?.startsWith(DEFAULT_NOTE) ? note.slice(DEFAULT_NOTE.length) : undefined;
    const given: unknown = field.options?.default ?? noted;
    const text = given === undefined ? undefined : String(given);
    const zero = type.kind === 'enum' ? type.members.find(({ number }) => Number(number) === 0) : undefined;
    const isText = type.kind === 'scalar' && (type.name === 'string' || type.name === 'bytes');
    const isZero =
      text !== undefined && (isText ? text === '' : text === zero?.name || /^(false|[0:.-]+)$/i.test(text));

    const hasZero = type.kind === 'enum' ? type.isFlags || zero !== undefined : type.kind === 'scalar' && !isText;
    // On the wire, .NET's own types are messages, whose absence does not tell zero from null.
    const isMessage = type.kind === 'scalar' && type.written.includes('.');
    const meansZero = text === undefined ? !field.hasPresence && !isMessage : isZero && !field.partOf;
    const absence = field.required ? 'error' : hasZero && meansZero ? 'zero' : 'null';
    return {
      name: field.name,
      number: field.id,
      type,
      absence: this.#isOurs && !hasNulls(owner) ? 'zero' : absence,
      defaultText: isZero ? undefined : text,
      comment: this.#isOurs || noted ? undefined : note,
    };
  }

  #typeOfField(field: Field, owner: Type, depth = 0): ProtoType {
    const { id, options = {} } = field;
    const option = Object.keys(options).find((name) => /\.(asRef|dynamicType)$/.test(name) && options[name]);
    if (option) return unsupported(`the option ${option}`);
    field.resolvedType = this.#find(field.type, owner) ?? null;
    if (field.delimited) return unsupported('a group');
    if (id < 1 || id > MAX_FIELD_NUMBER || (id >= SUBTYPE_FIELD && id <= LAST_RESERVED)) {
      return unsupported(`the field number ${id}`);
    }
    if (depth > MAX_DEPTH) return unsupported('a collection that holds itself');

    const found = field.repeated ? field.resolvedType : undefined;
    if (found && isType(found) && (this.#isPair(found) || this.#isBox(found))) {
      const [first, second] = this.#ownFields(found).map((each, at) =>
        at === 0 && this.#isPair(found) && each.repeated
          ? unsupported('a list as a key')
          : this.#typeOfField(each, found, depth + 1),
      );
      const mayBeNull = this.#isOurs ? hasNulls(found) : isReference(second!);
      const held = (item: ProtoType): ProtoType => (mayBeNull ? { kind: 'nullable', item } : item);
      if (second) return { kind: 'map', key: first!, value: held(second) };
      // Only an item that may be missing, or is a collection, has a message around it.
      return {
        kind: 'list',
        item: first!.kind === 'list' || first!.kind === 'map' ? held(first!) : { kind: 'nullable', item: first! },
      };
    }
    const type = (this.#isOurs && this.#notedType(field, owner)) || this.#typeNamed(field.type, owner);
    if (field.map)
      return { kind: 'map', key: this.#typeNamed((field as unknown as MapField).keyType, owner), value: type };
    return field.repeated ? { kind: 'list', item: type } : type;
  }

  /** `protoFile` writes flags, and an enum that 32 bits cannot hold, as an int64 with its members in a comment. */
  #notedType({ name, type, comment }: Field, owner: Type): ProtoType | undefined {
    if (type !== 'int64' || !comment) return notedScalarOf(type, comment ?? undefined);
    const members = Array.from(comment.matchAll(/(?:^|, )(-?\d+) "([^"]*)"/g), ([, number, key]) => ({
      name: key!,
      number: BigInt(number!),
    }));
    const isWide = members.some(({ number }) => number !== BigInt.asIntN(32, number));
    const isFlags = !isWide || members.every(({ number }) => (number & (number - 1n)) === 0n);
    const ofOwner = { name: `${owner.name}.${name}`, package: owner.parent!.fullName.slice(1) };
    return members.length > 0 ? { kind: 'enum', ...ofOwner, isFlags, members } : undefined;
  }

  #typeNamed(name: string, from: Type): ProtoType {
    const scalar = scalarOf(name);
    if (scalar) return scalar;
    if (/^(sint|s?fixed)(32|64)$|^\.?bcl\./.test(name)) return unsupported(`the type ${name}`);
    const found = this.#find(name, from);
    if (found?.fullName === '.google.protobuf.Timestamp' && !this.#files.importsBcl) {
      this.#notices.add(
        "Timestamp became t.dateTime, which is one with encoding: 'protobuf' but not with protoBehavior.",
      );
      return { kind: 'scalar', name: 'dateTime', written: 'google.protobuf.Timestamp' };
    }
    if (found) return this.#declare(found);
    const [, item] = /^(?:I?List|Array|HashSet)_([^_]+)$/.exec(name) ?? [];
    return item
      ? { kind: 'list', item: this.#typeNamed(fromDotNetName(item), from) }
      : unsupported(`the undefined type ${name}`);
  }
}

function hasNulls(type: Type): boolean {
  return type.fieldsArray.some(({ id }) => id === NULL_FIELDS);
}

function isReference(type: ProtoType): boolean {
  return type.kind === 'message' || (type.kind === 'scalar' && (type.name === 'string' || type.name === 'bytes'));
}

/** A type has one base, and is not among its own. */
function canDerive(subtype: ProtoMessage, base: ProtoMessage): boolean {
  let depth = 0;
  for (let above: ProtoMessage | undefined = base; above; above = above.base?.message) {
    if (above === subtype || ++depth > MAX_DEPTH) return false;
  }
  return subtype.base === undefined;
}
