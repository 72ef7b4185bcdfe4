import type { DataType } from '../../../src/contract/data-type.js';
import type { ServiceContract } from '../../../src/contract/service-contract.js';
import { bindingCode, lacksConsent, type Consent } from '../policy/index.js';
import type { ImportedEndpoint } from '../service/services.js';
import { UniqueNames } from '../unique-names.js';
import type { Code } from './code.js';
import { braces, docComment, literal, properties, propertyName, quote } from './code.js';
import { ContractPrinter } from './contracts.js';
import type { ReusedType } from './declarations.js';
import { Declarations } from './declarations.js';
import { Expressions, LIBRARY_NAMES } from './expressions.js';
import { Identifiers } from './identifiers.js';
import { libraryType, type Export, type Import, type ModuleParts } from './languages.js';
import { printType } from './types.js';

/** What a generated module holds. */
export interface ModuleContent {
  readonly contracts: readonly ServiceContract[];
  readonly endpoints: readonly ImportedEndpoint[];
  /** The descriptors that lead to all of its types. */
  readonly roots: readonly DataType[];
  readonly reused: readonly ReusedType[];
  readonly consent: Consent;
  /** Its types allow for what lenient reading gives. */
  readonly isLenient: boolean;
}

/** A generated module, with the names by which a program uses it. */
export interface GeneratedModule extends ModuleParts {
  readonly contractNames: ReadonlyMap<ServiceContract, string>;
  /** By their keys in the export `endpoints`. */
  readonly endpoints: ReadonlyMap<string, ImportedEndpoint>;
  readonly isLenient: boolean;
}

/** A binding in code counts as its author's choice, so one that exposes a password is printed only if it was. */
function printable(endpoint: ImportedEndpoint, consent: Consent): ImportedEndpoint {
  if (!endpoint.binding || !lacksConsent(endpoint.binding, endpoint.address, consent)) return endpoint;
  const unsupported =
    'It asks for a password without TLS. To send one, import with --allow-insecure (allowInsecureTransport).';
  return { ...endpoint, choice: { unsupported } };
}

function endpointsExport({ endpoints, contractNames }: Pick<GeneratedModule, 'endpoints' | 'contractNames'>): Export {
  const table = (fieldsOf: (endpoint: ImportedEndpoint) => Record<string, Code | undefined>, separator: ',' | ';') => {
    const layout = { separator, alwaysBreaks: true };
    const items = [...endpoints].map(([key, endpoint]) => ({
      code: [propertyName(key), ': ', braces(properties(fieldsOf(endpoint)), layout)],
      comment: 'unsupported' in endpoint.choice ? `Has no binding. ${endpoint.choice.unsupported}` : undefined,
    }));
    return braces(items, layout);
  };
  const code = table(
    ({ contract, address, choice }) => ({
      contract: contractNames.get(contract),
      binding: 'factory' in choice ? bindingCode(choice).expression : undefined,
      address: quote(address),
      identity: 'factory' in choice ? literal(choice.identity) : undefined,
    }),
    ',',
  );
  const type = table(({ contract, choice }) => {
    const identity = 'factory' in choice ? Object.keys(choice.identity ?? {}) : [];
    return {
      contract: `typeof ${contractNames.get(contract)}`,
      binding: 'factory' in choice ? libraryType('Binding') : undefined,
      address: 'string',
      identity: identity.length > 0 ? `{ ${identity.map((kind) => `${kind}: string`).join('; ')} }` : undefined,
    };
  }, ';');
  return { name: 'endpoints', value: { code, type, isInferred: true } };
}

/** A module that declares the same contracts, types and endpoints. */
export function generateModule({
  contracts,
  roots,
  reused,
  consent,
  isLenient,
  ...content
}: ModuleContent): GeneratedModule {
  const keys = new UniqueNames();
  const endpoints = new Map(content.endpoints.map((each) => [keys.takeKey(each.name), printable(each, consent)]));
  const bindings = [...endpoints.values()].flatMap(({ choice }) =>
    'factory' in choice ? bindingCode(choice).imports : [],
  );
  const names = new Identifiers([...LIBRARY_NAMES, 'endpoints', ...bindings.map(({ name }) => name)]);
  const contractNames = new Map(contracts.map((contract) => [contract, names.take(contract.name)]));
  const declarations = new Declarations(roots, reused, names);
  const out = new Expressions(declarations, isLenient);

  const exports = declarations.ordered.map((type) => {
    const printed = printType(out, type);
    out.markPrinted(type);
    return printed;
  });
  const printer = new ContractPrinter(out, names);
  for (const [contract, name] of contractNames) exports.push(...printer.print(contract, name));
  // These names are taken last, so that a service's own type called "Channel" keeps its name.
  const channel = names.take('Channel');
  for (const contract of contractNames.values()) {
    const name = names.take(`${contract}Channel`);
    const comment = docComment(`What createChannel() gives for ${contract}: its methods, which return promises.`);
    exports.push({ name, type: `${comment}export type ${name} = ${channel}<typeof ${contract}>;` });
  }
  if (endpoints.size > 0) exports.push(endpointsExport({ endpoints, contractNames }));

  const module = 'channel-factory';
  const imports: Import[] = [
    ...out.usedNames.map((name): Import => ({ module, name, usedAs: useOf(name) })),
    ...(contracts.length > 0 ? [{ module, name: 'Channel', local: channel, usedAs: 'type' } as const] : []),
    ...bindings.map((each): Import => ({ ...each, usedAs: 'value' })),
    ...declarations.imported.map(({ module, name, type }): Import => ({
      module,
      name,
      local: declarations.identifierOf(type),
      usedAs: 'both',
    })),
  ];
  return { imports, exports, needsEs2020: out.needsEs2020, contractNames, endpoints, isLenient };
}

/** How generated code uses one of the library's names. */
function useOf(name: string): Import['usedAs'] {
  if (name === 'ClrException') return 'both';
  return /^[A-Z]/.test(name) ? 'type' : 'value';
}
