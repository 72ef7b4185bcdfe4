// A contract's operations and types, for people.
import { unwrap } from '../../contract/data-type.js';
import type { CoreType, DataMember, DataType, XmlMember } from '../../contract/data-type.js';
import type { ContractDescription, MessageDescription, OperationDescription } from '../../contract/description.js';
import { reachableTypes, typesOf } from '../../contract/known-types.js';
import { expandedName } from '../../contract/names.js';
import { html, type Fragment } from './html.js';

type DeclaredType = Extract<CoreType, { kind: 'dataContract' | 'xmlType' | 'enum' }>;

const isDeclared = (type: DataType): type is DeclaredType => ['dataContract', 'xmlType', 'enum'].includes(type.kind);

/** A paragraph of somebody's description. */
export const doc = (text: string | undefined): Fragment => text && html`<p class="doc">${text}</p>`;

/** A small label for each word. */
export const badges = (...words: (string | false)[]): Fragment =>
  words.map((word) => word && html`<span class="badge">${word}</span> `);

function row(name: string, type: Fragment, remark?: Fragment): Fragment {
  return html`<tr>
    <th scope="row" class="mono">${name}</th>
    <td class="mono">${type}</td>
    <td class="muted">${remark}</td>
  </tr>`;
}

function table(title: string | undefined, rows: Fragment[]): Fragment {
  return (
    rows.length > 0 && [
      title && html`<h4>${title}</h4>`,
      html`<table>
        ${rows}
      </table>`,
    ]
  );
}

/** The cards that show a contract. */
export class ContractView {
  /** Each name once, in the order of the alphabet. */
  readonly types: readonly DeclaredType[];
  readonly #positions: Map<string, number>;

  constructor(contract: ContractDescription) {
    const declared = [...reachableTypes(typesOf(contract))].filter(isDeclared);
    const byName = new Map(declared.map((type) => [expandedName(type), type]));
    this.types = [...byName.values()].sort((a, b) => a.name.localeCompare(b.name, 'en'));
    this.#positions = new Map(this.types.map((type, at) => [expandedName(type), at]));
  }

  /** `tail` is where a form goes. */
  operation(operation: OperationDescription, id: string, tail: Fragment): Fragment {
    const { name, request, reply, faults, isInitiating, isTerminating, idempotent } = operation;
    const faultRows = faults.map((fault) => row(fault.name, this.#label(fault.detail.type), fault.description));
    return html`<section class="card" id="${id}" aria-label="${name}">
      <div class="row">
        <h3>${name}</h3>
        ${badges(!reply && 'one-way', !isInitiating && 'needs an open session', isTerminating && 'ends the session')}
        ${badges(idempotent && 'idempotent')}
      </div>
      <div class="mono muted">${request.action}</div>
      ${doc(operation.description)} ${table('Takes', this.#parts(request))}
      ${reply && table('Returns', this.#parts(reply))} ${table('Faults', faultRows)} ${tail}
    </section>`;
  }

  type(type: DeclaredType, id: string): Fragment {
    const rows =
      type.kind === 'enum'
        ? type.members.map(({ name, value }) => row(name, String(value)))
        : type.ownMembers.flatMap((member) => this.#member(member));
    const base = type.kind === 'enum' ? undefined : type.base;
    return html`<section class="card" id="${id}">
      <div class="row">
        <h3>${type.name}</h3>
        ${badges(type.kind === 'enum' ? (type.flags ? 'flags' : 'enum') : type.isAbstract && 'abstract')}
        ${base && html`<span class="muted">extends ${this.#label(base)}</span>`}
      </div>
      <div class="mono muted">${type.namespace}</div>
      ${doc(type.description)} ${table(undefined, rows)}
    </section>`;
  }

  #parts({ isUntyped, headers, parts }: MessageDescription): Fragment[] {
    if (isUntyped) return [row('message', 'any XML')];
    return [
      ...headers.map(({ name, type, description }) => row(name, this.#label(type), [badges('header'), description])),
      ...parts.map(({ name, type, description }) => row(name, this.#label(type), description)),
    ];
  }

  #member(member: DataMember | XmlMember, choice?: string): Fragment[] {
    if ('alternatives' in member) return member.alternatives.flatMap((each) => this.#member(each, member.key));
    if (!('type' in member))
      return [row(member.key, member.role === 'anyElements' ? 'any elements' : 'any attributes')];
    const marks = badges(
      'isRequired' in member ? member.isRequired && 'required' : member.role !== 'element' && member.role,
      'repeated' in member && member.repeated && 'repeated',
      choice !== undefined && `choice: ${choice}`,
    );
    const [name, description] = 'name' in member ? [member.name, member.description] : [member.key];
    return [row(name, this.#label(member.type), [marks, description])];
  }

  #label(wrapped: DataType, depth = 0): Fragment {
    const { type, nullable, optional } = unwrap(wrapped);
    const suffix = (nullable || optional) && '?';
    const inner = (each: DataType): Fragment => this.#label(each, depth + 1);
    if (isDeclared(type)) {
      return [html`<a href="#type-${this.#positions.get(expandedName(type))}">${type.name}</a>`, suffix];
    }
    // A named collection may hold itself.
    if (depth > 8) return type.name;
    if (type.kind === 'array' || type.kind === 'list') return [inner(type.item), '[]', suffix];
    if (type.kind === 'dictionary') return ['Map<', inner(type.key), ', ', inner(type.value), '>', suffix];
    if (type.kind !== 'primitive') return [type.kind, suffix];
    return [type.primitive === 'string' ? type.name : type.primitive, suffix];
  }
}
