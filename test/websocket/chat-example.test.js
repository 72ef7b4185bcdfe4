import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { root } from '../../scripts/entry-points.js';

function run(program, args, password = 'open sesame') {
  const child = spawn(process.execPath, [join(root, 'examples/chat', program), ...args], {
    env: { ...process.env, CHAT_PASSWORD: password },
  });
  onTestFinished(() => child.kill('SIGKILL'));
  let printed = '';
  for (const stream of [child.stdout, child.stderr])
    stream.on('data', (text) => child.emit('printed', (printed += text)));
  return Object.assign(child, {
    exited: once(child, 'close').then(([code]) => ({ code, printed })),
    async prints(pattern) {
      while (!printed.match(pattern)) await once(child, 'printed');
      return printed.match(pattern);
    },
  });
}

test('two consoles chat, and a wrong password stays outside', async () => {
  const host = run('host.js', ['0']);
  const [, address] = await host.prints(/(ws:\S+)\nPage/);
  const ann = run('client.js', ['ann', address]);
  await ann.prints('In the room: ann');
  expect(await run('client.js', ['eve', address], 'guess').exited).toEqual({
    code: 1,
    printed: expect.stringContaining('password is wrong'),
  });

  const bob = run('client.js', ['bob', address]);
  bob.stdin.write('hello <ann>\n');
  await bob.prints('bob: hello');
  bob.stdin.end();
  expect(await bob.exited).toEqual({ code: 0, printed: 'In the room: ann, bob\nbob: hello <ann>\n' });
  await ann.prints('bob left');
  ann.stdin.end();
  expect(await ann.exited).toEqual({ code: 0, printed: 'In the room: ann\nbob joined\nbob: hello <ann>\nbob left\n' });
  host.kill('SIGINT');
  expect((await host.exited).code).toBe(0);
});
