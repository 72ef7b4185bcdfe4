import { dirname, relative, resolve, sep } from 'node:path';
import type { Command } from 'commander';
import { writeOutput } from '../../files/write.js';
import { loadModule } from '../modules.js';
import { addCredentialOptions } from '../options/credentials.js';
import { repeated } from '../options/parsers.js';
import { addSourceOptions, importSources, SOURCE_HELP, type SourceFlags } from '../options/sources.js';
import { count, print, tell, usageError } from '../output.js';

interface ImportFlags extends SourceFlags {
  readonly out?: string;
  readonly reuse?: readonly string[];
  readonly optionalMembers?: boolean;
}

const EXAMPLES = `
Examples:
  channel-factory import https://example.com/Shop.svc --out src/shop.ts
  channel-factory import net.tcp://shop.example.com:808/Shop/mex --out src/shop.ts
  channel-factory import Orders.wsdl Billing.wsdl --out src/services.ts
  channel-factory import Billing.wsdl --reuse src/orders.ts --out src/billing.ts`;

/** `import SOURCE... --out FILE` */
export function define(command: Command): void {
  command
    .description('Write the contracts, types and endpoints of services as one TypeScript module.')
    .argument('<source...>', SOURCE_HELP)
    .option('-o, --out <file>', 'the file to write (default: stdout)')
    .option('--reuse <module>', 'import its types rather than write them again (repeatable)', repeated)
    .option('--optional-members', 'let every data member that is not required be left out, and be missing');
  addCredentialOptions(addSourceOptions(command)).addHelpText('after', EXAMPLES).action(run);
}

async function run(sources: string[], flags: ImportFlags): Promise<void> {
  const out = flags.out === '-' ? undefined : flags.out;
  const overwritten = [...sources, ...(flags.reuse ?? [])].find((path) => out && resolve(path) === resolve(out));
  if (overwritten) throw usageError(`--out would overwrite ${overwritten}, which is an input.`);
  const reuse: Record<string, object> = {};
  for (const path of flags.reuse ?? []) reuse[specifierOf(path, out)] = await loadModule(path);

  const result = await importSources(sources, flags, { reuse, optionalMembers: flags.optionalMembers });
  const code = result.toTypeScript();
  if (out === undefined) return print(code.trimEnd());
  writeOutput(out, code);
  const { contracts, types, endpoints } = result;
  const operations = contracts.flatMap(({ description }) => [...description.operations, ...description.callbacks]);
  const counts = { contract: contracts, operation: operations, type: types, endpoint: endpoints };
  tell(
    `Wrote ${out}: ${Object.entries(counts)
      .map(([noun, all]) => count(all.length, noun))
      .join(', ')}.`,
  );
}

/** How the generated file imports a module. */
function specifierOf(path: string, out: string | undefined): string {
  const fromOut = relative(dirname(out ?? '.'), path).replaceAll(sep, '/');
  return (fromOut.startsWith('../') ? fromOut : `./${fromOut}`).replace(/\.([cm]?)ts$/, '.$1js');
}
