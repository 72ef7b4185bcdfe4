// Prints what a page downloads for the smallest client, and fails if that has grown. Run `npm run build` first.
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { root } from './entry-points.js';
import { MINIMAL_CLIENT } from './minimal-client.js';

/** The aim is 80,000. docs/performance.md says what stands in its way. */
const MAX_GZIPPED_BYTES = 102_000;

const { outputFiles } = await build({
  stdin: { contents: MINIMAL_CLIENT, resolveDir: root },
  bundle: true,
  minify: true,
  platform: 'browser',
  format: 'esm',
  write: false,
});
const { contents } = outputFiles[0];
const gzipped = gzipSync(contents).length;
console.log(`A minimal browser client is ${gzipped} bytes gzipped (${contents.length} minified).`);
if (gzipped > MAX_GZIPPED_BYTES) {
  console.error(`The limit is ${MAX_GZIPPED_BYTES}. Let the bindings that need the new code bring it.`);
  process.exitCode = 1;
}
