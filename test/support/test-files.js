// Sorts the test files by whether they reach into the source. The others run on the built package, which loads much
// faster.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { root } from '../../scripts/entry-points.js';

const SOURCE = /^(src|transports|extensions|tools)\b/;
/** It has no state and no class, so a second copy beside the package's does no harm. */
const HARMLESS = [join(root, 'src/authentication/windows/der.js')];

function importsOf(file) {
  const specifiers = readFileSync(file, 'utf8').matchAll(/\b(?:from |import\(|import |mock\()'(\.[^']+)'/g);
  return [...specifiers].map(([, specifier]) => resolve(dirname(file), specifier));
}

function reachesSource(file) {
  const reached = new Set([file]);
  for (const each of reached) {
    if (HARMLESS.includes(each)) continue;
    if (SOURCE.test(relative(root, each))) return true;
    if (existsSync(each)) for (const imported of importsOf(each)) reached.add(imported);
  }
  return false;
}

/** Every test file, from the root. */
export const allTests = readdirSync(join(root, 'test'), { recursive: true })
  .filter((name) => /\.test\.[jt]s$/.test(name) && !name.includes('node_modules'))
  .map((name) => `test/${name.replaceAll(sep, '/')}`);

/** Those that import the source, themselves or through their support files. */
export const internalTests = allTests.filter((name) => reachesSource(join(root, name)));
