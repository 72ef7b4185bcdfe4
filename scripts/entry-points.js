// The package's entry points, read from its `exports` so that the two cannot drift apart.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** The root of the checkout. */
export const root = join(import.meta.dirname, '..');

/** The package's package.json. */
export const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

function entryOf(subpath, condition, targets) {
  const types = targets.types.default;
  return {
    specifier: manifest.name + subpath.slice(1),
    condition,
    name: (subpath.slice(2) || 'index') + (condition === 'browser' ? '-browser' : ''),
    types,
    source: join(root, types.replace('./dist/types/', '').replace('.d.ts', '.ts')),
  };
}

const hasOwnBrowserSource = ({ browser, types }) => browser && browser.types.default !== types.default;

/** Each import path, and then its version for browsers if it has one, with its source file and the name of its bundle. */
export const entryPoints = Object.entries(manifest.exports)
  .filter(([subpath]) => subpath !== './package.json')
  .flatMap(([subpath, targets]) => [
    entryOf(subpath, 'import', targets),
    ...(hasOwnBrowserSource(targets) ? [entryOf(subpath, 'browser', targets.browser)] : []),
  ]);

/** What a browser gets for each import path. All have one, so that no bundle mixes two builds and has a class twice. */
export const browserEntryPoints = [...new Map(entryPoints.map((entry) => [entry.specifier, entry])).values()];

/** What `exports` must say of an entry point. Whatever the tool, `import` and `require` lead to the same build. */
export const targetsOf = ({ name, types, condition }, build = condition === 'browser' ? 'browser' : 'esm') => ({
  types: { import: `./dist/${name}.d.ts`, default: types },
  // Only bundlers know this condition, and they apply it to `require` too.
  module: `./dist/${build}/${name}.js`,
  require: `./dist/${name}.cjs`,
  node: `./dist/${name}.js`,
  default: `./dist/${build}/${name}.js`,
});
