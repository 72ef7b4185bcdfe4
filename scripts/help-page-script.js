// Bundles the help pages' scripts into modules that export them as text. A host then reads no file to serve one, so it
// can itself be bundled.
import { join } from 'node:path';
import { build } from 'rolldown';
import { replacing } from './build-browser.js';
import { entryPoints, root } from './entry-points.js';

const FOLDER = join(root, 'src/metadata/help/browser');

/**
 * The entry point of each script, by its export and its module. package.json leads the same names to the built modules,
 * for tests. The first has our browser client in it, so it is loaded on demand.
 */
export const SCRIPT_MODULES = new Map([
  ['#help-page-script', { SCRIPT: 'main.ts', NAVIGATION_SCRIPT: 'navigation-main.ts' }],
  ['#request-page-script', { REQUEST_SCRIPT: 'requests/main.ts' }],
]);

/** The stand-ins that leave out what a page cannot do. The others are for code that is loaded later, and here none is. */
const WITHOUT_SIGNING = ['signing-checks.ts', 'signing-options.ts', 'token-kinds.ts'];

async function bundleScript(entry) {
  // An import path's browser entry comes after its other one, and so replaces it.
  const sources = new Map(entryPoints.map(({ specifier, source }) => [specifier, source]));
  const { output } = await build({
    input: join(FOLDER, entry),
    plugins: [{ name: 'own-package', resolveId: (id) => sources.get(id) }, replacing(WITHOUT_SIGNING)],
    // The root entry point reaches it through ServiceHost, which is then left out as unused.
    external: [...SCRIPT_MODULES.keys()],
    platform: 'browser',
    transform: { target: 'es2022' },
    write: false,
    output: { codeSplitting: false, minify: { codegen: { asciiOnly: true } } },
  });
  const [{ code, imports, dynamicImports, fileName }] = output;
  const needed = [...imports, ...dynamicImports].filter((name) => name !== fileName);
  if (needed.length > 0) throw new Error(`The help page can load nothing, but its script imports ${needed}.`);
  // An HTML parser would end the element early, or change the text and with it the hash that allows it to run.
  const unsafe = /<\/?script|[\r\0]/i.exec(code);
  if (unsafe) throw new Error(`The help page's script cannot stand in HTML: it has ${JSON.stringify(unsafe[0])}.`);
  return code;
}

async function moduleOf(entries) {
  const exportOf = async ([name, entry]) => `export const ${name} = ${JSON.stringify(await bundleScript(entry))};`;
  return (await Promise.all(Object.entries(entries).map(exportOf))).join('\n');
}

const modules = new Map();

/** The rolldown plugin that provides the modules. */
export const helpPageScript = {
  name: 'help-page-script',
  resolveId: (id) => (SCRIPT_MODULES.has(id) ? id : undefined),
  load(id) {
    if (SCRIPT_MODULES.has(id) && !modules.has(id)) modules.set(id, moduleOf(SCRIPT_MODULES.get(id)));
    return modules.get(id);
  },
};
