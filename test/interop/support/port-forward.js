import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';

/**
 * Forwards another loopback port to an address for the rest of the test. Each of `connections` has the `requests` and
 * `answers` that have passed through it, and `closedByHost`, a promise.
 */
export async function forwardPort(address) {
  const { port } = new URL(address);
  const connections = [];
  const sockets = [];
  const server = createServer({ noDelay: true }, (client) => {
    const host = connect({ port: Number(port), host: '127.0.0.1', noDelay: true });
    const connection = {
      requests: '',
      answers: '',
      closedByHost: new Promise((resolve) => host.once('close', resolve)),
    };
    client.on('data', (chunk) => (connection.requests += chunk.toString('latin1')));
    host.on('data', (chunk) => (connection.answers += chunk.toString('latin1')));
    host.on('error', () => client.destroy());
    client.on('error', () => host.destroy());
    client.pipe(host).pipe(client);
    connections.push(connection);
    sockets.push(client, host);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    sockets.forEach((socket) => socket.destroy());
    server.close();
  });
  return { address: address.replace(`:${port}/`, `:${server.address().port}/`), connections };
}
