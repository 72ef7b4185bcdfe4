// Runs every ```ts block of the manual as a program, type-checks it, and checks its `expression; // => value` lines.
import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { transformSync } from 'esbuild';
import { afterAll, expect, test } from 'vitest';
import { entryPoints, root } from '../../scripts/entry-points.js';

const run = promisify(execFile);
const docs = existsSync(join(root, 'docs')) ? readdirSync(join(root, 'docs')) : [];
const pages = ['README.md', 'SECURITY.md', ...docs.map((name) => `docs/${name}`)].filter(
  (page) => page.endsWith('.md') && existsSync(join(root, page)),
);
const textOf = (page) => readFileSync(join(root, page), 'utf8');

// Inside the package, so that the examples can import it by name.
const scratch = join(root, 'test/docs/.examples');
rmSync(scratch, { recursive: true, force: true });
mkdirSync(scratch);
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
  const imports = entryPoints.filter(({ condition }) => condition === 'import');
  const paths = Object.fromEntries(imports.map(({ specifier, source }) => [specifier, [source]]));
  const compilerOptions = { paths, erasableSyntaxOnly: false, noUncheckedIndexedAccess: false };
  const config = { extends: join(root, 'tsconfig.json'), compilerOptions, include: ['*.ts'] };
  writeFileSync(join(scratch, 'tsconfig.json'), JSON.stringify(config));
  const tsc = join(root, 'node_modules/typescript/bin/tsc');
  const { stdout } = await run(process.execPath, [tsc, '-p', scratch]).catch((failure) => failure);
  expect(stdout).toBe('');
});

test.each(pages)('%s links only to files that exist', (page) => {
  const prose = textOf(page)
    .replace(/^```.*?^```$/gms, '')
    .replace(/`[^`\n]*`/g, '');
  const targets = [...prose.matchAll(/\]\((?!\w+:|#)([^)#]+)/g)].map(([, target]) => target);
  expect(targets.filter((target) => !existsSync(join(root, dirname(page), target)))).toEqual([]);
});
