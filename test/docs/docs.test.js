// Runs every ```ts block of the manual as a program, type-checks it, and checks its `expression; // => value` lines.
import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join, posix } from 'node:path';
import { promisify } from 'node:util';
import { transformSync } from 'esbuild';
import { afterAll, expect, test } from 'vitest';
import { entryPoints, manifest, root } from '../../scripts/entry-points.js';
import { writeProject } from './project.js';

const run = promisify(execFile);
const docs = existsSync(join(root, 'docs')) ? readdirSync(join(root, 'docs')) : [];
const pages = ['README.md', 'SECURITY.md', ...docs.map((name) => `docs/${name}`)].filter(
  (page) => page.endsWith('.md') && existsSync(join(root, page)),
);
const textOf = (page) => readFileSync(join(root, page), 'utf8');

// Inside the package, so that the examples can import it by name.
const scratch = join(root, 'test/docs/.examples/blocks');
rmSync(scratch, { recursive: true, force: true });
mkdirSync(scratch, { recursive: true });
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

const examples = pages.flatMap((page) =>
  [...textOf(page).matchAll(/^```ts\n(.*?)^```$/gms)].map((match) => {
    const line = textOf(page).slice(0, match.index).split('\n').length;
    return { where: `${page}:${line}`, file: join(scratch, `${basename(page, '.md')}-${line}`), source: match[1] };
  }),
);

const CLAIM = /^(\s*)(.+); \/\/ => (.+)$/gm;

function withChecks(source) {
  const checked = source.replace(CLAIM, (_line, indent, statement, value) => {
    const [, variable] = /^(?:const|let) (\w+)\b/.exec(statement) ?? [];
    return `${indent}${variable ? `${statement}; ` : ''}sameValue(${variable ?? statement}, ${value}\n);`;
  });
  return `import { deepStrictEqual as sameValue } from 'node:assert';\n${checked}`;
}

test.concurrent.for(examples.map((example) => [example.where, example]))('%s runs', async ([, { file, source }]) => {
  expect(source.replace(CLAIM, ''), 'a "// =>" that is not checked').not.toContain('// =>');
  writeFileSync(`${file}.js`, transformSync(withChecks(source), { loader: 'ts', target: 'node20' }).code);
  await run(process.execPath, [`${file}.js`], { cwd: scratch, timeout: 25_000 });
});

test('the examples pass the type checker', { timeout: 180_000 }, async () => {
  for (const { file, source } of examples) writeFileSync(`${file}.ts`, `${source}\nexport {};\n`);
  await writeProject(join(scratch, 'project'));
  // The types of these frameworks are not installed.
  const exclude = ['app.ts', 'shop.module.ts', 'lambda.ts'].map((name) => `project/${name}`);
  const imports = entryPoints.filter(({ condition }) => condition === 'import');
  const paths = Object.fromEntries(imports.map(({ specifier, source }) => [specifier, [source]]));
  const compilerOptions = { paths, erasableSyntaxOnly: false, noUncheckedIndexedAccess: false };
  const config = { extends: join(root, 'tsconfig.json'), compilerOptions, include: ['*.ts', 'project/*.ts'], exclude };
  writeFileSync(join(scratch, 'tsconfig.json'), JSON.stringify(config));
  const tsc = join(root, 'node_modules/typescript/bin/tsc');
  const { stdout } = await run(process.execPath, [tsc, '-p', scratch]).catch((failure) => failure);
  expect(stdout).toBe('');
});

const withoutCode = (page) => textOf(page).replace(/^```.*?^```$/gms, '');

/** Each link to a file or a heading, with the paragraph that it stands in. */
const linksOf = (page) =>
  withoutCode(page)
    .split('\n\n')
    .flatMap((paragraph) =>
      [...paragraph.replace(/`[^`\n]*`/g, '').matchAll(/\]\((?!\w+:)([^()]+)\)/g)].map(([, link]) => {
        const [path, anchor] = link.split('#');
        return { link, target: path ? posix.join(posix.dirname(page), path) : page, anchor, paragraph };
      }),
    );

const anchorsOf = (page) =>
  [...withoutCode(page).matchAll(/^#+ (.+)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test.each([...pages, 'examples/README.md'])('%s links only to files and headings that exist', (page) => {
  const broken = linksOf(page).filter(
    ({ target, anchor }) => !existsSync(join(root, target)) || (anchor && !anchorsOf(target).includes(anchor)),
  );
  expect(broken.map(({ link }) => link)).toEqual([]);
});

test('a link to what the package does not hold says that it is in the repository', () => {
  const packed = ['README.md', 'LICENSE', ...manifest.files];
  const unmarked = pages
    .filter((page) => page !== 'docs/contributing.md')
    .flatMap(linksOf)
    .filter(({ target, paragraph }) => !packed.includes(target.split('/')[0]) && !paragraph.includes('repository'));
  expect(unmarked.map(({ link }) => link)).toEqual([]);
});

test('the README links to every page', () => {
  expect(['README.md', ...linksOf('README.md').map(({ target }) => target)]).toEqual(expect.arrayContaining(pages));
});

test('no page has a reader fetch the package from npm, where it is not', () => {
  const fetching = /\b(?:npx|npm i|npm install|pnpm add|bunx) channel-factory(?![\w-])/;
  expect(pages.filter((page) => fetching.test(textOf(page)))).toEqual([]);
});
