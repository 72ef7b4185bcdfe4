import { dirname, relative, resolve, sep } from 'node:path';
import type { Command } from 'commander';
import { writeOutput } from '../../files/write.js';
import { importProto } from '../../proto/import-proto.js';
import { printModule } from '../../wsdl/print/languages.js';
import { noticesAbout, suggestOptionalMembers } from '../import/advice.js';
import { firstCall } from '../import/first-call.js';
import { outputFileAt, type OutputFile } from '../import/output-file.js';
import { loadModule } from '../modules.js';
import { addCredentialOptions } from '../options/credentials.js';
import { repeated } from '../options/parsers.js';
import { addSourceOptions, importSources, SOURCE_HELP, type SourceFlags } from '../options/sources.js';
import { count, notice, print, tell, usageError } from '../output.js';

interface ImportFlags extends SourceFlags {
  readonly out?: string;
  readonly reuse?: readonly string[];
  readonly optionalMembers?: boolean;
  readonly lenient?: boolean;
}

const EXAMPLES = `
Examples:
  channel-factory import https://example.com/Shop.svc --out src/shop.ts
  channel-factory import Shop.wsdl --out shop.js
  channel-factory import net.tcp://shop.example.com:808/Shop/mex --out src/shop.ts
  channel-factory import Orders.wsdl Billing.wsdl --out src/services.ts
  channel-factory import Billing.wsdl --reuse src/orders.ts --out src/billing.ts
  channel-factory import shop.proto --out src/shop-types.ts
  channel-factory import Shop.wsdl shop.proto --out src/shop.ts`;

/** `import SOURCE... --out FILE` */
export function define(command: Command): void {
  command
    .description('Write the contracts, types and endpoints of services as one module.')
    .argument('<source...>', `${SOURCE_HELP}; or a .proto file, which beside a WSDL lends its field numbers`)
    .option(
      '-o, --out <file>',
      'the file: TypeScript, or for .js, .mjs and .cjs JavaScript with its types beside it (default: TypeScript on stdout)',
    )
    .option('--reuse <module>', 'import its types rather than write them again (repeatable)', repeated)
    .option('--optional-members', 'let every data member that is not required be left out, and be missing')
    .option(
      '--lenient',
      'write types that are true with the option lenient: a value may be null, and an enum any string',
    );
  addCredentialOptions(addSourceOptions(command)).addHelpText('after', EXAMPLES).action(run);
}

async function run(inputs: string[], flags: ImportFlags): Promise<void> {
  const protoFiles = inputs.filter((input) => /\.proto$/i.test(input));
  const sources = inputs.filter((input) => !protoFiles.includes(input));
  const out = flags.out === '-' ? undefined : flags.out;
  const file = out === undefined ? undefined : outputFileAt(out);
  const written = file?.parts.map(({ path }) => path) ?? [];
  const overwritten = [...inputs, ...(flags.reuse ?? [])].find((input) =>
    written.some((path) => resolve(path) === resolve(input)),
  );
  if (overwritten) throw usageError(`--out would overwrite ${overwritten}, which is an input.`);
  if (sources.length === 0) return runForProto(protoFiles, file, flags);
  const reuse: Record<string, object> = {};
  for (const path of flags.reuse ?? []) reuse[specifierOf(path, out)] = await loadModule(path);

  const result = await importSources(sources, flags, {
    reuse,
    optionalMembers: flags.optionalMembers,
    lenient: flags.lenient,
    proto: protoFiles.length > 0 ? protoFiles : undefined,
  });
  if (!file) return print(result.toTypeScript().trimEnd());
  const module = result.generate();
  for (const { path, language } of file.parts) writeOutput(path, printModule(module, language));
  const { contracts, types, endpoints } = result;
  const operations = contracts.flatMap(({ description }) => [...description.operations, ...description.callbacks]);
  const counts = { contract: contracts, operation: operations, type: types, endpoint: endpoints };
  const summary = Object.entries(counts).map(([noun, all]) => count(all.length, noun));
  tell(`Wrote ${written.join(' and ')}: ${summary.join(', ')}.`);
  const suggestion = flags.optionalMembers ? [] : suggestOptionalMembers(contracts);
  for (const text of [...noticesAbout(file), ...suggestion]) notice(text);

  const program = firstCall(module, file, specifierOf(file.path, file.path), sources[0]!);
  if (program) tell(`\n${program.introduction}\n\n${program.code}`);
}

async function runForProto(paths: string[], file: OutputFile | undefined, flags: ImportFlags): Promise<void> {
  if (flags.reuse || flags.optionalMembers || flags.lenient) {
    throw usageError('--reuse, --optional-members and --lenient are for a WSDL, not for a .proto file alone.');
  }
  const result = await importProto(paths, { onNotice: notice });
  if (!file) return print(result.toTypeScript().trimEnd());
  const module = result.generate();
  for (const { path, language } of file.parts) writeOutput(path, printModule(module, language));
  tell(`Wrote ${file.parts.map(({ path }) => path).join(' and ')}: ${count(result.types.length, 'type')}.`);
  noticesAbout(file).forEach(notice);
}

/** How the generated file imports a module. */
function specifierOf(path: string, out: string | undefined): string {
  const fromOut = relative(dirname(out ?? '.'), path).replaceAll(sep, '/');
  return (fromOut.startsWith('../') ? fromOut : `./${fromOut}`).replace(/\.([cm]?)ts$/, '.$1js');
}
