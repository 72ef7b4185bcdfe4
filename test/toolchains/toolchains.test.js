// Each tool of docs/toolchains.md, with no special settings, runs calls from the packed package.
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { browserEntryPoints } from '../../scripts/entry-points.js';
import { runProcess, startProcess } from '../interop/support/process.js';
import { createAuthority } from '../security/support/certificates.js';
import { QUIET, app, prepareWorkspace, tarball, tool, workspace } from './workspace.js';

const authority = createAuthority();
const certificates = { ca: authority.ca, ...authority.issue('localhost', { hosts: ['localhost'] }) };
const node = tool('node-24/bin/node');
const env = {
  ...QUIET,
  CERTIFICATES: JSON.stringify(certificates),
  PATH: dirname(node) + delimiter + process.env.PATH,
  // Deno's cache can take a changed file for the old one.
  DENO_DIR: join(app, '.deno'),
  // This test runner's own, which would change what the tools do.
  NODE_ENV: undefined,
  NODE_PATH: undefined,
};

const optionsOf = (options) => ({ cwd: app, timeoutMs: 280_000, ...options, env: { ...env, ...options?.env } });
const run = ([command, ...args], options) => runProcess(command, args, optionsOf(options));
const start = ([command, ...args], options) => startProcess(command, args, optionsOf(options));
const bin = (name) => tool(`.bin/${name}`);
const passes = async (command, options) => expect(await run(command, options)).toBe('passed\n');

let peer;
beforeAll(async () => {
  prepareWorkspace();
  peer = await start([node, 'host.mjs']);
  env.HOST_ADDRESSES = peer.ready;
});
afterAll(() => peer?.stop());

describe.for([
  ['node-20', [tool('node-20/bin/node')]],
  ['node-22', [tool('node-22/bin/node')]],
  ['node-24', [node]],
  ['node-newest', [tool('node-newest/bin/node')]],
  ['bun', [bin('bun'), '--no-install']],
  ['deno', [bin('deno'), 'run', '-A']],
])('%s', ([, runtime]) => {
  test('calls a host on Node', () => passes([...runtime, 'client.mjs']));

  test('hosts for a client on Node', async ({ onTestFinished }) => {
    const host = await start([...runtime, 'host.mjs']);
    onTestFinished(() => host.stop());
    await passes([node, 'client.mjs'], { env: { HOST_ADDRESSES: host.ready } });
  });

  test('calls itself, and mixes import and require', () => passes([...runtime, 'main.mjs']));
});

test('pnpm installs it, with its command', async () => {
  const cwd = join(workspace, 'pnpm-app');
  rmSync(cwd, { recursive: true, force: true });
  cpSync(join(import.meta.dirname, 'app'), cwd, { recursive: true });
  await run([bin('pnpm'), 'add', '--prefer-offline', tarball], { cwd });
  await passes([node, 'main.mjs'], { cwd });
  await passes([node, 'client.mjs'], { cwd });
  const wsdl = `${JSON.parse(peer.ready).http}?wsdl`;
  expect(await run([bin('pnpm'), 'exec', 'channel-factory', 'call', wsdl, 'pow', '{"x":2,"y":3}'], { cwd })).toBe(
    '8\n',
  );
});

describe('test runners', () => {
  async function passesTests(command, count) {
    const report = join(app, 'report.json');
    await run([...command, `--outputFile=${report}`]);
    expect(JSON.parse(readFileSync(report, 'utf8'))).toMatchObject({ numPassedTests: count, numTotalTests: count });
  }

  test('jest', () => passesTests([bin('jest'), '--json', 'jest-node'], 2));

  test('jest on Node 20', () => passesTests([tool('node-20/bin/node'), bin('jest'), '--json', 'jest-node'], 2));

  test('jest with jsdom', () => passesTests([bin('jest'), '--json', 'jest-jsdom'], 3));

  test('ts-jest', () => passesTests([bin('jest'), '--json', '--preset=ts-jest', 'ts-jest'], 1));

  test('vitest', () => passesTests([bin('vitest'), 'run', '--reporter=json', 'vitest'], 3));
});

