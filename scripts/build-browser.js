// Builds what a bundler gets under the `browser` condition. It differs from Node's build in three ways: the modules of
// src/on-demand/stand-ins replace their originals, no other part of src loads by import(), and every module stays a file,
// since bundlers split by file.
import { readdirSync, readFileSync } from 'node:fs';
import { isAbsolute, join, resolve } from 'node:path';
import { build } from 'rolldown';
import { browserEntryPoints, root } from './entry-points.js';

const ON_DEMAND = join(root, 'src/on-demand');
const STAND_INS = join(ON_DEMAND, 'stand-ins');

const sourceOf = (folder, specifier) => resolve(folder, specifier.replace(/\.js$/, '.ts'));
const isOnDemand = (id) => resolve(id).startsWith(ON_DEMAND);

/** Each stand-in, by the module that it imports as `original`. */
const standIns = new Map(
  readdirSync(STAND_INS).map((name) => {
    const file = join(STAND_INS, name);
    const [, original] = /\* as original from '(.+)'/.exec(readFileSync(file, 'utf8'));
    return [sourceOf(STAND_INS, original), file];
  }),
);

const onDemand = {
  name: 'on-demand',
  resolveId: (id, importer) =>
    importer && id.startsWith('.') && !isOnDemand(importer) ? standIns.get(sourceOf(join(importer, '..'), id)) : null,
  // A host's import() spares Node's start-up. Here it would cost every client, as esbuild splits at one in unused code too.
  transform(code, id) {
    if (isOnDemand(id) || !resolve(id).startsWith(join(root, 'src'))) return null;
    const imports = [];
    const body = code.replace(/await import\(('\.[^']+')\)/g, (_, specifier) => {
      imports.push(`import * as imported${imports.length} from ${specifier};`);
      return `await imported${imports.length - 1}`;
    });
    // At the end, so that lines keep their numbers.
    return imports.length > 0 ? { code: body + imports.join('\n'), map: null } : null;
  },
};

/** Writes dist/browser. */
export async function buildForBrowsers() {
  const dir = join(root, 'dist/browser');
  await build({
    input: Object.fromEntries(browserEntryPoints.map(({ name, source }) => [name, source])),
    external: (id) => !id.startsWith('.') && !isAbsolute(id),
    plugins: [onDemand],
    platform: 'neutral',
    checks: { bundlerTimings: false },
    // Inlining would leave imports of nothing behind, of which esbuild warns.
    optimization: { inlineConst: false },
    preserveEntrySignatures: 'strict',
    transform: { target: 'es2022' },
    output: { dir, preserveModules: true, preserveModulesRoot: root, comments: { jsdoc: false } },
  });
}
