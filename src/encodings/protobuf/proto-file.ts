import { descriptionOf } from '../../channel/compatibility.js';
import type { CoreType, DataContract, DataType, EnumContract } from '../../contract/data-type.js';
import { unwrap } from '../../contract/data-type.js';
import type { ContractDescription } from '../../contract/description.js';
import type { ServiceContract } from '../../contract/service-contract.js';
import { checkContract, protobufMessagesOf, protobufTypesOf } from './check.js';
import type { FieldDeclaration } from './codec.js';
import { exactDialect } from './compiler.js';
import * as layout from './layout.js';

const COMMON = `// What surrounds every message.
message Envelope {
  optional string action = 1;
  optional uint32 action_index = 2; // of a string that this direction of the connection has carried
  optional string to = 3;
  optional uint32 to_index = 4;
  optional bytes message_id = 5; // a GUID in .NET's byte order
  optional string message_id_text = 6;
  optional bytes relates_to = 7;
  optional string relates_to_text = 8;
  optional string reply_to = 9;
  optional string element = 10; // {namespace}name, where operations share an action
  optional string soap = 11; // a SOAP envelope with the headers, and with the body if there are no values
  optional bytes values = 12;
}

// google.protobuf.Timestamp with two more fields.
message DateTime {
  optional int64 seconds = 1;
  optional int32 nanos = 2;
  optional int32 kind = 3; // 0 UTC, 1 unspecified, 2 local
  optional int32 offset_minutes = 4;
}`;

/** Words that protoc would not take for the name of one of our types. */
const TAKEN = `Envelope DateTime double float int32 int64 uint32 uint64 sint32 sint64 fixed32 fixed64 sfixed32 sfixed64
  bool string bytes group map option reserved`;
/** Each of these stands for primitives that would misread one another, so a comment says which. */
const SHARED = ['string', 'uint32', 'DateTime'];
const PACKABLE = /^(bool|double|float|[su]?int\d+)$/;

/** A field's type, and what that alone does not say. */
interface Reference {
  readonly name: string;
  readonly note?: string;
  readonly isEnum?: boolean;
}

/** The text of a .proto file that describes what `encoding: 'protobuf'` sends for a contract. */
export function protoFile(contract: ServiceContract): string {
  const description = descriptionOf(contract, 'protoFile');
  checkContract(description);
  return new Printer(description).print();
}

/** An identifier like `wanted` that is not in `taken`, to which it is added. */
function takeName(wanted: string, taken: Set<string>): string {
  const base = wanted.replace(/\W/g, '_').replace(/^(?![a-z])/i, 'x');
  let name = base;
  for (let count = 2; taken.has(name); count++) name = `${base}_${count}`;
  taken.add(name);
  return name;
}

const capitalize = (name: string): string => name.charAt(0).toUpperCase() + name.slice(1);
const block = (head: string, lines: readonly string[]): string => [`${head} {`, ...lines].join('\n  ') + '\n}';

class Printer {
  readonly #contract: ContractDescription;
  readonly #types: ReadonlySet<DataType>;
  readonly #taken = new Set(TAKEN.split(/\s+/));
  readonly #names = new Map<DataType, string>();
  readonly #blocks: string[] = [];

