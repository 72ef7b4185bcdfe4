// What `npm start` does: the host in one process, on free ports, and the client in another.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';

const addresses = ['http://localhost:0/pow', 'net.tcp://localhost:0/pow', 'ws://localhost:0/pow'];
const host = fork(new URL('host.js', import.meta.url), addresses, { stdio: ['ignore', 'pipe', 'inherit', 'ipc'] });

process.exitCode = 1;
for await (const line of createInterface(host.stdout)) {
  console.log(line);
  const client = fork(new URL('client.js', import.meta.url), line.split(' ').slice(2));
  [process.exitCode] = await once(client, 'exit');
  host.kill();
}
