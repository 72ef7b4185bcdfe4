// From the model of a .proto file to data contracts and enums.
import { dataContract } from '../../src/contract/data-contract.js';
import type { DataContract, DataType } from '../../src/contract/data-type.js';
import { enumContract } from '../../src/contract/enum-contract.js';
import { member } from '../../src/contract/member.js';
import { DATA_CONTRACT_NAMESPACE } from '../../src/contract/names.js';
import { t } from '../../src/contract/t.js';
import { UniqueNames } from '../wsdl/unique-names.js';
import { unsupportedIn, type ProtoEnum, type ProtoField, type ProtoMessage, type ProtoType } from './model.js';

/** The notice for a field that no descriptor can stand for, if it is one. */
export function leftOutNotice(owner: string, { name, number, type }: ProtoField): string | undefined {
  const problem = unsupportedIn(type);
  return problem && `${owner}.${name} (field ${number}) is left out: ${problem} is not supported.`;
}

/** Makes each descriptor once. */
export class Descriptors {
  readonly #notice: (text: string) => void;
  readonly #defined = new Map<ProtoType, DataType>();
  readonly #references = new Map<ProtoMessage, DataType>();

  constructor(notice: (text: string) => void) {
    this.#notice = notice;
  }

  /** The data contract of a message, or an enum. */
  define(type: ProtoMessage | ProtoEnum): DataType {
    const defined = this.#defined.get(type) ?? (type.kind === 'enum' ? enumOf(type) : this.#dataContractOf(type));
    this.#defined.set(type, defined);
    return defined;
  }

  /** What stands where a type is used. For a message with subtypes, that is their union. */
  refer(type: ProtoType): DataType {
    switch (type.kind) {
      case 'scalar':
        // Which XML type it was, the file does not say.
        return type.name === 'xml' ? t.any : t[type.name];
      case 'list':
        return t.array(this.refer(type.item));
      case 'nullable':
        return nullable(this.refer(type.item));
      case 'map':
        return t.dictionary(this.refer(type.key), this.refer(type.value));
      case 'message':
        return this.#referToMessage(type);
      default:
        return this.define(type as ProtoEnum);
    }
  }

  #referToMessage(message: ProtoMessage): DataType {
    if (!this.#references.has(message)) {
      const family = [message];
      for (const each of family) for (const { type } of each.subtypes) family.push(type);
      const [base, ...subtypes] = family.map((each) => t.lazy(() => this.define(each)));
      this.#references.set(message, subtypes.length > 0 ? t.oneOf(base!, ...subtypes) : base!);
    }
    return this.#references.get(message)!;
  }

  #dataContractOf(message: ProtoMessage): DataContract {
    const base = message.base && (this.define(message.base.message) as DataContract);
    const keys = new UniqueNames(base?.members.map(({ key }) => key));
    const members = message.fields.flatMap((field) => {
      const leftOut = leftOutNotice(message.name, field);
      if (leftOut) this.#notice(leftOut);
      if (leftOut) return [];
      const { name, number, absence, defaultText, comment } = field;
      const place = `${message.name}.${name}`;
      if (defaultText !== undefined && absence === 'null') {
        this.#notice(
          `${place} has the default ${defaultText}. When it is absent it is null here, which stands for that.`,
        );
      }
      if (field.type.kind === 'scalar' && field.type.name === 'xml')
        this.#notice(`${place} holds XML, and became t.any.`);
      const type = this.refer(field.type);
      const isCollection = field.type.kind === 'list' || field.type.kind === 'map';
      const mayBeNull = absence === 'null' && !isCollection;
      const options = { name, order: number, isRequired: absence === 'error', description: comment };
      return [[keys.takeKey(name), member(mayBeNull ? nullable(type) : type, options)] as const];
    });
    return dataContract({
      ...namesOf(message),
      base,
      fieldNumber: message.base?.number,
      members: Object.fromEntries(members),
    });
  }
}

const nullable = (type: DataType): DataType => (type === t.any ? type : t.nullable(type));

/** protobuf-net's package is the C# namespace, which .NET appends to its default one. */
function namesOf(type: ProtoMessage | ProtoEnum): { name: string; namespace: string; description: string | undefined } {
  return { name: type.name, namespace: DATA_CONTRACT_NAMESPACE + type.package, description: type.comment };
}

function enumOf(type: ProtoEnum): DataType {
  const members = Object.fromEntries(type.members.map(({ name, number }) => [name, number]));
  return enumContract({ ...namesOf(type), flags: type.isFlags, members });
}
