import { unwrap, type DataType } from '../../../src/contract/data-type.js';
import type { OperationDescription } from '../../../src/contract/description.js';
import type { ParamType } from '../../../src/contract/operation.js';

/** An operation as `--json` prints it. */
export interface OperationSummary {
  readonly name: string;
  readonly action: string;
  readonly replyAction: string | undefined;
  readonly oneWay: boolean;
  readonly params: readonly { readonly name: string; readonly type: string; readonly direction: string }[];
  readonly returns: string | undefined;
  readonly faults: readonly string[];
  readonly description: string | undefined;
}

/** An operation as plain data. */
export function operationSummary({
  name,
  description,
  request,
  reply,
  params,
  result,
  faults,
}: OperationDescription): OperationSummary {
  return {
    name,
    action: request.action,
    replyAction: reply?.action,
    oneWay: reply === undefined,
    params: params.map(({ key, type, direction }) => ({ name: key, type: typeName(type), direction })),
    returns: result && typeName(result.type),
    faults: faults.map(({ detail }) => typeName(detail.type)),
    description,
  };
}

/** An operation's signature, and the first line of its description. */
export function operationLines(operation: OperationSummary, indent: string): string[] {
  const { name, params, returns, oneWay, faults, description } = operation;
  const list = params.map((each) => `${each.direction === 'in' ? '' : `${each.direction} `}${each.name}: ${each.type}`);
  const end = oneWay
    ? ', one-way'
    : `: ${returns ?? 'void'}${faults.length > 0 ? `, faults ${faults.join(', ')}` : ''}`;
  const summary = description?.split('\n', 1).map((line) => `${indent}    ${line}`) ?? [];
  return [`${indent}${name}(${list.join(', ')})${end}`, ...summary];
}

/** A short name in the style of C#: `Order[]?`. */
export function typeName(type: ParamType): string {
  switch (type.kind) {
    case 'primitive':
      return type.primitive;
    case 'nullable':
    case 'optional':
      return typeName(type.type).replace(/\??$/, '?');
    case 'alias':
      return typeName(type.type);
    case 'array':
    case 'list':
      // A list may hold itself, so only its first level is spelt out.
      return `${nameWithin(type.item)}[]`;
    case 'dictionary':
      return `Map<${nameWithin(type.key)}, ${nameWithin(type.value)}>`;
    case 'dataContract':
    case 'xmlType':
    case 'enum':
    case 'messageContract':
      return type.name;
    default:
      return type.kind;
  }
}

function nameWithin(item: DataType): string {
  const { type } = unwrap(item);
  return ['array', 'dictionary'].includes(type.kind) ? type.name : typeName(type);
}
