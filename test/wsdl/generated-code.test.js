import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import * as root from 'channel-factory';
import * as http from 'channel-factory/http';
import * as tcp from 'channel-factory/tcp';
import * as websocket from 'channel-factory/websocket';
import { importWsdl } from 'channel-factory/wsdl';
import { transformSync } from 'esbuild';
import { expect, test } from 'vitest';
import { printModule } from '../../tools/wsdl/print/languages.js';
import { typeErrors } from '../support/tsc.js';
import { complexType, FIXED_VALUES, library, recorded, scratchFolder, wsdlWith } from './documents.js';
import { makeProject } from './generated-project.js';
import { roundTrip } from './round-trip.js';

/** The exports of a generated module. */
function evaluate(code, others = {}) {
  const module = { exports: {} };
  const require = (specifier) => others[specifier] ?? { ...root, ...http, ...tcp, ...websocket };
  new Function('module', 'require', transformSync(code, { loader: 'ts', format: 'cjs' }).code)(module, require);
  return module.exports;
}

const AWKWARD_VALUES = ["it's", 'a\\', '"${x}`', 'line\u2028break', '__proto__', '1', ''];

/** Names that TypeScript or the library has taken, and text that would end a comment or a string. */
const awkward = () =>
  wsdlWith(
    complexType('T', { 'a-b': 'a:class', new: 'a:Map', ['__proto__']: 'a:t', é: 'a:Message', e: 'a:a.b', f: 'a:aB' }) +
      ['class', 'Map', 't', 'a.b', 'aB'].map((name) => complexType(name, { at: 'dateTime' })).join('') +
      `<simpleType name="Message"><restriction base="string">
        ${AWKWARD_VALUES.map((value) => `<enumeration value="${value.replace('"', '&quot;')}"/>`).join('')}
      </restriction></simpleType>`,
    { portType: 'default', operation: 'new', documentation: '*/ throw 1; /* &#x2028;throw 2;\n@ts-expect-error' },
  );

const sources = { library: () => library, awkward, fixed: () => wsdlWith(FIXED_VALUES) };
sources.parcel = () => fileURLToPath(new URL('../serialization/fixtures/parcel.wsdl', import.meta.url));
for (const name of ['shop', 'chat', 'files']) sources[name] = () => recorded(name);

test.each(Object.keys(sources))('the code for %s can call a host of the run-time contract', async (name) => {
  const imported = await importWsdl(sources[name]());
  const generated = evaluate(imported.toTypeScript());
  const twin = Object.values(generated).find(({ kind }) => kind === 'serviceContract');
  expect(await roundTrip(imported.contracts[0], twin)).not.toHaveLength(0);
  expect(Object.keys(generated.endpoints ?? {})).toEqual(imported.endpoints.map((endpoint) => endpoint.name));
});

test.each(Object.keys(sources))('the JavaScript for %s has the exports of the TypeScript', async (name) => {
  const imported = await importWsdl(sources[name]());
  const module = { exports: {} };
  const require = () => ({ ...root, ...http, ...tcp, ...websocket });
  new Function('module', 'require', printModule(imported.generate(), 'commonjs'))(module, require);
  expect(Object.keys(module.exports).sort()).toEqual(Object.keys(evaluate(imported.toTypeScript())).sort());
  const twin = Object.values(module.exports).find(({ kind }) => kind === 'serviceContract');
  expect(await roundTrip(imported.contracts[0], twin)).not.toHaveLength(0);
});

test("a service's own type keeps its name beside the type of the channel", async () => {
  const types =
    complexType('T', { a: 'a:Channel', b: 'a:IShopChannel' }) +
    complexType('Channel', {}) +
    complexType('IShopChannel', {});
  const code = (await importWsdl(wsdlWith(types, { portType: 'IShop' }))).toTypeScript();
  expect(Object.keys(evaluate(code))).toEqual(expect.arrayContaining(['Channel', 'IShopChannel']));
  expect(code).toContain('export type IShopChannel2 = Channel2<typeof IShop>;');
});

test("a WSDL's text stays text", async () => {
  const { MessageType } = evaluate((await importWsdl(awkward())).toTypeScript());
  expect(MessageType.members.map(({ name }) => name)).toEqual(AWKWARD_VALUES);
});

test('documentation becomes doc comments', async () => {
  const code = (await importWsdl(library)).toTypeScript();
  expect(code).toContain('  /** Looks a work up. */\n  find(title: string, year: number | undefined): AnyWork;');
  expect(code).toContain('  /** As on the cover. */\n  title: string;\n  subtitle?: string | undefined;');
});

const LENIENT_USAGE = `import type { Book } from './lenient-library.js';
export const repaired: Pick<Book, 'id' | 'format' | 'editions'> = { id: null, format: 'unknown', editions: [null] };
// @ts-expect-error An empty number is read as null.
export const idOf = (book: Book): number => book.id;
`;

test('generated code passes tsc --strict, and its types catch mistakes', { timeout: 180_000 }, async () => {
  const folder = scratchFolder();
  const write = async (name, source, options) =>
    writeFileSync(join(folder, `${name}.ts`), (await importWsdl(source, options)).toTypeScript());
  for (const [name, source] of Object.entries(sources)) await write(name, source());
  for (const name of ['library', 'shop', 'files']) await write(`lenient-${name}`, sources[name](), { lenient: true });
  writeFileSync(join(folder, 'lenient-usage.ts'), LENIENT_USAGE);
  await write('sparse', recorded('shop'), { optionalMembers: true });
  const { Work, Payment } = {
    ...evaluate(readFileSync(join(folder, 'library.ts'), 'utf8')),
    ...evaluate(readFileSync(join(folder, 'shop.ts'), 'utf8')),
  };
  await write('both', [library, recorded('shop')], { reuse: { './library.js': { Work }, './shop.js': { Payment } } });
  writeFileSync(join(folder, 'plain.d.mts'), printModule((await importWsdl(library)).generate(), 'declarations'));
  copyFileSync(new URL('fixtures/usage.ts', import.meta.url), join(folder, 'usage.ts'));
  expect(typeErrors(makeProject(folder))).toBe('');
});

test('long lists are written so that the compiler does not give up on them, and no type is {}', async () => {
  const many = (make) => Array.from({ length: 101 }, (_, at) => make(at)).join('');
  const schema = `<complexType name="T"><choice>${many((at) => `<element name="e${at}"/>`)}</choice></complexType>`;
  const code = (await importWsdl(wsdlWith(schema + many((at) => complexType(`T${at}`, {}))))).toTypeScript();
  expect(code).toContain('] as const,');
  expect(code).toContain('}) as never,');
  expect(code).toContain('serviceContract<IEcho, NoMethods>(');
  expect(code).toContain('export type T0 = object;');
});
