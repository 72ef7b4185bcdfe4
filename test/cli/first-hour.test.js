// What a new user does with a WSDL, in a folder that has only the package.
import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { root } from '../../scripts/entry-points.js';
import { folderOf } from '../support/folders.js';
import { library } from '../wsdl/documents.js';
import { failure, json, recording, run, serving } from './support.js';

const SHOP = recording('wsdl/shop/singleWsdl.xml');
const CHAT = recording('wsdl/chat/singleWsdl.xml');

function project(files) {
  const path = folderOf(files);
  mkdirSync(path('node_modules'));
  symlinkSync(root, path('node_modules/channel-factory'), 'junction');
  return path;
}

test.each([
  ['shop.js', 'commonjs', 'shop.d.ts', SHOP],
  ['shop.js', 'module', 'shop.d.ts', SHOP],
  ['src/chat.mjs', 'commonjs', 'src/chat.d.mts', CHAT],
])('%s in a %s package: the first call runs as printed, against a mock', async (name, type, types, wsdl) => {
  const path = project({ 'package.json': JSON.stringify({ type }) });
  const cwd = path('.');
  const [address] = (await serving(['--mock', wsdl], 1)).addresses;
  const { stderr } = await run(['import', address, '--out', name], { cwd });
  expect(existsSync(path(types))).toBe(true);
  const [, file, program] = /save this as (\S+) and run "node \1".*?\n *\n(.*)/s.exec(stderr);
  writeFileSync(path(file), program);
  const printed = await promisify(execFile)(process.execPath, [file], { cwd });
  expect(printed).toEqual({ stdout: expect.stringMatching(/\S/), stderr: '' });
});

test('import says what would stop a project from using the module', async () => {
  const tsconfig =
    '{ // As tsc --init has it.\n"compilerOptions": { "module": "nodenext", "verbatimModuleSyntax": true, } }';
  const path = project({ 'package.json': '{ "type": "commonjs" }', 'tsconfig.json': tsconfig });
  const noticesFor = async (out) => (await run(['import', CHAT, '--out', out])).stderr.match(/^notice: .*/gm);
  expect(await Promise.all([path('a.ts'), path('a.mts'), folderOf({})('a.ts')].map(noticesFor))).toEqual([
    [expect.stringContaining('npm pkg set type=module')],
    null,
    [expect.stringContaining('It is not on npm')],
  ]);
});

test('import suggests --optional-members for a large data contract, unless it was given', async () => {
  const out = folderOf({})('shop.ts');
  const [plain, given] = await Promise.all(
    [[], ['--optional-members']].map((flag) => run(['import', SHOP, '--out', out, ...flag])),
  );
  expect(plain.stderr).toMatch(/Each \w+ that you send must name \d+ members .* --optional-members/);
  expect(given.stderr).not.toContain('--optional-members');
});

test("describe shows an operation's members, and an example that call takes", async () => {
  const [text, { example }, { addresses }, unknown] = await Promise.all([
    run(['describe', library, 'find']),
    json(['describe', library, 'find', '--json']),
    serving(['--mock', library], 1),
    failure(['describe', library, 'lose']),
  ]);
  expect(text.stdout).toContain('\n  title: string  // As on the cover.\n  subtitle: string?\n');
  expect(text.stdout).toMatch(/\$type, for a subtype: .*"Book"/);
  expect(JSON.parse(text.stdout.split('"call":\n')[1])).toEqual(example);
  expect(await json(['call', addresses[0], 'find', JSON.stringify(example)])).toHaveProperty('title');
  expect(unknown).toContain('There is no operation "lose"');
});

test('--no-metadata keeps a mock from publishing', async () => {
  const [address] = (await serving(['--mock', library, '--no-metadata'], 1)).addresses;
  expect((await fetch(`${address}?wsdl`)).ok).toBe(false);
});
