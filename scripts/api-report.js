// Writes api/report.md from the declarations in dist/types. With --check, fails if that would change the file.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import ts from 'typescript';
import { entryPoints, root } from './entry-points.js';

const REPORT = join(root, 'api/report.md');
const INTRODUCTION = `# The public API

\`npm run api\` writes this file, and CI fails if it is out of date. First come the names that each import path exports.
Then comes every declaration that they reach, once. A name ending in \`_2\` is the second of two that are spelled alike.`;

/** Each entry point with its exports, sorted so that nothing depends on the files that they come from. */
function listEntries() {
  const entries = entryPoints.map((entry) => ({ ...entry, file: join(root, entry.types) }));
  const files = entries.map(({ file }) => file);
  const program = ts.createProgram(files, { module: ts.ModuleKind.NodeNext, noLib: true, types: [] });
  const checker = program.getTypeChecker();
  return entries.map((entry) => {
    const module = checker.getSymbolAtLocation(program.getSourceFile(entry.file));
    const namesOf = (symbols) => symbols.map(({ name }) => name).sort();
    const values = new Set(namesOf(checker.getTypeOfSymbol(module).getProperties()));
    return {
      ...entry,
      id: entry.name.replaceAll('-', '_'),
      names: namesOf(checker.getExportsOfModule(module)),
      values,
    };
  });
}

/** API Extractor takes one module, so each entry point becomes a namespace of it. */
function extract(entries, folder) {
  for (const { id, names, file } of entries) {
    const from = relative(folder, file).replace(/\.d\.ts$/, '.js');
    writeFileSync(join(folder, `${id}.d.ts`), `export { ${names.join(', ')} } from ${JSON.stringify(from)};`);
  }
  const main = join(folder, 'all.d.ts');
  const namespaces = entries.map(({ id }) => `import * as entry_${id} from './${id}.js'; export { entry_${id} };`);
  writeFileSync(main, namespaces.join('\n'));
  const { lib, module, target, types } = ts.readConfigFile(join(root, 'tsconfig.json'), ts.sys.readFile).config
    .compilerOptions;
  const compilerOptions = { lib, module, target, types, strict: true, skipLibCheck: true };
  const ignored = { default: { logLevel: 'none' } };
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: join(root, 'package.json'),
    configObject: {
      projectFolder: root,
      mainEntryPointFilePath: main,
      newlineKind: 'lf',
      compiler: { overrideTsconfig: { compilerOptions, files: [main] } },
      apiReport: {
        enabled: true,
        includeForgottenExports: true,
        reportFileName: 'all',
        reportFolder: folder,
        reportTempFolder: join(folder, 'temp'),
      },
      messages: { extractorMessageReporting: ignored, tsdocMessageReporting: ignored },
    },
  });
  const messageCallback = (message) => (message.handled = message.logLevel !== 'error');
  if (!Extractor.invoke(config, { localBuild: true, messageCallback }).succeeded) throw new Error('Extraction failed.');
  return /```ts\n([^]*)```/.exec(readFileSync(join(folder, 'all.api.md'), 'utf8'))[1];
}

/** Turns the namespaces back into import paths, and drops the remarks on what has no doc comment. */
function format(entries, extracted) {
  const namespaceOf = (id) =>
    new RegExp(`^declare namespace entry_${id} \\{\\s*export \\{([^}]*)\\}\\s*\\}\\n.*\\n`, 'm');
  let declarations = extracted.replace(/^ *\/\/(?: @public| \(undocumented\)| \(No @packageDoc.*)+\n/gm, '');
  const sections = entries.map(({ id, specifier, condition, values }) => {
    const [namespace, list] = namespaceOf(id).exec(declarations);
    declarations = declarations.replace(namespace, '');
    const exports = list.split(',').map((each) => each.trim());
    const lines = exports.map((each) => (values.has(each.split(' ').at(-1)) ? each : `type ${each}`));
    return [`${specifier}${condition === 'browser' ? ', in a browser' : ''}`, 'text', lines.join('\n')];
  });
  sections.push(['Declarations', 'ts', declarations.replace(/\n{3,}/g, '\n\n').trim()]);
  const blocks = sections.map(([title, language, text]) => `## ${title}\n\n\`\`\`${language}\n${text}\n\`\`\``);
  return `${[INTRODUCTION, ...blocks].join('\n\n')}\n`;
}

const folder = mkdtempSync(join(tmpdir(), 'api-report-'));
try {
  const entries = listEntries();
  const report = format(entries, extract(entries, folder));
  if (!process.argv.includes('--check')) writeFileSync(REPORT, report);
  else if (report !== readFileSync(REPORT, 'utf8')) {
    spawnSync('diff', ['-u', REPORT, '-'], { input: report, stdio: ['pipe', 'inherit', 'inherit'] });
    console.error('The public API has changed. If that is meant, run "npm run api" and commit api/report.md.');
    process.exitCode = 1;
  }
} finally {
  rmSync(folder, { recursive: true });
}
