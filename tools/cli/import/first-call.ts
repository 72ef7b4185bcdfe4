// A small program that makes one call through a generated module.
import { dirname, extname, join } from 'node:path';
import type { BindingSecurity } from '../../../src/channel/security-settings.js';
import { needsSession } from '../../../src/channel/state.js';
import type { OperationDescription } from '../../../src/contract/description.js';
import type { ServiceContract } from '../../../src/contract/service-contract.js';
import { ServiceModelError } from '../../../src/errors.js';
import { shellWord } from '../../../src/metadata/help/shell-word.js';
import { sampleResult } from '../../../src/metadata/samples/index.js';
import type { Code } from '../../wsdl/print/code.js';
import { braces, brackets, call, properties, propertyName, quote, render } from '../../wsdl/print/code.js';
import { importStatements, type Import } from '../../wsdl/print/languages.js';
import type { GeneratedModule } from '../../wsdl/print/module.js';
import { valueCode } from '../../wsdl/print/values.js';
import type { OutputFile } from './output-file.js';
import { shortArguments } from './short-arguments.js';

/** The program may well be run against a live service, so an operation that only reads is preferred. */
const READS = /^(get|list|find|search|query|read|fetch|hent|ping|echo|hello|test)/i;
/** Samples of a large service take time, and a few operations are enough to find a short call. */
const MAX_CANDIDATES = 25;

/** A program, and the sentences that say how to run it. */
export interface FirstCall {
  readonly introduction: string;
  readonly code: string;
}

/** How the program reaches the service. */
interface Approach {
  readonly contract: ServiceContract;
  readonly imports: readonly Import[];
  readonly setUp: readonly Code[];
  /** What the reader should know before running it. */
  readonly note: string;
}

/** The program for a module that came from `source` and is imported as `specifier`. Nothing, if it has no operation. */
export function firstCall(
  module: GeneratedModule,
  file: OutputFile,
  specifier: string,
  source: string,
): FirstCall | undefined {
  const approach = approachToEndpoint(module, specifier) ?? approachToMock(module, specifier, source);
  const invocation = approach && shortestCall(approach.contract);
  if (!invocation) return undefined;

  const { callbacks } = approach.contract.description;
  const handlers = braces(properties(Object.fromEntries(callbacks.map((each) => [each.key, handlerOf(each)]))));
  const options = callbacks.length > 0 ? braces(properties({ callbacks: handlers })) : undefined;
  const imports: Import[] = [
    { module: 'channel-factory', name: 'ChannelFactory', usedAs: 'value' },
    ...approach.imports,
  ];
  const work = [
    ...approach.setUp,
    ['const channel = ', call('factory.createChannel', options), ';'],
    ['console.log(await ', invocation, ');'],
    'await factory.close();',
  ].map((code) => render(code));
  // CommonJS has no top-level await.
  const body = file.isCommonJs
    ? ['async function main() {', work.join('\n').replace(/^/gm, '  '), '}', 'main();']
    : work;
  const language = file.isTypeScript ? 'typescript' : file.isCommonJs ? 'commonjs' : 'module';
  const heading = importStatements(imports, language).map((code) => render(code));

  const name = join(dirname(file.path), `first-call${extname(file.path).toLowerCase() || '.ts'}`);
  const run = `"${file.isTypeScript ? 'npx tsx' : 'node'} ${shellWord(name)}"`;
  return {
    introduction: `For a first call, with sample values, save this as ${name} and run ${run}.\n${approach.note}`,
    code: [...heading, '', ...body].join('\n'),
  };
}

