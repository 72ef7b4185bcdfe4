import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { root } from '../../scripts/entry-points.js';

const run = async (...args) => (await promisify(execFile)(process.execPath, args, { cwd: root })).stdout;

test('npm start calls Pow on three transports in three styles', async () => {
  const output = await run('examples/pow/run.js');
  for (const scheme of ['http', 'net.tcp', 'ws']) {
    expect(output).toMatch(new RegExp(`^${scheme}:.*\n.*promise.* = 8\n.*blocking.* = 16\n.*callback.* = 32$`, 'm'));
  }
});

test('the console host answers a manual call, and stops in order on Ctrl-C', async () => {
  const host = spawn(process.execPath, ['examples/pow/host.js', 'net.tcp://localhost:0/pow'], { cwd: root });
  onTestFinished(() => void host.kill('SIGKILL'));
  const [line] = await once(host.stdout, 'data');
  expect(await run('examples/manual-call/main.js', String(line).trim().split(' ').at(-1))).toBe(
    'powreply\n<POWResponse xmlns="http://my"><POWResult>8</POWResult></POWResponse>\n',
  );
  host.kill('SIGINT');
  expect(await once(host, 'exit')).toEqual([0, null]);
});

test('overloads', async () => {
  expect(await run('examples/overloads/main.js')).toBe('3\nsalt and pepper\n6\n7\n');
});
