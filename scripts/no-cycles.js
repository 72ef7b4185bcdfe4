// An ESLint rule: no file imports, by any route, a file that imports it. Types and `import()` count too.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';

const IMPORT = /(?:\bfrom |\bimport\()'(\.[^']+)\.js'/g;
const known = new Map();

function importsOf(file) {
  if (!known.has(file)) {
    const matches = existsSync(file) ? [...readFileSync(file, 'utf8').matchAll(IMPORT)] : [];
    const files = matches.map(([, path]) => join(dirname(file), `${path}.ts`));
    known.set(file, files);
  }
  return known.get(file);
}

/** The files by which `from` reaches `goal`, if it does. */
function pathTo(goal, from, seen) {
  for (const next of importsOf(from)) {
    if (next === goal) return [from, goal];
    const rest = !seen.has(next) && pathTo(goal, next, seen.add(next));
    if (rest) return [from, ...rest];
  }
  return undefined;
}

export default {
  create: (context) => ({
    Program(node) {
      const cycle = pathTo(context.filename, context.filename, new Set())?.map((file) => relative(context.cwd, file));
      if (cycle) context.report({ node, message: `Imports form a cycle: ${cycle.join(' -> ')}` });
    },
  }),
};
