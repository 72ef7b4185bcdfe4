import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runProcess, startProcess } from './process.js';

/** A loopback port that was free a moment ago. */
export async function freePort() {
  const probe = createServer();
  await once(probe.listen(0, '127.0.0.1'), 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

/** Starts redis-server on loopback, with these lines in its configuration file. */
export async function startRedis(settings = [], { isSentinel = false } = {}) {
  const [port, folder] = [await freePort(), mkdtempSync(join(tmpdir(), 'redis-'))];
  const file = join(folder, 'redis.conf');
  writeFileSync(file, ['bind 127.0.0.1', `port ${port}`, `dir ${folder}`, ...settings].join('\n'));
  const server = await startProcess('redis-server', isSentinel ? [file, '--sentinel'] : [file, '--save', ''], {
    ready: /^(\d+):.*(?:Ready to accept|\+monitor)/,
  });
  return {
    port,
    url: `redis://127.0.0.1:${port}`,
    command: (...words) => runProcess('redis-cli', ['-h', '127.0.0.1', '-p', port, ...words].map(String)),
    freeze: () => process.kill(Number(server.ready), 'SIGSTOP'),
    thaw: () => process.kill(Number(server.ready), 'SIGCONT'),
    stop: () => server.stop().then(() => rmSync(folder, { recursive: true, force: true })),
  };
}