describe('bundlers', () => {
  // Away from `app`, so that a bundle finds no package that it lacks.
  const outOf = (name) => join(workspace, 'bundles', name);
  beforeAll(() => rmSync(outOf(''), { recursive: true, force: true }));

  test.for([
    ['esm', 'main.mjs'],
    ['cjs', 'main.cjs'],
  ])('esbuild as %s', async ([format, file]) => {
    const flags = ['--bundle', '--minify', '--platform=node', `--format=${format}`];
    await run([bin('esbuild'), 'main.mjs', ...flags, `--outfile=${outOf(file)}`]);
    await passes([node, outOf(file)]);
  });

  test('webpack for Node', async () => {
    const flags = ['--mode=production', '--target=node'];
    await run([bin('webpack'), './main.mjs', ...flags, '-o', outOf('webpack')]);
    writeFileSync(outOf('webpack/package.json'), '{}');
    await passes([node, outOf('webpack/main.js')]);
  });

  test('vite for Node', async () => {
    await run([bin('vite'), 'build', '--ssr', 'main.mjs', '--outDir', 'vite-ssr']);
    await passes([node, 'vite-ssr/main.mjs']);
  });

  /** Opens a built page in Chromium, as if the peer served it, and gives the result of its call. */
  async function resultOfPage(folder) {
    const onPath = env.PATH.split(delimiter).map((each) => join(each, 'chromium'));
    const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
    if (!executablePath) throw new Error('Install chromium, or set CHROMIUM to its path.');
    const browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
    try {
      const page = await browser.newPage();
      const fileOf = (url) => join(folder, new URL(url).pathname);
      await page.route(
        (url) => existsSync(fileOf(url)),
        (route) => route.fulfill({ path: fileOf(route.request().url()) }),
      );
      await page.goto(new URL('/index.html', JSON.parse(peer.ready).http).href);
      return await page.evaluate('globalThis.result');
    } finally {
      await browser.close();
    }
  }

  test('webpack for a browser', async () => {
    await run([bin('webpack'), './page.mjs', '--mode=production', '-o', outOf('webpack-page')]);
    writeFileSync(
      outOf('webpack-page/index.html'),
      '<!doctype html><meta charset="utf-8"><script src="main.js"></script>',
    );
    expect(await resultOfPage(outOf('webpack-page'))).toBe(8);
  });

  test('vite for a browser', async () => {
    await run([bin('vite'), 'build', '--outDir', outOf('vite-page')]);
    expect(await resultOfPage(outOf('vite-page'))).toBe(8);
  });

  test('next', async ({ onTestFinished }) => {
    await run([bin('next'), 'build', 'next']);
    const command = [bin('next'), 'start', 'next', '--hostname=127.0.0.1', '--port=0'];
    const server = await start(command, { ready: /Local: +(\S+)/ });
    onTestFinished(() => server.stop());
    const response = await fetch(`${server.ready}/api`, { method: 'POST' });
    expect(await response.text(), server.printed.stderr).toBe('passed');
  });
});

/** Compiler settings, and the kinds of file that make sense with them. */
const RESOLUTIONS = {
  node10: [{ module: 'commonjs', moduleResolution: 'node10' }, ['cts']],
  node16: [{ module: 'node16' }, ['mts', 'cts']],
  nodenext: [{ module: 'nodenext' }, ['mts', 'cts']],
  bundler: [{ module: 'esnext', moduleResolution: 'bundler' }, ['mts']],
  // With no types of Node's, as `tsc --init` has it.
  bare: [{ module: 'nodenext', types: [] }, ['mts']],
  browser: [{ module: 'esnext', moduleResolution: 'bundler', customConditions: ['browser'], types: [] }, ['mts']],
};

// The types of `channel-factory/opentelemetry` need that optional peer.
const EVERY_PATH = browserEntryPoints
  .filter(({ name }) => name !== 'opentelemetry')
  .map(({ specifier }, index) => `export type * as path${index} from '${specifier}';\n`)
  .join('');

describe.for([
  ['typescript-oldest', ['node10', 'node16', 'nodenext', 'bundler', 'browser']],
  ['typescript', ['node16', 'nodenext', 'bundler']],
  ['typescript-newest', ['node16', 'nodenext', 'bundler', 'bare', 'browser']],
])('%s', ([typescript, resolutions]) => {
  test.for(resolutions)('%s', async (resolution) => {
    const [settings, extensions] = RESOLUTIONS[resolution];
    const cwd = join(app, `${typescript}-${resolution}`);
    mkdirSync(cwd);
    for (const extension of extensions) {
      cpSync(join(app, 'typed.ts'), join(cwd, `typed.${extension}`));
      writeFileSync(join(cwd, `paths.${extension}`), EVERY_PATH);
    }
    const compilerOptions = { strict: true, skipLibCheck: false, target: 'es2022', types: ['node'], ...settings };
    writeFileSync(join(cwd, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
    await run([node, tool(`${typescript}/bin/tsc`)], { cwd });
    for (const extension of extensions) {
      const file = `./typed.${extension.replace('t', 'j')}`;
      const program = `console.log(await (await import('${file}')).cube('${JSON.parse(peer.ready).http}', 2))`;
      expect(await run([node, '--input-type=module', '-e', program], { cwd })).toBe('8\n');
    }
  });
});
