// Bundles the source into dist/. Node spends more time finding many small modules than running them.
import { rmSync, writeFileSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { build } from 'rolldown';
import { entryPoints, root } from './entry-points.js';

const dist = join(root, 'dist');
const programs = [
  { name: 'blocking-worker', source: join(root, 'src/client/blocking/worker.ts') },
  { name: 'cli', source: join(root, 'tools/cli/main.ts') },
];

/** All that an entry point imports, except by `import()`. */
function closureOf(entry, graph) {
  const modules = new Set([join(root, entry)]);
  for (const id of modules) for (const imported of graph.getModuleInfo(id)?.importedIds ?? []) modules.add(imported);
  return modules;
}

/** A chunk of the modules that at least `count` of these entry points import. */
function sharedChunk(chunk, priority, count, entries) {
  let closures;
  const name = (id, graph) => {
    closures ??= entries.map((entry) => closureOf(entry, graph));
    return closures.filter((modules) => modules.has(id)).length >= count ? chunk : null;
  };
  return { name, debugName: chunk, priority };
}

// So that start-up reads few files.
const groups = [
  sharedChunk('core', 3, 1, ['src/index.ts']),
  // Apart from the next, which leads to Node's modules and so cannot be bundled for a browser.
  sharedChunk('web', 2, 1, ['transports/http/browser.ts', 'transports/websocket/browser.ts']),
  sharedChunk('transports', 1, 2, [
    'transports/tcp/index.ts',
    'transports/http/index.ts',
    'transports/websocket/index.ts',
  ]),
];

// Declarations come from tsc and stay.
rmSync(join(dist, 'chunks'), { recursive: true, force: true });
await build({
  input: Object.fromEntries([...entryPoints, ...programs].map(({ name, source }) => [name, source])),
  external: (id) => !id.startsWith('.') && !isAbsolute(id),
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
