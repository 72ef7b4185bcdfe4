// A contract as the plain data from which the page's script builds forms and envelopes.
import type { Binding } from '../../channel/binding.js';
import { unwrap } from '../../contract/data-type.js';
import type { CoreType, DataMember, DataType, QualifiedName, XmlMember } from '../../contract/data-type.js';
import type { ContractDescription, MessageDescription } from '../../contract/description.js';
import { derivesFrom, isObjectType } from '../../contract/inheritance.js';
import { SYSTEM_NAMESPACE } from '../../contract/names.js';
import { t } from '../../contract/t.js';
import { ADDRESSING_NAMESPACES, ENVELOPE_NAMESPACES } from '../../message/version.js';
import { WSSE, WSU } from '../../security/message/names.js';
import { FORM_PATH, formRouteOf } from './form-route.js';

/** An element, an attribute, a text or a choice. `shape` is a position in the model's list, since types may recur. */
interface Field extends Partial<QualifiedName> {
  readonly role: string;
  readonly label: string;
  readonly shape?: number;
  readonly nullable?: boolean;
  readonly optional?: boolean;
  readonly repeated?: boolean;
  readonly secret?: boolean;
  readonly alternatives?: readonly Field[];
}

type Shape = Partial<QualifiedName> &
  (
    | { readonly kind: 'text'; readonly sample: string }
    | { readonly kind: 'options'; readonly options: readonly string[]; readonly multiple?: boolean }
    | { readonly kind: 'xml' }
    | { readonly kind: 'object'; readonly fields: readonly Field[] }
    | { readonly kind: 'variants'; readonly declared?: number; readonly variants: readonly number[] }
  );

/** What a field starts with, by its type's name in XML. Numbers start with 0. */
const SAMPLES = new Map(
  Object.entries({
    string: '',
    base64Binary: '',
    hexBinary: '',
    QName: 'name',
    anyURI: 'urn:example',
    char: '65',
    guid: '00000000-0000-0000-0000-000000000000',
    dateTime: '2000-01-01T00:00:00Z',
    date: '2000-01-01',
    dateOnly: '2000-01-01',
    time: '12:00:00',
    timeOnly: '12:00:00',
    duration: 'PT0S',
  }),
);
const ANY_PRIMITIVES = [t.string, t.int, t.long, t.double, t.decimal, t.boolean, t.dateTime, t.guid];

class Shapes {
  readonly list: Shape[] = [];
  readonly #knownTypes: readonly DataType[];
  readonly #positions = new Map<CoreType, number>();
  readonly #variants = new Map<CoreType, number>();

  constructor(knownTypes: readonly DataType[]) {
    this.#knownTypes = knownTypes;
  }

  field(part: QualifiedName & { type: DataType; secret?: boolean }, rest: Partial<Field> = {}): Field {
    const { name, namespace, secret } = part;
    const { type, nullable, optional } = unwrap(part.type);
    return {
      role: 'element',
      label: name,
      name,
      namespace,
      secret,
      nullable,
      optional,
      shape: this.#of(type),
      ...rest,
    };
  }

  /** A list of the types that a value may have, where there is more than one. */
  #of(type: CoreType): number {
    const isAny = type.kind === 'any';
    const others = this.#knownTypes.filter((known) => known !== type && (isAny || derivesFrom(known, type)));
    if (!isAny && others.length === 0) return this.#exactly(type);
    return this.#once(this.#variants, type, () => {
      const all = [...(isAny ? ANY_PRIMITIVES : [type]), ...others].map((each) => unwrap(each).type);
      const concrete = all.filter((each) => each.kind !== 'any' && !(isObjectType(each) && each.isAbstract));
      const variants = (concrete.length > 0 ? concrete : all).map((each) => this.#exactly(each));
      return { kind: 'variants', declared: isAny ? undefined : this.#exactly(type), variants };
    });
  }

  #exactly(type: CoreType): number {
    return this.#once(this.#positions, type, () => ({
      name: type.name,
      namespace: type.namespace,
      ...this.#shape(type),
    }));
  }

  #once(positions: Map<CoreType, number>, type: CoreType, make: () => Shape): number {
    if (!positions.has(type)) {
      const position = this.list.push({ kind: 'xml' }) - 1;
      positions.set(type, position);
      this.list[position] = make();
    }
    return positions.get(type)!;
  }

  #shape(type: CoreType): Shape {
    const child = (name: string, of: DataType, namespace = type.namespace): Field =>
      this.field({ name, namespace, type: of });
    switch (type.kind) {
      case 'primitive':
        if (type.primitive === 'boolean') return { kind: 'options', options: ['false', 'true'] };
        if (type.primitive !== 'dateTimeOffset') return { kind: 'text', sample: SAMPLES.get(type.name) ?? '0' };
        return {
          kind: 'object',
          fields: [child('DateTime', t.dateTime, SYSTEM_NAMESPACE), child('OffsetMinutes', t.short, SYSTEM_NAMESPACE)],
        };
      case 'list':
      case 'stream':
        return {
          kind: 'text',
          sample: '',
          name: type.kind === 'list' ? 'values, with spaces between' : 'base64Binary',
        };
      case 'enum':
        return { kind: 'options', options: type.members.map(({ name }) => name), multiple: type.flags };
      case 'array':
        return { kind: 'object', fields: [{ ...child(type.itemName, type.item), repeated: true }] };
      case 'dictionary': {
        const fields = [child(type.keyName, type.key), child(type.valueName, type.value)];
        const shape = this.list.push({ kind: 'object', fields }) - 1;
        const entry = { role: 'element', label: 'entry', name: type.itemName, namespace: type.namespace };
        return { kind: 'object', fields: [{ ...entry, shape, repeated: true }] };
      }
      case 'dataContract':
      case 'xmlType':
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
      case 'choice':
        return [{ ...member, label, alternatives: member.alternatives.map((each) => this.field(each)) }];
      case 'anyElements':
        return [{ role: 'text', label, shape: this.#exactly(t.xml), optional: true }];
      case 'anyAttributes':
        return [];
    }
  }
}

/** All that the script needs to call the operations of `contract` through `binding`. */
export function formModel(contract: ContractDescription, binding: Binding): object {
  const shapes = new Shapes(contract.settings.knownTypes);
  const messageOf = ({ action, wrapper, parts, headers, isUntyped }: MessageDescription): object => ({
    action,
    wrapper,
    headers: headers.map((header) => shapes.field(header)),
    body: isUntyped
      ? [shapes.field({ name: 'body', namespace: '', type: t.xml }, { role: 'text' })]
      : parts.map((part) => shapes.field(part)),
  });
  const { envelope, addressing } = binding.encoding.version;
  return {
    path: formRouteOf(binding).kind === 'beside' ? FORM_PATH : undefined,
    isWebSocket: binding.transport.name === 'websocket',
    isSoap11: envelope === 'soap11',
    envelope: ENVELOPE_NAMESPACES[envelope],
    addressing: addressing === 'none' ? undefined : ADDRESSING_NAMESPACES[addressing],
    security: binding.security.clientCredential === 'userName' ? { wsse: WSSE, wsu: WSU } : undefined,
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
