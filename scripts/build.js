// Bundles the source into dist/. Node spends more time finding many small modules than running them.
import { existsSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { entryPoints, root } from './entry-points.js';

const dist = join(root, 'dist');
const programs = [
  { name: 'blocking-worker', source: join(root, 'src/client/blocking/worker.ts') },
  { name: 'cli', source: join(root, 'tools/cli/main.ts') },
].filter(({ source }) => existsSync(source));

// Declarations come from tsc and stay.
rmSync(join(dist, 'chunks'), { recursive: true, force: true });
await build({
  entryPoints: [...entryPoints, ...programs].map(({ name, source }) => ({ in: source, out: name })),
  outdir: dist,
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  packages: 'external',
  sourcemap: true,
});

// Loading a module has no effect of its own, so these imports are dead weight, and users' bundlers warn of each.
for (const name of readdirSync(dist, { recursive: true }).filter((file) => file.endsWith('.js'))) {
  const file = join(dist, name);
  writeFileSync(file, readFileSync(file, 'utf8').replace(/^import "\.\.?\/[^"]+";$/gm, ''));
}

// `require` gets the same ES modules as `import`, so there is one copy of every class.
for (const { name, types } of entryPoints.filter(({ condition }) => condition === 'import')) {
  writeFileSync(join(dist, `${name}.cjs`), `module.exports = require('./${name}.js');\n`);
  writeFileSync(
    join(dist, `${name}.d.cts`),
    `export * from '${types.replace('/dist', '').replace('.d.ts', '.js')}';\n`,
  );
}
