// The chat room, and the page that joins it, on one port.
//   [CHAT_PASSWORD=...] node examples/chat/host.js [PORT]
// It listens on loopback alone. Beyond that, a password needs wss.
import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { FaultError, perSession, ServiceHost } from 'channel-factory';
import { webSocketBinding } from 'channel-factory/websocket';
import { build } from 'esbuild';
import { Chat } from './contract.js';

const roomPassword = process.env.CHAT_PASSWORD ?? randomBytes(6).toString('hex');
const digest = (text) => createHash('sha256').update(text).digest();

/** Each member's callback channel, by name. */
const members = new Map();

function tellAll(callback, ...values) {
  // A member who has just gone must not fail the one who speaks.
  for (const member of members.values()) member[callback](...values).catch(() => {});
}

class Visitor {
  #name;

  logIn(name, password, { callback, session }) {
    if (!timingSafeEqual(digest(password), digest(roomPassword))) throw new FaultError('The password is wrong.');
    if (this.#name) throw new FaultError(`You are already ${this.#name}.`);
    if (name.trim() === '' || members.has(name)) throw new FaultError('Choose another name.');
    session.signal.throwIfAborted();
    tellAll('joined', name);
    members.set((this.#name = name), callback);
    session.signal.addEventListener('abort', () => {
      members.delete(name);
      tellAll('left', name);
    });
    return [...members.keys()];
  }

  say(text) {
    if (!this.#name) throw new FaultError('Log in first.');
    tellAll('heard', this.#name, text);
  }
}

// Any bundler will do. It takes the package's `browser` entries.
const script = await build({
  entryPoints: [join(import.meta.dirname, 'page.js')],
  bundle: true,
  minify: true,
  format: 'esm',
  write: false,
  logLevel: 'error',
});
const files = new Map([
  ['/', ['text/html; charset=utf-8', await readFile(join(import.meta.dirname, 'page.html'))]],
  ['/page.js', ['text/javascript', script.outputFiles[0].contents]],
]);
const server = createServer((request, response) => {
  const [type, content] = files.get(request.url) ?? ['text/plain', 'Not found'];
  response.writeHead(files.has(request.url) ? 200 : 404, { 'content-type': type }).end(content);
});
await once(server.listen(Number(process.argv[2] ?? 8080), '127.0.0.1'), 'listening');

const host = new ServiceHost(
  Chat,
  perSession(() => new Visitor()),
);
const endpoint = host.addEndpoint(webSocketBinding({ maxMessageBytes: 65536 }), 'ws://127.0.0.1:0/chat', {
  mount: server,
});
await host.open();

if (process.env.CHAT_PASSWORD === undefined) console.log(`Password: ${roomPassword}`);
console.log(`Console: node examples/chat/client.js NAME ${endpoint.address}`);
console.log(`Page: http://127.0.0.1:${server.address().port}/`);
process.once('SIGINT', () => host.close().then(() => server.close()));