function approachToEndpoint({ endpoints, isLenient }: GeneratedModule, specifier: string): Approach | undefined {
  const usable = [...endpoints].filter(([, { choice, address }]) => 'factory' in choice && URL.canParse(address));
  const [key, endpoint] =
    usable.find(([, { binding }]) => binding!.security.clientCredential === 'none') ?? usable[0] ?? [];
  if (key === undefined || !endpoint) return undefined;
  const logon = logonFor(endpoint.binding!.security);
  const hasIdentity = endpoint.identity !== undefined;
  const { mode, clientCredential, negotiateServiceCredential } = endpoint.binding!.security;
  const needsCertificate = mode === 'message' && clientCredential !== 'windows' && !negotiateServiceCredential;
  const options = [
    ...(hasIdentity
      ? ['identity']
      : needsCertificate
        ? ["identity: { certificate: 'SERVICE CERTIFICATE AS PEM' }"]
        : []),
    ...(logon ? [logon] : []),
    ...(isLenient ? ['lenient: true'] : []),
  ].map((code) => ({ code }));
  const args = ['contract', 'binding', 'address', ...(options.length > 0 ? [braces(options)] : [])];
  return {
    contract: endpoint.contract,
    imports: [{ module: specifier, name: 'endpoints', usedAs: 'value' }],
    setUp: [
      `const { contract, binding, address${hasIdentity ? ', identity' : ''} } = endpoints${accessOf(key)};`,
      ['const factory = ', call('new ChannelFactory', ...args), ';'],
    ],
    note: `It calls ${endpoint.address}${logon ? ', which wants a logon: put yours in place of the capitals.' : ''}`,
  };
}

function approachToMock(
  { contractNames, endpoints }: GeneratedModule,
  specifier: string,
  source: string,
): Approach | undefined {
  const contracts = [...[...endpoints.values()].map(({ contract }) => contract), ...contractNames.keys()];
  const contract = contracts.find(({ description }) => description.operations.length > 0);
  if (!contract) return undefined;
  const name = contractNames.get(contract)!;
  const [module, binding, address] = needsSession(contract.description)
    ? ['channel-factory/websocket', 'webSocketBinding', 'ws://localhost:8000/mock']
    : ['channel-factory/http', 'basicHttpBinding', 'http://localhost:8000/mock'];
  const choice = contractNames.size > 1 ? ` --contract ${shellWord(contract.name)}` : '';
  return {
    contract,
    imports: [
      { module, name: binding, usedAs: 'value' },
      { module: specifier, name, usedAs: 'value' },
    ],
    setUp: [`const factory = new ChannelFactory(${name}, ${binding}(), ${quote(address)});`],
    // Without --no-install, npx would ask the registry for a package that is not there.
    note: `No endpoint can be used as it is. Put in the service's binding and address, or start a mock:\nnpx --no-install channel-factory serve --mock ${shellWord(source)}${choice} --at ${address}`,
  };
}

function logonFor({ clientCredential, supportingCredential }: BindingSecurity): string | undefined {
  const account = "credentials: { userName: 'USER', password: 'PASSWORD' }";
  const certificate = "tls: { cert: 'CERTIFICATE AS PEM', key: 'KEY AS PEM' }";
  if (clientCredential === 'none') return undefined;
  if (clientCredential === 'certificate') return supportingCredential ? `${certificate}, ${account}` : certificate;
  if (clientCredential === 'bearer') return "credentials: { token: 'TOKEN' }";
  if (clientCredential === 'issuedToken') return "credentials: { issuedToken: { xml: 'SAML ASSERTION' } }";
  return account;
}

function shortestCall({ description }: ServiceContract): Code | undefined {
  const openers = description.operations.filter(({ isInitiating }) => isInitiating);
  const answered = openers.filter(({ result }) => result);
  const candidates = [answered.filter(({ name }) => READS.test(name)), answered, openers].find(({ length }) => length);
  const calls = (candidates ?? []).slice(0, MAX_CANDIDATES).flatMap((operation) => {
    const args = unlessNoSample(() => shortArguments(operation));
    if (!args) return [];
    const list = args.map(valueCode);
    const method = `channel${accessOf(operation.key)}`;
    const code = list.length === 1 ? call(method, list[0]) : [method, brackets(list, '(', ')')];
    return { code, length: render(code).length };
  });
  return calls.sort((a, b) => a.length - b.length)[0]?.code;
}

function handlerOf(callback: OperationDescription): Code {
  const result = unlessNoSample(() => sampleResult(callback));
  if (result !== undefined) return ['() => (', valueCode(result), ')'];
  return `(...args) => console.log(${quote(callback.key)}, args.slice(0, -1))`;
}

/** A type that must hold itself has no sample, which is no reason for the import to fail. */
function unlessNoSample<T>(sample: () => T): T | undefined {
  try {
    return sample();
  } catch (error) {
    if (error instanceof ServiceModelError) return undefined;
    throw error;
  }
}

function accessOf(key: string): string {
  return propertyName(key) === key ? `.${key}` : `[${quote(key)}]`;
}
