import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { root } from '../../scripts/entry-points.js';

test('the example serves one contract as REST and SOAP, to all three call styles', async () => {
  const host = spawn(process.execPath, ['examples/rest/host.js', '0'], { cwd: root });
  onTestFinished(() => void host.kill('SIGKILL'));
  const addresses = String(await once(host.stdout, 'data')).match(/http:\S+/g);
  const { stdout } = await promisify(execFile)(process.execPath, ['examples/rest/client.js', ...addresses], {
    cwd: root,
  });
  expect(stdout.trim().split('\n')).toEqual([
    'callback: 1',
    'blocking: 7.90',
    'fault: 404 2',
    String.raw`fetch: {"Isbn":"1","Price":7.90,"Published":"\/Date(${Date.UTC(1815, 11, 23)})\/","Title":"Emma"}`,
    'SOAP: Emma',
  ]);
});
