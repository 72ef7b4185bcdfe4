// A contract's operations and types, for people.
import { unwrap } from '../../contract/data-type.js';
import type { CoreType, DataMember, DataType, XmlMember } from '../../contract/data-type.js';
import type { ContractDescription, MessageDescription, OperationDescription } from '../../contract/description.js';
import { reachableTypes, typesOf } from '../../contract/known-types.js';
import { expandedName } from '../../contract/names.js';
import { badges, doc, linkTo, memberRow, memberTable, type Card } from './cards.js';
import { breakable, html, type Fragment } from './html.js';

type DeclaredType = Extract<CoreType, { kind: 'dataContract' | 'xmlType' | 'enum' }>;

const isDeclared = (type: DataType): type is DeclaredType => ['dataContract', 'xmlType', 'enum'].includes(type.kind);

/** The cards that show a contract. */
export class ContractView {
  /** Each name once, in the order of the alphabet. */
  readonly #types: readonly DeclaredType[];
  /** Of each type's card, by its expanded name. */
  readonly #ids = new Map<string, string>();

  constructor(contract: ContractDescription) {
    const declared = [...reachableTypes(typesOf(contract))].filter(isDeclared);
    const byName = new Map(declared.map((type) => [expandedName(type), type]));
    this.#types = [...byName.values()].sort((a, b) => a.name.localeCompare(b.name, 'en'));
    const namesakes = new Map<string, number>();
    for (const type of this.#types) {
      const count = (namesakes.get(type.name) ?? 0) + 1;
      namesakes.set(type.name, count);
      this.#ids.set(expandedName(type), `type-${type.name}${count > 1 ? `~${count}` : ''}`);
    }
  }

  /** `tail` is where a form goes. */
  operationCard(operation: OperationDescription, kind: 'operation' | 'callback', tail: Fragment): Card {
    const { name, request, reply, faults, isInitiating, isTerminating, idempotent } = operation;
    const faultRows = faults.map((fault) =>
      memberRow(fault.name, this.label(fault.detail.type), false, fault.description),
    );
    return {
      id: `${kind}-${name}`,
      name,
      remarks: badges(
        !reply && 'one-way',
        !isInitiating && 'needs an open session',
        isTerminating && 'ends the session',
        idempotent && 'idempotent',
      ),
      body: html`<p class="mono muted">${breakable(request.action)}</p>
        ${doc(operation.description)} ${memberTable('Takes', this.#parts(request))}
        ${reply && memberTable('Returns', this.#parts(reply))} ${memberTable('Faults', faultRows)} ${tail}`,
    };
  }

  /** A card for each type that has a name of its own. */
  typeCards(): Card[] {
    return this.#types.map((type) => {
      const rows =
        type.kind === 'enum'
          ? type.members.map(({ name, value }) => memberRow(name, String(value)))
          : type.ownMembers.flatMap((member) => this.#member(member));
      const base = type.kind === 'enum' ? undefined : type.base;
      return {
        id: this.#ids.get(expandedName(type))!,
        name: type.name,
        remarks: badges(type.kind === 'enum' ? (type.flags ? 'flags' : 'enum') : type.isAbstract && 'abstract'),
        body: html`<p class="mono muted">${breakable(type.namespace)}</p>
          ${base && html`<p class="muted">Extends ${this.label(base)}</p>`} ${doc(type.description)}
          ${memberTable(undefined, rows)}`,
      };
    });
  }

  #parts({ isUntyped, headers, parts }: MessageDescription): Fragment[] {
    if (isUntyped) return [memberRow('message', 'any XML')];
    return [
      ...headers.map(({ name, type, description }) => memberRow(name, this.label(type), badges('header'), description)),
      ...parts.map(({ name, type, description }) => memberRow(name, this.label(type), false, description)),
    ];
  }

  #member(member: DataMember | XmlMember, choice?: string): Fragment[] {
    if ('alternatives' in member) return member.alternatives.flatMap((each) => this.#member(each, member.key));
    if (!('type' in member))
      return [memberRow(member.key, member.role === 'anyElements' ? 'any elements' : 'any attributes')];
    const marks = badges(
      'isRequired' in member ? member.isRequired && 'required' : member.role !== 'element' && member.role,
      'repeated' in member && member.repeated && 'repeated',
      choice !== undefined && `choice: ${choice}`,
    );
    const [name, description] = 'name' in member ? [member.name, member.description] : [member.key];
    return [memberRow(name, this.label(member.type), marks, description)];
  }

  /** A type in a few words, with links to the cards of those that it names. */
  label(wrapped: DataType, depth = 0): Fragment {
    const { type, nullable, optional } = unwrap(wrapped);
    const suffix = (nullable || optional) && '?';
    const inner = (each: DataType): Fragment => this.label(each, depth + 1);
    if (isDeclared(type)) return [linkTo({ id: this.#ids.get(expandedName(type))!, name: type.name }), suffix];
    // A named collection may hold itself.
    if (depth > 8) return breakable(type.name);
    if (type.kind === 'array' || type.kind === 'list') return [inner(type.item), '[]', suffix];
    if (type.kind === 'dictionary') return ['Map<', inner(type.key), ', ', inner(type.value), '>', suffix];
    if (type.kind !== 'primitive') return [type.kind, suffix];
    return [type.primitive === 'string' ? type.name : type.primitive, suffix];
  }
}
