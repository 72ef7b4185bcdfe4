// A contract as the plain data from which the page's script builds its forms.
import type { Binding } from '../../channel/binding.js';
import { unwrap } from '../../contract/data-type.js';
import type { CoreType, DataMember, DataType, QualifiedName, XmlMember } from '../../contract/data-type.js';
import type { ContractDescription, MessageDescription } from '../../contract/description.js';
import { isObjectType } from '../../contract/inheritance.js';
import { SYSTEM_NAMESPACE } from '../../contract/names.js';
import { t } from '../../contract/t.js';
import { subtypeFinder } from '../samples/subtypes.js';
import { sampleText } from '../samples/text.js';
import { FORM_PATH, formRouteOf } from './form-route.js';
import type { Control, Field, FormModel, MessageForm, Shape, ValueField } from './form-types.js';

/** What the form offers for a `t.any`, before the known types. */
const ANY_PRIMITIVES = [t.string, t.int, t.long, t.double, t.decimal, t.boolean, t.dateTime, t.guid];

class Shapes {
  readonly list: Shape[] = [];
  readonly #knownTypes: readonly DataType[];
  readonly #subtypesOf: (type: DataType) => readonly DataType[];
  readonly #positions = new Map<CoreType, number>();
  readonly #variants = new Map<CoreType, number>();

  constructor(knownTypes: readonly DataType[]) {
    this.#knownTypes = knownTypes;
    this.#subtypesOf = subtypeFinder(knownTypes);
  }

  field(part: QualifiedName & { type: DataType; secret?: boolean }, rest: Partial<ValueField> = {}): ValueField {
    const { name, namespace, secret } = part;
    const { type, nullable, optional } = unwrap(part.type);
    const sample = formText(part.type);
    return {
      role: 'element',
      label: name,
      name,
      namespace,
      // JSON leaves out what is undefined, and a large contract has thousands of fields.
      secret: secret || undefined,
      nullable: nullable || undefined,
      optional: optional || undefined,
      shape: this.#of(type),
      sample: sample === formText(type) ? undefined : sample,
      ...rest,
    };
  }

  /** The position of a type's shape, which offers a choice if the value may be of other types too. */
  #of(type: CoreType): number {
    const isAny = type.kind === 'any';
    const others = isAny ? this.#knownTypes : this.#subtypesOf(type);
    if (!isAny && others.length === 0) return this.#exactly(type);
    return this.#once(this.#variants, type, () => {
      const all = [...(isAny ? ANY_PRIMITIVES : [type]), ...others].map((each) => unwrap(each).type);
      const concrete = all.filter((each) => each.kind !== 'any' && !(isObjectType(each) && each.isAbstract));
      const variants = (concrete.length > 0 ? concrete : all).map((each) => this.#exactly(each));
      return { kind: 'variants', declared: isAny ? undefined : this.#exactly(type), variants };
    });
  }

  #exactly(type: CoreType): number {
    return this.#once(this.#positions, type, () => this.#control(type));
  }

  /** The position is taken before `make` runs, so that a type that holds itself finds it. */
  #once(positions: Map<CoreType, number>, type: CoreType, make: () => Control): number {
    if (!positions.has(type)) {
      const { name, namespace } = type;
      const position = this.list.push({ name, namespace, kind: 'xml' }) - 1;
      positions.set(type, position);
      this.list[position] = { name, namespace, ...make() };
    }
    return positions.get(type)!;
  }

  #control(type: CoreType): Control {
    const child = (name: string, of: DataType, namespace = type.namespace): ValueField =>
      this.field({ name, namespace, type: of });
    switch (type.kind) {
      case 'primitive':
        if (type.primitive === 'boolean') return { kind: 'options', options: ['false', 'true'], multiple: false };
        if (type.primitive !== 'dateTimeOffset')
          return { kind: 'text', sample: formText(type), placeholder: type.name };
        return {
          kind: 'object',
          fields: [child('DateTime', t.dateTime, SYSTEM_NAMESPACE), child('OffsetMinutes', t.short, SYSTEM_NAMESPACE)],
        };
      case 'list':
        return { kind: 'text', sample: formText(type), placeholder: 'values, with spaces between' };
      case 'stream':
        return this.#control(unwrap(t.bytes).type);
      case 'enum':
        return { kind: 'options', options: type.members.map(({ name }) => name), multiple: type.flags };
      case 'array':
        return { kind: 'object', fields: [{ ...child(type.itemName, type.item), repeated: true }] };
      case 'dictionary': {
        const fields = [child(type.keyName, type.key), child(type.valueName, type.value)];
        const entry = { name: type.itemName, namespace: type.namespace };
        const shape = this.list.push({ ...entry, kind: 'object', fields }) - 1;
        return { kind: 'object', fields: [{ ...entry, role: 'element', label: 'entry', shape, repeated: true }] };
      }
      case 'dataContract':
      case 'xmlType':
        // Each entry of an ISerializable class has to name its type, which a field does not do.
        if ('isSerializable' in type) return { kind: 'xml' };
        return { kind: 'object', fields: type.members.flatMap((member) => this.#member(member)) };
      default:
        return { kind: 'xml' };
    }
  }

  #member(member: DataMember | XmlMember): Field[] {
    if (!('role' in member)) return [this.field(member)];
    const { role, key: label } = member;
    switch (role) {
      case 'element':
        return [this.field(member, { repeated: member.repeated })];
      case 'attribute':
        return [this.field(member, { role })];
      case 'text':
        return [this.field({ name: label, namespace: '', type: member.type }, { role })];
      case 'choice': {
        const { optional, repeated } = member;
        return [{ role, label, optional, repeated, alternatives: member.alternatives.map((each) => this.field(each)) }];
      }
      case 'anyElements':
        return [this.field({ name: label, namespace: '', type: t.xml }, { role: 'text', optional: true })];
      case 'anyAttributes':
        return [];
    }
  }
}

/** All that the script needs to call the operations of `contract` through `binding`. */
export function formModel(contract: ContractDescription, binding: Binding): FormModel {
  const shapes = new Shapes(contract.settings.knownTypes);
  const messageOf = ({ action, wrapper, parts, headers, isUntyped }: MessageDescription): MessageForm => ({
    action,
    wrapper,
    headers: headers.map((header) => shapes.field(header)),
    body: isUntyped
      ? [shapes.field({ name: 'body', namespace: '', type: t.xml }, { role: 'text' })]
      : parts.map((part) => shapes.field(part)),
  });
  const { envelope, addressing } = binding.encoding.version;
  return {
    endpoint: {
      path: formRouteOf(binding).kind === 'beside' ? FORM_PATH : undefined,
      isWebSocket: binding.transport.name === 'websocket',
      envelope,
      addressing,
      needsUserName: binding.security.clientCredential === 'userName',
    },
    operations: contract.operations.map(({ request, reply, isTerminating }) => ({
      ...messageOf(request),
      isOneWay: !reply,
      isTerminating,
    })),
    callbacks: contract.callbacks.map(({ name, request, reply }) => ({
      name,
      action: request.action,
      reply: reply && messageOf(reply),
    })),
    shapes: shapes.list,
  };
}

/** A form's field is sent as it is typed, so a qualified name there has no namespace. */
function formText(type: DataType): string {
  return sampleText(type).replaceAll('{urn:sample}', '');
}
