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

let core;

/** All that the root entry point imports is one chunk, so that start-up reads one file. */
function chunkOf(id, graph) {
  if (core === undefined) {
    core = new Set([join(root, 'src/index.ts')]);
    for (const module of core)
      for (const imported of graph.getModuleInfo(module)?.importedIds ?? []) core.add(imported);
  }
  return core.has(id) ? 'core' : null;
}

// Declarations come from tsc and stay.
rmSync(join(dist, 'chunks'), { recursive: true, force: true });
await build({
  input: Object.fromEntries([...entryPoints, ...programs].map(({ name, source }) => [name, source])),
  external: (id) => !id.startsWith('.') && !isAbsolute(id),
  platform: 'node',
  transform: { target: 'node20.19' },
  output: {
    dir: dist,
    chunkFileNames: 'chunks/[name]-[hash].js',
    codeSplitting: { groups: [{ name: chunkOf, debugName: 'core' }] },
    // Parsing is most of the start-up. Functions and classes keep their names, for stack traces.
    minify: { compress: false, mangle: { toplevel: false } },
    sourcemap: true,
  },
});

// `require` gets the same ES modules as `import`, so there is one copy of every class.
for (const { name, types } of entryPoints.filter(({ condition }) => condition === 'import')) {
  const declarations = types.replace('/dist', '').replace('.d.ts', '.js');
  writeFileSync(join(dist, `${name}.cjs`), `module.exports = require('./${name}.js');\n`);
  writeFileSync(join(dist, `${name}.d.cts`), `export * from '${declarations}';\n`);
}
