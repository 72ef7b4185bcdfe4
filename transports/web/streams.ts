import type { Writable } from 'node:stream';
import { ByteInput, streamFrom } from '../../src/packet/byte-stream.js';
import { tooLarge } from '../../src/packet/gathering.js';
import type { ByteStream } from '../../src/packet/packet.js';
import { ServiceModelError } from '../../src/errors.js';
import { nextInTime } from '../sockets/sources.js';
import { PIECE_OVERHEAD_BYTES, stalled } from './limits.js';

/** A source and a peer that are both quick would otherwise keep the event loop from everyone else. */
const TURN_BYTES = 1024 * 1024;

/** Whether a body comes piece by piece. */
export function isStream(body: Uint8Array | ByteStream | undefined): body is ByteStream {
  return body !== undefined && !ArrayBuffer.isView(body);
}

/** Lets go of a body that will not be read, so that whatever stands behind it is closed. */
export function discard(body: Uint8Array | ByteStream | undefined): void {
  try {
    if (isStream(body)) new ByteInput(body).close();
  } catch {
    // A source may refuse a second iterator, as a web stream does that is being read.
  }
}

/** The same stream, failing once it passes `maxStreamBytes`. */
export function limited(stream: ByteStream, subject: string, maxStreamBytes: number): ByteStream {
  if (maxStreamBytes === Infinity) return stream;
  const input = new ByteInput(stream);
  async function* count(): AsyncGenerator<Uint8Array> {
    let length = 0;
    for (let piece; (piece = await input.next());) {
      if ((length += piece.length) > maxStreamBytes) throw tooLarge(subject, 'maxStreamBytes', maxStreamBytes);
      yield piece;
    }
  }
  return streamFrom(input, count());
}

/** Writes a stream no faster than `sink` takes it. Rejects if either fails or stalls, or the sink closes. */
export async function pump(
  stream: ByteStream,
  sink: Writable,
  write: (piece: Uint8Array) => void,
  stallMs: number,
): Promise<void> {
  const input = new ByteInput(stream);
  // A source that is idle must not outlive the connection.
  const close = (): void => input.close();
  sink.once('close', close);
  try {
    for (let piece, turn = 0; !sink.destroyed && (piece = await nextInTime(input, stallMs));) {
      if (piece.length > 0) write(piece);
      if (sink.writableNeedDrain) await drained(sink, stallMs);
      if ((turn += piece.length + PIECE_OVERHEAD_BYTES) >= TURN_BYTES) {
        turn = 0;
        await new Promise((resolve) => setImmediate(resolve));
      }
    }
    if (sink.destroyed) throw closedEarly();
  } finally {
    sink.off('close', close);
    close();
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
