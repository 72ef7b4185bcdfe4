// Two network namespaces that a veth pair joins, and nothing else. Multicast in them reaches no other machine.
// They have no names and need no root: each lasts as long as the processes in it.
import { readlinkSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { runProcess, startProcess } from '../support/process.js';

const HOLD = ['sh', '-c', 'echo ready $$; exec cat'];
const agent = fileURLToPath(new URL('agent.js', import.meta.url));

/** Gives the two sides, `left` and `right`. `stop` ends all that was started in them, and so deletes them. */
export async function createNetwork() {
  const started = [];
  const start = async (...args) => started[started.push(await startProcess(...args)) - 1];
  const enter = (pid) => ['--target', pid, '--user', '--net', '--preserve-credentials'];
  const left = (await start('unshare', ['--user', '--map-root-user', '--net', ...HOLD])).ready;
  const right = (await start('nsenter', [...enter(left), 'unshare', '--net', ...HOLD])).ready;
  const namespaces = ['self', left, right].map((pid) => readlinkSync(`/proc/${pid}/ns/net`));
  if (new Set(namespaces).size !== 3) throw new Error('The test got no network namespaces of its own.');

  const env = { PATH: `${process.env.PATH}:/usr/sbin` };
  const ip = (pid, ...commands) =>
    runProcess('nsenter', [...enter(pid), 'ip', '-batch', '-'], { input: `${commands.join('\n')}\n`, env });
  await ip(left, `link add island type veth peer name island netns ${right}`);

  async function side(pid, number) {
    const address = `192.0.2.${number}`;
    await ip(
      pid,
      'link set lo up',
      'link set island addrgenmode none',
      `address add ${address}/24 dev island`,
      `address add fe80::${number}/64 dev island nodad`,
      'link set island up',
      'route add 224.0.0.0/4 dev island',
    );
    const startHere = (command, options) => start('nsenter', [...enter(pid), ...command], { env, ...options });
    return { address, start: startHere, startAgent: () => startHere([process.execPath, agent]) };
  }

  return {
    left: await side(left, 1),
    right: await side(right, 2),
    stop: () => Promise.all(started.map((each) => each.stop())),
  };
}
