// Bundles the help page's script, with our browser client, into a module that exports it as text. A host then reads no
// file to serve it, so it can itself be bundled.
import { join } from 'node:path';
import { build } from 'rolldown';
import { entryPoints, root } from './entry-points.js';

/** How the source imports that module. package.json leads the same name to the built one, for tests. */
export const HELP_PAGE_SCRIPT = '#help-page-script';

async function bundleScript() {
  // An import path's browser entry comes after its other one, and so replaces it.
  const sources = new Map(entryPoints.map(({ specifier, source }) => [specifier, source]));
  const { output } = await build({
    input: join(root, 'src/metadata/help/browser/main.ts'),
    plugins: [{ name: 'own-package', resolveId: (id) => sources.get(id) }],
    // The root entry point reaches it through ServiceHost, which is then left out as unused.
    external: [HELP_PAGE_SCRIPT],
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

let bundling;

/** The rolldown plugin that provides the module. */
export const helpPageScript = {
  name: 'help-page-script',
  resolveId: (id) => (id === HELP_PAGE_SCRIPT ? id : undefined),
  async load(id) {
    if (id !== HELP_PAGE_SCRIPT) return undefined;
    return `export const SCRIPT = ${JSON.stringify(await (bundling ??= bundleScript()))};`;
  },
};
