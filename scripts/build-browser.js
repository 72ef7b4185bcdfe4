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

/** The rolldown plugin that puts these stand-ins in the place of the modules that they import as `original`. */
export function replacing(names) {
  const standIns = new Map(
    names.map((name) => {
      const file = join(STAND_INS, name);
      const [, original] = /\* as original from '(.+)'/.exec(readFileSync(file, 'utf8'));
      return [sourceOf(STAND_INS, original), file];
    }),
  );
  return {
    name: 'stand-ins',
    resolveId: (id, importer) =>
      importer && id.startsWith('.') && !isOnDemand(importer) ? standIns.get(sourceOf(join(importer, '..'), id)) : null,
  };
}

/**
 * What nearly every page has already. If the extras name it too, esbuild puts it in one file with the code that they share
 * with the page, and one file compresses better than two.
 */
const USUAL = `
export { ChannelFactory } from '../assembly/browser-channel-factory.js';
export { operation, param, serviceContract } from '../contract/public.js';
export { basicHttpBinding } from '../../transports/http/browser.js';`;

const onDemand = {
  name: 'on-demand',
  // A host's import() spares Node's start-up. Here it would cost every client, as esbuild splits at one in unused code too.
  transform(code, id) {
    if (resolve(id) === join(ON_DEMAND, 'extras.ts')) return { code: code + USUAL, map: null };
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
    plugins: [replacing(readdirSync(STAND_INS)), onDemand],
    platform: 'neutral',
    checks: { bundlerTimings: false },
    // Inlining would leave imports of nothing behind, of which esbuild warns.
    optimization: { inlineConst: false },
    preserveEntrySignatures: 'strict',
    // A page has no Buffer, so its bundler can drop the short cuts that use one.
    transform: { target: 'es2022', define: { 'typeof Buffer': "'undefined'" } },
    output: { dir, preserveModules: true, preserveModulesRoot: root, comments: { jsdoc: false } },
  });
}
