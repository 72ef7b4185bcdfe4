// What undici does on a socket that not every host can live with.
import type { Socket } from 'node:net';
import { usualName } from '../header-names.js';

const UNDICI_NAMES = ['host', 'connection', 'upgrade', 'content-length', 'transfer-encoding'].map(
  (name) => [`\n${name}:`, `\n${usualName(name)}:`] as const,
);

type Write = (chunk: unknown, encoding?: unknown, done?: unknown) => boolean;

/** undici writes the headers that it makes itself in lower case. It writes a head as one Latin-1 string. */
export function spellHeads(socket: Socket): void {
  const write = socket.write.bind(socket) as Write;
  socket.write = (chunk: unknown, encoding?: unknown, done?: unknown): boolean =>
    write(encoding === 'latin1' ? withUsualNames(chunk as string) : chunk, encoding, done);
}

/** Plain replacements, which take half the time of one regular expression. */
function withUsualNames(head: string): string {
  return UNDICI_NAMES.reduce((text, [lower, usual]) => text.replace(lower, usual), head);
}

/**
 * A host may refuse a large request and hang up without reading it. A write then fails, and Node would close the
 * socket with the refusal unread. So that failure waits until the socket has been read once more.
 */
export function readBeforeFailing(socket: Socket): void {
  const later =
    (done: (error?: Error | null) => void) =>
    (error?: Error | null): void =>
      error ? void setImmediate(() => setImmediate(done, error)) : done();
  const write = socket._write.bind(socket);
  const writev = socket._writev!.bind(socket);
  socket._write = (chunk, encoding, done) => write(chunk, encoding, later(done));
  socket._writev = (chunks, done) => writev(chunks, later(done));
}
