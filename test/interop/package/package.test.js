// The package as users get it: installed outside the checkout, from a tarball and from a git URL.
import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { entryPoints, root } from '../../../scripts/entry-points.js';

const scratch = mkdtempSync(join(tmpdir(), 'channel-factory-'));
const checkout = join(scratch, 'checkout');
const run = async (cwd, command, ...args) =>
  (
    await promisify(execFile)(command, args, { cwd }).catch((error) =>
      Promise.reject(new Error(error.message + error.stdout)),
    )
  ).stdout;
let tarball;

// A copy, since packing rebuilds dist/ and other tests are running from it.
beforeAll(async () => {
  const files = (await run(root, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard')).split('\0');
  for (const file of files) if (file && existsSync(join(root, file))) cpSync(join(root, file), join(checkout, file));
  const git = (...args) => run(checkout, 'git', '-c', 'user.name=test', '-c', 'user.email=test@localhost', ...args);
  await git('init', '-q');
  await git('add', '-A');
  await git('commit', '-qm', 'Snapshot');
  symlinkSync(join(root, 'node_modules'), join(checkout, 'node_modules'));
  await run(checkout, 'npm', 'pack', '--pack-destination', scratch);
  tarball = join(
    scratch,
    readdirSync(scratch).find((name) => name.endsWith('.tgz')),
  );
});
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

test('publint and attw find nothing', async () => {
  expect(await run(root, 'npx', 'publint', '--strict', tarball)).toContain('All good');
  expect(await run(root, 'npx', 'attw', tarball)).toContain('No problems found');
});

const optional = ['channel-factory/opentelemetry'];
const specifiers = [...new Set(entryPoints.map(({ specifier }) => specifier))].filter(
  (each) => !optional.includes(each),
);

/** Hosts Pow in a worker and calls it in two styles, with `load` standing for import or require. */
const program = (load) => `(async () => {
  for (const specifier of ${JSON.stringify(specifiers)}) ${load}(specifier);
  const { ChannelFactory, ServiceHost, operation, param, serviceContract, t } = ${load}('channel-factory');
  const { netTcpBinding } = ${load}('channel-factory/tcp');
  const { Worker, isMainThread, parentPort } = ${load}('node:worker_threads');
  const pow = operation({ params: [param('x', t.double), param('y', t.double)], returns: t.double });
  const Pow = serviceContract({ name: 'Pow', operations: { pow } });
  const binding = netTcpBinding({ security: 'none' });
  if (!isMainThread) {
    const host = new ServiceHost(Pow, { pow: (x, y) => x ** y });
    const endpoint = host.addEndpoint(binding, 'net.tcp://localhost:0/pow');
    await host.open();
    return parentPort.postMessage(endpoint.address);
  }
  const worker = new Worker(process.argv[1]);
  const factory = new ChannelFactory(Pow, binding, await new Promise((resolve) => worker.once('message', resolve)));
  console.log(await factory.createChannel().pow(2, 3), factory.createSyncChannel().pow(2, 4));
  await worker.terminate();
})();`;

const TYPED = `import { ChannelFactory, operation, param, serviceContract, t } from 'channel-factory';
import { basicHttpBinding } from 'channel-factory/http';
const Echo = serviceContract({ name: 'IEcho', operations: { echo: operation({ params: [param('n', t.int)], returns: t.int }) } });
const channel = ChannelFactory.createChannel(Echo, basicHttpBinding(), 'http://localhost/');
export const right: Promise<number> = channel.echo(1);
// @ts-expect-error a string is no int
export const wrong = channel.echo('1');
`;

test.each(['tarball', 'git URL'])(
  'installed from a %s, it works through import and require',
  { timeout: 300_000 },
  async (from) => {
    const project = join(scratch, from.replace(' ', '-'));
    mkdirSync(project);
    const files = {
      'package.json': '{}',
      'main.mjs': program('await import'),
      'main.cjs': program('require'),
      'typed.mts': TYPED,
      'typed.cts': TYPED,
    };
    for (const [name, text] of Object.entries(files)) writeFileSync(join(project, name), text);
    await run(project, 'npm', 'install', '--prefer-offline', from === 'tarball' ? tarball : `git+file://${checkout}`);

    expect(await run(project, process.execPath, 'main.mjs')).toBe('8 16\n');
    expect(await run(project, process.execPath, 'main.cjs')).toBe('8 16\n');
    expect(await run(project, join(project, 'node_modules/.bin/channel-factory'), '--help')).toContain('import');
    const types = ['--typeRoots', join(root, 'node_modules/@types'), '--types', 'node'];
    const tsc = [
      join(root, 'node_modules/typescript/bin/tsc'),
      '--strict',
      '--noEmit',
      '--module',
      'nodenext',
      ...types,
    ];
    expect(await run(project, process.execPath, ...tsc, 'typed.mts', 'typed.cts')).toBe('');
  },
);
