import type { Writable } from 'node:stream';
import type { ByteStream } from '../../src/encoding/packet.js';
import { ServiceModelError } from '../../src/errors.js';
import { stalled, tooLarge } from './limits.js';

/** A source and a peer that are both quick would otherwise keep the event loop from everyone else. */
const TURN_BYTES = 1024 * 1024;

/** Whether a body comes piece by piece. */
export function isStream(body: Uint8Array | ByteStream | undefined): body is ByteStream {
  return body !== undefined && !ArrayBuffer.isView(body);
}

/** Lets go of a body that will not be read, so that whatever stands behind it is closed. */
export function discard(body: Uint8Array | ByteStream | undefined): void {
  if (!isStream(body)) return;
  Promise.resolve()
    .then(() => body[Symbol.asyncIterator]().return?.())
    .catch(() => {});
}

/** The same stream, failing once it passes `maxStreamBytes`. */
export function limited(stream: ByteStream, subject: string, maxStreamBytes: number): ByteStream {
  if (maxStreamBytes === Infinity) return stream;
  return through(stream, async function* (pieces) {
    let length = 0;
    for await (const piece of pieces) {
      length += piece.length;
      if (length > maxStreamBytes) throw tooLarge(subject, 'maxStreamBytes', maxStreamBytes);
      yield piece;
    }
  });
}

/** Passes a stream through a generator. Unlike the bare generator, this ends its source even if it never started. */
export function through(source: ByteStream, change: (pieces: ByteStream) => AsyncGenerator<Uint8Array>): ByteStream {
  const pieces = source[Symbol.asyncIterator]();
  const changed = change({ [Symbol.asyncIterator]: () => pieces });
  const iterator: AsyncIterator<Uint8Array> = {
    next: () => changed.next(),
    return() {
      discard({ [Symbol.asyncIterator]: () => pieces });
      return changed.return(undefined);
    },
  };
  return { [Symbol.asyncIterator]: () => iterator };
}

/** Writes a stream no faster than `sink` takes it. Rejects if the stream fails, or the sink closes or stalls. */
export async function pump(
  stream: ByteStream,
  sink: Writable,
  write: (piece: Uint8Array) => void,
  stallMs: number,
): Promise<void> {
  let turn = 0;
  for await (const piece of stream) {
    if (sink.destroyed) throw closedEarly();
    if (piece.length > 0) write(piece);
    if (sink.writableNeedDrain) await drained(sink, stallMs);
    if ((turn += piece.length + 1024) >= TURN_BYTES) {
      turn = 0;
      await new Promise((resolve) => setImmediate(resolve));
    }
  }
}

function drained(sink: Writable, stallMs: number): Promise<void> {
  return new Promise((resolve, reject) => {
    const settle = (error?: Error): void => {
      clearTimeout(timer);
      sink.off('drain', settle).off('close', onClose);
      if (error) reject(error);
      else resolve();
    };
    const onClose = (): void => settle(closedEarly());
    const timer = setTimeout(() => settle(stalled('The reader of a stream', stallMs)), stallMs);
    sink.on('drain', settle).on('close', onClose);
  });
}

function closedEarly(): ServiceModelError {
  return new ServiceModelError('CONNECTION_LOST', 'The connection closed while a stream was being sent.');
}
