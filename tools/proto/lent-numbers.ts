// Gives the types of a WSDL the field numbers that only a .proto file has.
import type { DataType, QualifiedName } from '../../src/contract/data-type.js';
import { protobufNetDialect } from '../../src/encodings/protobuf/behavior/bcl.js';
import { groupBy } from '../../src/group-by.js';
import { leftOutNotice } from './descriptors.js';
import {
  looseName,
  type Numbered,
  type ProtoEnum,
  type ProtoField,
  type ProtoMessage,
  type ProtoSchema,
} from './model.js';

/** A data member as a schema declares it. */
export interface SchemaMember {
  readonly name: string;
  readonly type: DataType;
}

/** The numbers of one data contract. */
export interface ContractNumbers {
  readonly fieldNumber: number | undefined;
  /** For each member in turn. One that has none never travels, and is to be left out. */
  readonly fields: readonly (ProtoField | undefined)[];
}

/** The one item of that name, or else the one that differs only in spelling. */
function named<Item extends { readonly name: string }>(items: readonly Item[], name: string): Item | undefined {
  const [alike, other] = items.filter((each) => looseName(each.name) === looseName(name));
  return other ? items.find((each) => each.name === name) : alike;
}

/** The types of a .proto file, found by the names that they have in a WSDL. */
export class LentNumbers {
  readonly #notices: Set<string>;
  #wasAsked = false;
  readonly #types: ProtoSchema['types'];
  readonly #byName: ReadonlyMap<string, (ProtoMessage | ProtoEnum)[]>;
  readonly #isOurs: boolean;

  constructor({ types, bodies, notices }: ProtoSchema) {
    this.#types = types;
    this.#byName = groupBy(types, ({ name }) => looseName(name));
    this.#isOurs = bodies !== undefined;
    this.#notices = new Set(notices);
  }

  /** What has been left out or changed so far. */
  get notices(): string[] {
    const unused = 'The .proto file lends no field numbers, since the WSDL has no data contract that could take them.';
    return this.#wasAsked ? [...this.#notices] : [...this.#notices, unused];
  }

  /** Nothing, if the file has no such message. */
  ofContract(
    owner: QualifiedName,
    members: readonly SchemaMember[],
    baseName: string | undefined,
  ): ContractNumbers | undefined {
    const { name } = owner;
    this.#wasAsked = true;
    const message = this.#find(owner);
    if (message?.kind !== 'message') {
      this.#notices.add(`The .proto file has no one message for ${name}, which gets no field numbers.`);
      return undefined;
    }
    const fields = members.map((member) => this.#fieldOf(name, member, message));
    for (const field of message.fields) {
      if (members.some((member) => named(message.fields, member.name) === field)) continue;
      this.#notices.add(`${name} has no member for the field ${field.name} (${field.number}) of the .proto file.`);
    }
    const numbers = fields.flatMap((field) => field?.number ?? []);
    if (numbers.some((number, at) => number < (numbers[at - 1] ?? 0))) {
      this.#notices.add(`The field numbers of ${name} change the order of its XML, so send it only as protobuf.`);
    }
    if (baseName && !message.base)
      this.#notices.add(`The .proto file does not have ${name} as a subtype of ${baseName}.`);
    return { fieldNumber: baseName ? message.base?.number : undefined, fields };
  }

  /** The number of each member in turn, if the file has them all. */
  ofEnum(owner: QualifiedName, names: readonly string[]): Numbered['number'][] | undefined {
    const type = this.#find(owner);
    if (type?.kind !== 'enum') return undefined;
    const numbers = names.map((name) => (named(type.members, name) ?? named(type.members, type.name + name))?.number);
    if (numbers.every((number) => number !== undefined)) return numbers;
    const missing = names.filter((_, at) => numbers[at] === undefined).join(', ');
    this.#notices.add(`The enum ${owner.name} keeps the WSDL's numbers, since the .proto file lacks ${missing}.`);
    return undefined;
  }

  #fieldOf(owner: string, { name, type }: SchemaMember, message: ProtoMessage): ProtoField | undefined {
    const field = named(message.fields, name);
    const problem = field
      ? (leftOutNotice(owner, field) ?? this.#misfit(`${owner}.${name}`, type, field))
      : `${owner}.${name} is left out: the .proto file has no field for it, so it never travels.`;
    if (problem) return void this.#notices.add(problem);
    if (field?.defaultText !== undefined) {
      this.#notices.add(
        `${owner}.${name} has the default ${field.defaultText}. When it is absent it is undefined here.`,
      );
    }
    return field;
  }

  /** Only primitives are compared: looking into another type would build it before its time. */
  #misfit(place: string, declared: DataType, { type }: ProtoField): string | undefined {
    const own = declared.kind === 'nullable' ? declared.type : declared;
    if (own.kind !== 'primitive' || this.#isOurs) return undefined;
    const ours = protobufNetDialect().primitives[own.primitive]?.protoType;
    const theirs = type.kind === 'scalar' ? type.written : 'name' in type ? type.name : `a ${type.kind}`;
    if (ours === undefined || ours === theirs) return undefined;
    return `${place} is left out: the .proto file has ${theirs}, but protoBehavior sends its ${own.name} as ${ours}.`;
  }

  /** protobuf-net calls `Outer.Inner` just `Inner`, and `PageOfOrder` with its hash `Page_Order`. */
  #find({ name, namespace }: QualifiedName): ProtoMessage | ProtoEnum | undefined {
    const isGeneric = (each: { name: string }): boolean => {
      const stem = looseName(each.name.replace('_', 'Of'));
      return (
        each.name.includes('_') &&
        [stem.length, stem.length + 8].includes(name.length) &&
        looseName(name).startsWith(stem)
      );
    };
    const all =
      this.#byName.get(looseName(name)) ??
      this.#byName.get(looseName(name.split('.').at(-1)!)) ??
      this.#types.filter(isGeneric);
    const [found, other] = all.length > 1 ? all.filter((each) => namespace.endsWith(`/${each.package}`)) : all;
    return other ? undefined : found;
  }
}
