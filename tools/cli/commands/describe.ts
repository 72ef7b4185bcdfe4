import type { Command } from 'commander';
import { readCertificate } from '../../../src/authentication/certificates/index.js';
import type { EndpointIdentity } from '../../../src/channel/security-settings.js';
import type { ContractDescription } from '../../../src/contract/description.js';
import { printable } from '../../../src/reporting/printable.js';
import { bindingCode } from '../../bindings/code.js';
import type { ImportedEndpoint } from '../../wsdl/index.js';
import { detailLines, operationDetails } from '../describe/operation.js';
import { operationLines, operationSummary } from '../describe/signatures.js';
import { addCredentialOptions } from '../options/credentials.js';
import { addSourceOptions, importSources, SOURCE_HELP, type SourceFlags } from '../options/sources.js';
import { print } from '../output.js';
import { findOperations } from '../values/arguments.js';

const EXAMPLES = `
Examples:
  channel-factory describe https://example.com/Shop.svc
  channel-factory describe Shop.wsdl GetOrder
  channel-factory describe Shop.wsdl GetOrder --json | jq .example > order.json
  channel-factory describe Shop.wsdl --json | jq '.contracts[].operations[].name'
  channel-factory describe https://intranet.example.com/Shop.svc --user 'CORP\\ada'`;

/** `describe SOURCE [OPERATION] [--json]` */
export function define(command: Command): void {
  command
    .description("List a service's contracts, operations and endpoints, or show what one operation takes and gives.")
    .argument('<source>', SOURCE_HELP)
    .argument('[operation]', 'its name, or Contract.Operation: shows its members, and JSON for "call"')
    .option('--json', 'print JSON, for scripts');
  addCredentialOptions(addSourceOptions(command)).addHelpText('after', EXAMPLES).action(run);
}

async function run(
  source: string,
  operation: string | undefined,
  flags: SourceFlags & { json?: boolean },
): Promise<void> {
  const result = await importSources([source], flags);
  if (operation !== undefined) {
    const details = operationDetails(findOperations(result.contracts, operation)[0]!.operation);
    return print(flags.json ? JSON.stringify(details, null, 2) : detailLines(details).map(printable).join('\n'));
  }
  const contracts = result.contracts.map(({ description }) => contractSummary(description));
  const endpoints = result.endpoints.map(endpointSummary);
  if (flags.json) return print(JSON.stringify({ contracts, endpoints }, null, 2));

  const sections = contracts.map(({ name, namespace, session, operations, callbacks }) => [
    `Contract ${name} (${namespace})${session === 'required' ? ', with a session' : ''}`,
    ...operations.flatMap((each) => operationLines(each, '  ')),
    ...(callbacks.length > 0 ? ['  Callbacks', ...callbacks.flatMap((each) => operationLines(each, '    '))] : []),
  ]);
  for (const { name, contract, address, binding, identity, unsupported } of endpoints) {
    sections.push([
      `Endpoint ${name} (${contract})`,
      `  ${address}`,
      `  ${binding ?? `Cannot be used: ${unsupported}`}`,
      ...(identity ? [`  Identity: ${identityText(identity, address)}`] : []),
    ]);
  }
  print(sections.map((lines) => lines.map(printable).join('\n')).join('\n\n'));
}

function identityText({ certificate, ...names }: EndpointIdentity, address: string): string {
  if (certificate === undefined) return Object.entries(names).flat().join(':');
  return `the certificate of ${readCertificate(certificate, address).subject?.replaceAll('\n', ', ')}`;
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

function endpointSummary({
  name,
  service,
  address,
  contract,
  choice,
  binding,
  identity,
  unsupported,
}: ImportedEndpoint) {
  const code = 'unsupported' in choice ? undefined : bindingCode(choice).expression;
  return {
    name,
    service,
    address,
    contract: contract.description.name,
    binding: code,
    security: binding?.security,
    identity,
    unsupported,
  };
}
