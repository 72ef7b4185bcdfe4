import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { onTestFinished } from 'vitest';
import { root } from '../../scripts/entry-points.js';

export const cli = join(root, 'dist/cli.js');
export const fixture = (name) => join(import.meta.dirname, 'fixtures', name);
export const recording = (name) => join(root, 'test/captures/recordings', name);

function start(args, { env, input, cwd } = {}) {
  const child = spawn(process.execPath, [cli, ...args], { cwd, env: { ...process.env, ...env } });
  const printed = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'])
    child[name].setEncoding('utf8').on('data', (text) => (printed[name] += text));
  child.stdin.end(input);
  onTestFinished(() => child.kill('SIGKILL'));
  return { child, ended: once(child, 'close').then(([code]) => ({ code, ...printed })) };
}

/** Runs the command to its end, and gives `{ code, stdout, stderr }`. */
export const run = (args, options) => start(args, options).ended;

/** Runs a command that must succeed, and parses what it prints. */
export async function json(args, options) {
  const { code, stdout, stderr } = await run(args, options);
  if (code !== 0) throw new Error(stderr);
  return JSON.parse(stdout);
}

/** Runs a command that must fail and print no result, and gives its error. */
export async function failure(args, options) {
  const { code, stdout, stderr } = await run(args, options);
  if (code === 0 || stdout !== '') throw new Error(`It ended with ${code} and printed ${stdout}`);
  return stderr;
}

/** Starts `serve`, and waits for that many addresses. */
export async function serving(args, count, options) {
  const { child, ended } = start(['serve', ...args], options);
  const addresses = [];
  for await (const line of createInterface({ input: child.stdout })) {
    if (addresses.push(line.split(' ').at(-1)) === count) break;
  }
  if (addresses.length < count) throw new Error((await ended).stderr);
  child.stdout.resume();
  return { child, ended, addresses };
}

/** Waits until the child writes something that matches to stderr. */
export function hears({ stderr }, pattern) {
  return new Promise((resolve) => stderr.on('data', (text) => pattern.test(text) && resolve()));
}
