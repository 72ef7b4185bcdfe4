import type { Command } from 'commander';
import { unwrap, type DataType } from '../../../src/contract/data-type.js';
import type { ContractDescription, OperationDescription } from '../../../src/contract/description.js';
import type { ParamType } from '../../../src/contract/operation.js';
import { printable } from '../../../src/reporting/printable.js';
import { bindingCode } from '../../bindings/code.js';
import type { ImportedEndpoint } from '../../wsdl/index.js';
import { addCredentialOptions } from '../options/credentials.js';
import { addSourceOptions, importSources, SOURCE_HELP, type SourceFlags } from '../options/sources.js';
import { print } from '../output.js';

const EXAMPLES = `
Examples:
  channel-factory describe https://example.com/Shop.svc
  channel-factory describe Shop.wsdl --json | jq '.contracts[].operations[].name'
  channel-factory describe https://intranet.example.com/Shop.svc --user 'CORP\\ada'`;

/** `describe SOURCE [--json]` */
export function define(command: Command): void {
  command
    .description("List a service's contracts, operations and endpoints.")
    .argument('<source>', SOURCE_HELP)
    .option('--json', 'print JSON, for scripts');
  addCredentialOptions(addSourceOptions(command)).addHelpText('after', EXAMPLES).action(run);
}

async function run(source: string, flags: SourceFlags & { json?: boolean }): Promise<void> {
  const result = await importSources([source], flags);
  const contracts = result.contracts.map(({ description }) => contractSummary(description));
  const endpoints = result.endpoints.map(endpointSummary);
  if (flags.json) return print(JSON.stringify({ contracts, endpoints }, null, 2));

  const sections = contracts.map(({ name, namespace, session, operations, callbacks }) => [
    `Contract ${name} (${namespace})${session === 'required' ? ', with a session' : ''}`,
    ...operations.flatMap((each) => operationLines(each, '  ')),
    ...(callbacks.length > 0 ? ['  Callbacks', ...callbacks.flatMap((each) => operationLines(each, '    '))] : []),
  ]);
  for (const { name, contract, address, binding, unsupported } of endpoints) {
    sections.push([
      `Endpoint ${name} (${contract})`,
      `  ${address}`,
      `  ${binding ?? `Cannot be used: ${unsupported}`}`,
    ]);
  }
  print(sections.map((lines) => lines.map(printable).join('\n')).join('\n\n'));
}

function contractSummary({ name, namespace, description, session, operations, callbacks }: ContractDescription) {
  return {
    name,
    namespace,
    description,
    session,
    operations: operations.map(operationSummary),
    callbacks: callbacks.map(operationSummary),
  };
}

function operationSummary({ name, description, request, reply, params, result, faults }: OperationDescription) {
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

function endpointSummary({ name, service, address, contract, choice, binding, unsupported }: ImportedEndpoint) {
  const code = 'unsupported' in choice ? undefined : bindingCode(choice).expression;
  return {
    name,
    service,
    address,
    contract: contract.description.name,
    binding: code,
    security: binding?.security,
    unsupported,
  };
}

function operationLines(operation: ReturnType<typeof operationSummary>, indent: string): string[] {
  const { name, params, returns, oneWay, faults, description } = operation;
  const list = params.map((each) => `${each.direction === 'in' ? '' : `${each.direction} `}${each.name}: ${each.type}`);
  const end = oneWay
    ? ', one-way'
    : `: ${returns ?? 'void'}${faults.length > 0 ? `, faults ${faults.join(', ')}` : ''}`;
  const summary = description?.split('\n', 1).map((line) => `${indent}    ${line}`) ?? [];
  return [`${indent}${name}(${list.join(', ')})${end}`, ...summary];
}

function typeName(type: ParamType): string {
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
