import type { Socket } from 'node:net';

type Done = (error?: Error | null) => void;

/**
 * Makes a socket read what has arrived before a failed write destroys it. A host that refuses a large message sends its
 * fault and hangs up at once, and Node would otherwise drop that fault unread.
 */
export function readBeforeWriteFails(socket: Socket): Socket {
  const { _write: write, _writev: writeMany } = socket;
  // The second turn of the event loop is sure to come after a poll for input.
  const patient =
    (done: Done): Done =>
    (error) =>
      error ? void setImmediate(() => setImmediate(done, error)) : done();
  socket._write = (chunk, encoding, done) => write.call(socket, chunk, encoding, patient(done));
  if (writeMany) socket._writev = (chunks, done) => writeMany.call(socket, chunks, patient(done));
  return socket;
}
