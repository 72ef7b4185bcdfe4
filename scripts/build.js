// Bundles the source into dist/, because Node spends more time finding many small modules than running them.
//
// Runtimes and test runners get CommonJS, the only format that Jest loads, and `import` gets wrappers of that. So a program
// that uses both has one copy of every class. Bundlers get dist/esm or dist/browser, which they can shake and split.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { build } from 'rolldown';
import { buildForBrowsers } from './build-browser.js';
import { entryPoints, root } from './entry-points.js';
import { helpPageScript, SCRIPT_MODULES } from './help-page-script.js';

const dist = join(root, 'dist');
const programs = [
  { name: 'blocking-worker', source: join(root, 'src/client/blocking/worker.ts') },
  { name: 'handshake-tasks', source: join(root, 'src/protocols/ws-security/negotiation/client-tasks.ts') },
  { name: 'cli', source: join(root, 'tools/cli/main.ts') },
];
const scripts = [...SCRIPT_MODULES.keys()].map((source) => ({ name: source.slice(1), source }));

/** All that these entry points import, except by `import()`. */
function closureOf(entries, graph) {
  const modules = new Set(entries.map((entry) => join(root, entry)));
  for (const id of modules) for (const imported of graph.getModuleInfo(id)?.importedIds ?? []) modules.add(imported);
  return modules;
}

const ENTRIES = {
  root: ['src/index.ts'],
  tcp: ['transports/tcp/index.ts'],
  web: ['transports/http/index.ts', 'transports/websocket/index.ts'],
  browser: ['transports/http/browser.ts', 'transports/websocket/browser.ts'],
};
let closures;

/** The chunk of a module, chosen so that start-up reads few files: each costs as much as parsing 20 KB. */
function chunkOf(id, graph) {
  closures ??= Object.entries(ENTRIES).map(([name, entries]) => [name, closureOf(entries, graph)]);
  const usedBy = Object.fromEntries(closures.map(([name, modules]) => [name, modules.has(id)]));
  // Not all of the web transports, which lead to Node's modules and so are of no use to a browser's entry points.
  if (usedBy.root || (usedBy.web && (usedBy.tcp || usedBy.browser))) return 'core';
  if (usedBy.tcp) return 'tcp';
  return usedBy.web ? 'web' : null;
}

// A group takes along what its modules import, so those that are imported have the higher priority.
const groups = ['web', 'tcp', 'core'].map((chunk, priority) => ({
  name: (id, graph) => (chunkOf(id, graph) === chunk ? chunk : null),
  debugName: chunk,
  priority,
}));

/** Jest's default set-up has no `import()`. It stays only where the command or the worker loads a user's module. */
const importByRequire = {
  name: 'import-by-require',
  transform: {
    filter: { id: { exclude: [/tools[\\/]cli[\\/]/, /[\\/]worker\.ts$/] }, code: 'import(' },
    handler: (code) =>
      code.replace(/\bawait import\((?:\/\*.*?\*\/ )*(\w+|'[^.][^']*')\)/g, (_, specifier) => `require(${specifier})`),
  },
};

/** Jest's jsdom environment hides these globals. */
const TEXT_CODING = { TextEncoder: ['node:util', 'TextEncoder'], TextDecoder: ['node:util', 'TextDecoder'] };

const FORGE_LOADER = 'src/authentication/certificates/require-forge.cjs';

/** Among ES modules it stays a file of its own, since bundlers follow `require` only in CommonJS. */
const forgeLoaderApart = {
  name: 'forge-loader-apart',
  resolveId: (id) => (id === './require-forge.cjs' ? { id, external: 'absolute' } : null),
  buildStart() {
    this.emitFile({
      type: 'asset',
      fileName: 'chunks/require-forge.cjs',
      source: readFileSync(join(root, FORGE_LOADER)),
    });
  },
};

const PATHS = { '#xpath': 'xpath' };

async function bundle(entries, { plugins = [], inject }, output) {
  const built = await build({
    input: Object.fromEntries(entries.map(({ name, source }) => [name, source])),
    external: (id) => !id.startsWith('.') && !isAbsolute(id) && !SCRIPT_MODULES.has(id),
    plugins: [helpPageScript, ...plugins],
    platform: 'node',
    checks: { bundlerTimings: false },
    preserveEntrySignatures: 'strict',
    transform: { target: 'node20.19', inject },
    output: { codeSplitting: { groups }, minifyInternalExports: false, paths: PATHS, ...output },
  });
  return built.output;
}

const write = (file, text) => writeFileSync(join(dist, file), `${text}\n`);

// Declarations come from tsc and stay.
for (const name of existsSync(dist) ? readdirSync(dist) : []) {
  if (name !== 'types') rmSync(join(dist, name), { recursive: true });
}

const [, commonJs] = await Promise.all([
  bundle(
    [...entryPoints.filter(({ condition }) => condition === 'import'), ...scripts],
    { plugins: [forgeLoaderApart] },
    {
      dir: join(dist, 'esm'),
      chunkFileNames: 'chunks/[name].js',
      polyfillRequire: false,
      // esbuild would take its UMD file, whose own imports no bundler can see.
      paths: { ...PATHS, 'jsonc-parser': 'jsonc-parser/lib/esm/main.js' },
    },
  ),
  bundle(
    [...entryPoints, ...programs, ...scripts],
    { plugins: [importByRequire], inject: TEXT_CODING },
    {
      dir: dist,
      format: 'cjs',
      strict: true,
      entryFileNames: '[name].cjs',
      chunkFileNames: 'chunks/[name].cjs',
    },
  ),
  buildForBrowsers(),
]);

for (const { name, types } of entryPoints) {
  const { exports } = commonJs.find(({ fileName }) => fileName === `${name}.cjs`);
  // Node lets nobody catch a CommonJS module's failure under `import`, so a missing peer has to fail first.
  const peer = name === 'opentelemetry' ? "import '@opentelemetry/api';\n" : '';
  write(`${name}.js`, `${peer}export {\n${exports.map((each) => `  ${each},\n`).join('')}} from './${name}.cjs';`);
  write(`${name}.d.ts`, `export * from '${types.replace('/dist', '').replace('.d.ts', '.js')}';`);
}
write('cli.js', "#!/usr/bin/env node\nimport './cli.cjs';");

// The declarations are CommonJS too: under `module: node16`, a CommonJS file may not import those of an ES module.
mkdirSync(join(dist, 'types'), { recursive: true });
write('types/package.json', '{ "type": "commonjs" }');
