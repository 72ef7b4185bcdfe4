import { isDataType, once } from '../../src/contract/checks.js';
import type { DataType } from '../../src/contract/data-type.js';
import { reachableTypes, typesOf } from '../../src/contract/known-types.js';
import { expandedName } from '../../src/contract/names.js';
import type { ServiceContract } from '../../src/contract/service-contract.js';
import { refuseUnknownOptions, ServiceModelError } from '../../src/errors.js';
import { notify } from '../../src/reporting/hooks.js';
import { readProtoFiles, type ProtoFiles } from '../proto/import-proto.js';
import { LentNumbers } from '../proto/lent-numbers.js';
import { logLine } from '../reports.js';
import { Components } from './components.js';
import { hideInDocumentation } from './document.js';
import type { LoadedDocument, LoadOptions } from './loading/index.js';
import { LOAD_OPTIONS, loadDocuments, locate } from './loading/index.js';
import { hideInError, hiderFor, type Hider } from './loading/secrets.js';
import type { ReusedType } from './print/declarations.js';
import { isDeclared } from './print/declarations.js';
import { printModule } from './print/languages.js';
import { generateModule, type GeneratedModule } from './print/module.js';
import { readMetadata } from './reading.js';
import type { ImportedEndpoint } from './service/services.js';
import { readServices } from './service/services.js';

/** The settings of `importWsdl`. */
export interface ImportOptions extends LoadOptions {
  /**
   * Modules whose descriptors stand in for the types of the same name and namespace. Each key is what generated code
   * imports the module by: `{ './common.js': await import('./common.js') }`.
   */
  readonly reuse?: Readonly<Record<string, object>>;
  /**
   * Makes every data member that is not required `t.optional`, so that a value names only the members that it sets.
   * By default an absent member takes .NET's default, and so is always there. Default false.
   */
  readonly optionalMembers?: boolean;
  /**
   * Generates types that are true for a factory or a host with `lenient: true`: a value may be null, and an enum any
   * string. The descriptors are the same either way. Default false.
   */
  readonly lenient?: boolean;
  /** The .proto files whose field numbers the data contracts and enums of the same names take, for `protoBehavior`. */
  readonly proto?: ProtoFiles;
}

/** What a WSDL describes. */
export interface ImportResult {
  readonly contracts: readonly ServiceContract[];
  readonly endpoints: readonly ImportedEndpoint[];
  /** The data contracts, enums and other named types that the contracts use. */
  readonly types: readonly DataType[];
  /** What was skipped or mended, and each endpoint that has no binding, with the reason. */
  readonly notices: readonly string[];
  /** All of it as the source of a TypeScript module. */
  toTypeScript(): string;
  /** @internal For the command, which also writes JavaScript. */
  generate(): GeneratedModule;
}

function reusedTypesOf(reuse: NonNullable<ImportOptions['reuse']>): ReusedType[] {
  return Object.entries(reuse).flatMap(([module, exports]) => {
    const types = Object.entries(Object(exports)).flatMap(([name, type]) =>
      isDataType(type) && type.kind !== 'alias' && isDeclared(type) ? [{ module, name, type }] : [],
    );
    if (types.length > 0) return types;
    throw new ServiceModelError(
      'INVALID_CONFIGURATION',
      `importWsdl: reuse["${module}"] has no data contract, enum or xml.type. Pass the module's exports.`,
    );
  });
}

/** Reads the contracts and endpoints of one service, or of several, which then share the types that they have in common. */
export async function importWsdl(
  source: string | URL | readonly (string | URL)[],
  options: ImportOptions = {},
): Promise<ImportResult> {
  refuseUnknownOptions('importWsdl', options, [...LOAD_OPTIONS, 'reuse', 'optionalMembers', 'lenient', 'proto']);
  const sources = [source].flat();
  if (sources.length === 0 || !sources.every((each) => (typeof each === 'string' && each) || each instanceof URL)) {
    throw new ServiceModelError('INVALID_CONFIGURATION', 'importWsdl takes a path or a URL, or an array of them.');
  }
  const hide = hiderFor(sources.map(locate), options);
  try {
    return await importSources(sources, options, hide);
  } catch (error) {
    // The cause of an abort is the caller's own object.
    throw options.signal?.aborted && (error as Error).cause === options.signal.reason
      ? error
      : hideInError(error, hide);
  }
}

async function importSources(
  sources: readonly (string | URL)[],
  options: ImportOptions,
  hide: Hider,
): Promise<ImportResult> {
  const { reuse = {}, optionalMembers = false, lenient = false, proto, ...loadOptions } = options;
  const reused = reusedTypesOf(reuse);
  const notices: string[] = [];
  const onNotice = (text: string): void => {
    const notice = logLine(hide(text));
    notices.push(notice);
    if (options.onNotice) notify('onNotice', options.onNotice, notice);
  };

  const lentNumbers =
    proto === undefined ? undefined : new LentNumbers(await readProtoFiles('The option "proto"', proto));
  const documents: LoadedDocument[][] = [];
  for (const each of sources) documents.push(await loadDocuments([String(each)], { ...loadOptions, onNotice }));
  for (const { root } of documents.flat()) hideInDocumentation(root, hide);
  const loadNotices = [...notices];
  const { contracts, endpoints, schemaRoots, findings } = readMetadata(
    {
      components: new Components(documents, onNotice),
      reused: new Map(reused.map(({ type }) => [expandedName(type), type])),
      optionalMembers,
      lentNumbers,
    },
    documents.flatMap(([main]) => main?.root ?? []),
    (schemaTypes) => readServices(schemaTypes, options, hide),
  );
  for (const notice of [...findings.notices, ...(lentNumbers?.notices ?? [])]) onNotice(notice);
  if (contracts.length + schemaRoots.length === 0) {
    const [flaw] = findings.flaws;
    const problem = flaw?.message ?? `${sources.join(', ')}: There is no SOAP operation or type to import.`;
    throw new ServiceModelError('INVALID_METADATA', [problem, ...loadNotices].join('\n'));
  }
  const roots = once(() => [...contracts.flatMap(({ description }) => typesOf(description)), ...schemaRoots]);
  const types = once(() => [...reachableTypes(roots())].filter((type) => type.kind !== 'alias' && isDeclared(type)));
  const generate = (): GeneratedModule =>
    generateModule({ contracts, endpoints, roots: roots(), reused, consent: options, isLenient: lenient });
  return {
    contracts,
    endpoints,
    get types() {
      return types();
    },
    notices,
    toTypeScript: () => printModule(generate(), 'typescript'),
    generate,
  };
}
