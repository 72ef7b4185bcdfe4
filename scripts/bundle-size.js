// Prints what a page downloads for the smallest client, and fails if that has grown. Run `npm run build` first.
import { relative } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { root } from './entry-points.js';
import { MINIMAL_CLIENT } from './minimal-client.js';

const MAX_SPLIT_BYTES = 80_000;
const MAX_SINGLE_FILE_BYTES = 122_000;

/** The gzipped size of the entry's file and of those that it imports, other than by `import()`. */
async function bytesLoadedAtOnce(splitting) {
  const { outputFiles, metafile } = await build({
    stdin: { contents: MINIMAL_CLIENT, resolveDir: root },
    absWorkingDir: root,
    bundle: true,
    minify: true,
    platform: 'browser',
    format: 'esm',
    splitting,
    outdir: '.',
    metafile: true,
    write: false,
  });
  const loaded = new Set(['stdin.js']);
  for (const name of loaded) {
    for (const { path, kind } of metafile.outputs[name].imports) if (kind === 'import-statement') loaded.add(path);
  }
  const files = outputFiles.filter(({ path }) => loaded.has(relative(root, path)));
  return files.reduce((sum, { contents }) => sum + gzipSync(contents).length, 0);
}

for (const [how, splitting, limit] of [
  ['with code splitting', true, MAX_SPLIT_BYTES],
  ['as a single file', false, MAX_SINGLE_FILE_BYTES],
]) {
  const bytes = await bytesLoadedAtOnce(splitting);
  console.log(`A minimal browser client is ${bytes} bytes gzipped ${how}. The limit is ${limit}.`);
  if (bytes > limit) {
    console.error('Let the bindings that need the new code bring it, or load it through src/on-demand.');
    process.exitCode = 1;
  }
}
