// Bundles the source into dist/. Node spends more time finding many small modules than running them.
import { rmSync, writeFileSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { build } from 'rolldown';
import { entryPoints, root } from './entry-points.js';
import { HELP_PAGE_SCRIPT, helpPageScript } from './help-page-script.js';

const dist = join(root, 'dist');
const programs = [
  { name: 'blocking-worker', source: join(root, 'src/client/blocking/worker.ts') },
  { name: 'cli', source: join(root, 'tools/cli/main.ts') },
  { name: 'help-page-script', source: HELP_PAGE_SCRIPT },
];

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
  // Not all of the web transports, which lead to Node's modules and so cannot be bundled for a browser.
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

// Declarations come from tsc and stay.
rmSync(join(dist, 'chunks'), { recursive: true, force: true });
await build({
  input: Object.fromEntries([...entryPoints, ...programs].map(({ name, source }) => [name, source])),
  external: (id) => !id.startsWith('.') && !isAbsolute(id) && id !== HELP_PAGE_SCRIPT,
  plugins: [helpPageScript],
  platform: 'node',
  preserveEntrySignatures: 'strict',
  transform: { target: 'node20.19' },
  output: {
    dir: dist,
    chunkFileNames: 'chunks/[name]-[hash].js',
    codeSplitting: { groups },
    // Parsing is most of the start-up. Functions and classes keep their names, for stack traces.
    minify: { compress: false, mangle: { toplevel: false }, codegen: { asciiOnly: true } },
    sourcemap: true,
  },
});

// `require` gets the same ES modules as `import`, so there is one copy of every class.
for (const { name, types } of entryPoints.filter(({ condition }) => condition === 'import')) {
  const declarations = types.replace('/dist', '').replace('.d.ts', '.js');
  writeFileSync(join(dist, `${name}.cjs`), `module.exports = require('./${name}.js');\n`);
  writeFileSync(join(dist, `${name}.d.cts`), `export * from '${declarations}';\n`);
}