  constructor(contract: ContractDescription) {
    this.#contract = contract;
    this.#types = protobufTypesOf(
      protobufMessagesOf(contract).flatMap(({ parts }) => parts),
      contract.settings,
    );
  }

  print(): string {
    const { name, operations, callbacks } = this.#contract;
    const messages = protobufMessagesOf(this.#contract);
    for (const operation of [...operations, ...callbacks]) {
      for (const [suffix, message] of [['Request', operation.request] as const, ['Reply', operation.reply] as const]) {
        if (!message || !messages.includes(message)) continue;
        const values = takeName(capitalize(operation.name) + suffix, this.#taken);
        const envelope = takeName(`${values}Envelope`, this.#taken);
        const fields = ['optional string action = 1;', `optional ${values} values = 12;`];
        this.#blocks.push(
          `// The Envelope of ${JSON.stringify(message.action)}.\n${block(`message ${envelope}`, fields)}`,
        );
        this.#message(values, layout.partsOf(message));
      }
    }
    return `${['syntax = "proto2";', `package ${takeName(name, new Set())};`, COMMON, ...this.#blocks].join('\n\n')}\n`;
  }

  #message(name: string, fields: readonly FieldDeclaration[], subtypes: readonly DataContract[] = []): void {
    // Its place is kept, so that it comes before the types that it uses.
    const place = this.#blocks.push('') - 1;
    const taken = new Set(['subtype_field', 'null_fields', 'empty_fields']);
    const lines = fields.map((field) => this.#field(field, takeName(field.step ?? String(field.key), taken)));
    for (const subtype of subtypes) {
      lines.push(
        `optional ${this.#level(subtype)} ${takeName(subtype.name, taken)} = ${subtype.fieldNumber}; // subtype`,
      );
    }
    if (subtypes.length > 0) lines.push(`optional uint32 subtype_field = ${layout.SUBTYPE_FIELD};`);
    const places = fields.map(({ type }) => unwrap(type));
    if (places.some(({ nullable }) => nullable)) lines.push(`repeated uint32 null_fields = ${layout.NULL_FIELDS};`);
    if (places.some(({ type }) => layout.isCollection(type)))
      lines.push(`repeated uint32 empty_fields = ${layout.EMPTY_FIELDS};`);
    this.#blocks[place] = block(`message ${name}`, lines);
  }

  #field({ type: declared, number }: FieldDeclaration, fieldName: string): string {
    const { type } = unwrap(declared);
    const isRepeated = layout.isCollection(type);
    const { name, note, isEnum } = this.#reference(type, fieldName);
    const packed = isRepeated && (isEnum || PACKABLE.test(name)) ? ' [packed = true]' : '';
    return `${isRepeated ? 'repeated' : 'optional'} ${name} ${fieldName} = ${number}${packed};${note ? ` // ${note}` : ''}`;
  }

  /** The type of a value, or of each item of a collection, which is named after its field `owner`. */
  #reference(type: CoreType, owner: string): Reference {
    if (layout.isForeign(type, exactDialect())) return { name: 'string', note: 'XML' };
    switch (type.kind) {
      case 'primitive': {
        const name = exactDialect().primitives[type.primitive]!.protoType;
        if (type.primitive === 'timeSpan') return { name, note: 'ticks of 100 ns' };
        return { name, note: SHARED.includes(name) && type.primitive !== 'string' ? type.primitive : undefined };
      }
      case 'enum':
        return this.#enum(type);
      case 'dataContract':
        return { name: this.#level(layout.lineageOf(type)[0]!) };
      case 'dictionary':
        return {
          name: this.#define(type, `${capitalize(owner)}Entry`, (name) => this.#message(name, layout.entryOf(type))),
        };
      case 'array': {
        const box = layout.boxOf(type.item, exactDialect());
        if (!box) return this.#reference(unwrap(type.item).type, owner);
        return { name: this.#define(type, `${capitalize(owner)}Item`, (name) => this.#message(name, [box])) };
      }
      default:
        return { name: 'bytes' };
    }
  }

  #level(type: DataContract): string {
    return this.#define(type, type.name, (name) =>
      this.#message(name, layout.membersOf(type), layout.subtypesOf(type, this.#types)),
    );
  }

  #enum(type: EnumContract): Reference {
    const { members } = type;
    if (type.flags || members.length === 0 || members.some(({ value }) => value !== BigInt.asIntN(32, value))) {
      return { name: 'int64', note: members.map(({ key, value }) => `${value} ${JSON.stringify(key)}`).join(', ') };
    }
    const name = this.#define(type, type.name, (own) => {
      // The values of an enum are named in the scope around it.
      const lines = members.map(({ key, value }) => `${takeName(`${own}_${key}`, this.#taken)} = ${value};`);
      this.#blocks.push(block(`enum ${own}`, lines));
    });
    return { name, isEnum: true };
  }

  /** The name of a type, which is printed the first time. */
  #define(type: DataType, wanted: string, print: (name: string) => void): string {
    if (!this.#names.has(type)) {
      this.#names.set(type, takeName(wanted, this.#taken));
      print(this.#names.get(type)!);
    }
    return this.#names.get(type)!;
  }
}
