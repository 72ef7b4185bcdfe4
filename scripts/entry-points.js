// The package's entry points, read from its `exports` so that the two cannot drift apart.
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';

/** The root of the checkout. */
export const root = join(import.meta.dirname, '..');

const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

const entryOf = (subpath, condition, target) => ({
  specifier: manifest.name + subpath.slice(1),
  condition,
  name: basename(target.default, '.js'),
  types: target.types,
  source: join(root, target.types.replace('./dist/types/', '').replace('.d.ts', '.ts')),
});

/** Each import path under each of its conditions, with its source file and the name of its bundle. */
export const entryPoints = Object.entries(manifest.exports).flatMap(([subpath, targets]) =>
  ['import', 'browser'].filter((key) => targets[key]).map((key) => entryOf(subpath, key, targets[key])),
);
