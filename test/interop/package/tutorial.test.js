// Follows docs/tutorial.md in an empty folder: runs each command, saves each file, and compares what is printed.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { root } from '../../../scripts/entry-points.js';
import { blocksOf } from '../../docs/blocks.js';
import { folderOf } from '../../support/folders.js';
import { runProcess } from '../support/process.js';

const env = { NO_COLOR: '1', npm_config_prefer_offline: 'true', npm_config_audit: 'false' };

/** Packs a copy without scripts, since `prepare` would rebuild dist/ while other tests run from it. */
async function pack(path) {
  const manifest = JSON.parse(readFileSync(`${root}/package.json`, 'utf8'));
  for (const name of manifest.files) cpSync(`${root}/${name}`, path(`package/${name}`), { recursive: true });
  writeFileSync(path('package/package.json'), JSON.stringify({ ...manifest, scripts: {} }));
  await runProcess('npm', ['pack', '--pack-destination', path()], { cwd: path('package'), env });
}

async function freePort() {
  const server = createServer().listen(0, 'localhost');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** The second terminal. It has a process group of its own, so that the server ends with the npx that started it. */
function leaveRunning(command, cwd) {
  const stdio = ['ignore', 'pipe', 'inherit'];
  const child = spawn(command, { shell: true, detached: true, stdio, cwd, env: { ...process.env, ...env } });
  onTestFinished(() => void (child.exitCode ?? process.kill(-child.pid, 'SIGKILL')));
  return new Promise((resolve, reject) => {
    child.stdout.on('data', (text) => String(text).includes('Listening at') && resolve());
    child.once('exit', (code) => reject(new Error(`${command} ended with ${code}`)));
  });
}

const withoutIndents = (text) => text.replace(/^ +/gm, '');

test('the tutorial works as it is printed', { timeout: 300_000 }, async () => {
  const path = folderOf();
  await pack(path);
  const cwd = path('shop-client');
  mkdirSync(cwd);
  const port = await freePort();
  let printed = '';

  for (const block of blocksOf('docs/tutorial.md')) {
    const text = block.text.replaceAll('/path/to', path()).replaceAll('localhost:8000', `localhost:${port}`);
    if (block.file) {
      const program = text.slice(text.indexOf('\n') + 1);
      if (block.file === 'first-call.ts') expect(withoutIndents(printed)).toContain(program);
      writeFileSync(`${cwd}/${block.file}`, text);
    } else if (block.language === 'text') {
      for (const part of text.split('...\n')) expect(printed).toContain(part);
    } else {
      expect(block.language, 'a block that is not checked').toBe('sh');
      if (text.includes(' serve ')) await leaveRunning(text, cwd);
      else printed = await runProcess('sh', ['-ec', `exec 2>&1\n${text}`], { cwd, env, timeoutMs: 200_000 });
      if (text.includes(' --test ')) expect(printed).toMatch(/\bpass 2\b/);
    }
  }
});
