// What a user's bundler makes of the built package.
import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { expect, onTestFinished, test } from 'vitest';
import { SCRIPT } from '#help-page-script';
import { root } from '../../../scripts/entry-points.js';
import { MINIMAL_CLIENT } from '../../../scripts/minimal-client.js';

const HOST = `
  import { ServiceHost, operation, serviceContract } from 'channel-factory';
  import { basicHttpBinding } from 'channel-factory/http';
  const Ping = serviceContract({ name: 'IPing', operations: { ping: operation({}) } });
  const host = new ServiceHost(Ping, { ping() {} }, { metadata: true });
  const endpoint = host.addEndpoint(basicHttpBinding(), 'http://127.0.0.1:0/ping');
  await host.open();
  console.log(await (await fetch(endpoint.address)).text());
  await host.close();`;

const bundle = (contents, options) =>
  build({ stdin: { contents, resolveDir: root }, bundle: true, format: 'esm', logLevel: 'error', ...options });

test('a host that is bundled into one file serves the help page with its script', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'bundled-host-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const outfile = join(folder, 'host.mjs');
  await bundle(HOST, { outfile, platform: 'node' });
  const { stdout } = await promisify(execFile)(process.execPath, [outfile], { cwd: folder, maxBuffer: Infinity });
  expect(stdout.includes(`<script type="module">${SCRIPT}</script>`)).toBe(true);
});

test("the help page's script is loaded by import() alone, and is not in a client's bundle", async () => {
  const options = { write: false, metafile: true, outfile: 'out.js' };
  const isScript = (path) => path.endsWith('help-page-script.js');
  const host = await bundle(HOST, { ...options, platform: 'node' });
  const imports = Object.values(host.metafile.inputs).flatMap((input) => input.imports);
  expect(imports.filter(({ path }) => isScript(path)).map(({ kind }) => kind)).toEqual(['dynamic-import']);
  const client = await bundle("export { ChannelFactory } from 'channel-factory';", options);
  expect(Object.keys(Object.values(client.metafile.outputs)[0].inputs).filter(isScript)).toEqual([]);
});

test("a browser's minimal client starts with no binary XML, blocking, host, protocol or code that loads on demand", async () => {
  const options = { splitting: true, outdir: '.', absWorkingDir: root, minify: true, write: false, metafile: true };
  const { outputs } = (await bundle(MINIMAL_CLIENT, options)).metafile;
  const atOnce = outputs['stdin.js'].imports.filter(({ kind }) => kind === 'import-statement').map(({ path }) => path);
  const inputs = ['stdin.js', ...atOnce].flatMap((name) => Object.entries(outputs[name].inputs));
  // A module that leaves a constant behind is not there in earnest.
  const files = inputs.filter(([, { bytesInOutput }]) => bytesInOutput > 1000).map(([file]) => file);
  expect(files).toContain('dist/browser/src/client/service-channel.js');
  const optional = /binary|compress|blocking|dispatcher|\/(host|metadata|protocols|mtom|protobuf|data-set|schema)\//;
  // A binding checks its options when it is made, which cannot wait for a download.
  expect(files.filter((file) => optional.test(file))).toEqual(['dist/browser/src/protocols/ws-security/options.js']);
});
