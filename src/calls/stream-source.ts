// The stream that a user hands us as an argument or a result. It may fail, stall, or never be read at all.
import type { MessageDescription } from '../contract/description.js';
import { ByteInput, isByteStream } from '../packet/byte-stream.js';
import { ByteBuffer } from '../packet/gathering.js';
import type { ByteStream } from '../packet/packet.js';
import type { OutgoingMessage } from '../message/message.js';
import { callHook } from '../reporting/hooks.js';

/**
 * The stream among a request's arguments or in `[result]`, if there is one. From now on its failure cannot end the
 * process, as that of a Node stream does while nobody reads it. Reading it still meets the error.
 */
export function adoptSource(description: MessageDescription, args: readonly unknown[]): ByteStream | undefined {
  if (description.streamIndex === undefined) return undefined;
  let source: unknown;
  try {
    source = description.toValues(args)[description.streamIndex];
  } catch {
    // Wrong arguments are refused when the message is made.
    source = Array.isArray(args) ? args.find(isByteStream) : undefined;
  }
  if (!isByteStream(source)) return undefined;
  const emitter = source as { on?(event: 'error', listener: () => void): void; off?: typeof emitter.on };
  emitter.off?.('error', ignore);
  emitter.on?.('error', ignore);
  return source;
}

/** Lets go of the stream of a call that has failed, so that no file stays open for it. */
export function closeSource(source: ByteStream): void {
  try {
    new ByteInput(source).close();
  } catch {
    // A web stream that already has its reader, who closes it.
  }
}

/** Whether a message holds a stream that is still to be read. */
export function hasSource({ body }: OutgoingMessage): boolean {
  return body.kind === 'values' && isByteStream(body.values[body.description.streamIndex ?? body.values.length]);
}

/** A message whose stream is being read into memory. */
export interface Buffering {
  readonly whole: Promise<OutgoingMessage>;
  /** Closes the stream, and rejects `whole`. */
  cancel(reason: unknown): void;
}

/**
 * For a direction that is buffered: reads the message's stream, if it has one, into memory. `timeoutMs` is for each
 * piece of a reply. A request needs none, since its call has a deadline.
 */
export function bufferStream(
  message: OutgoingMessage,
  maxMessageBytes: number,
  timeoutMs = Infinity,
): Buffering | undefined {
  const { body } = message;
  if (body.kind !== 'values' || body.description.streamIndex === undefined) return undefined;
  const index = body.description.streamIndex;
  const source = body.values[index];
  if (!isByteStream(source)) return undefined;

  const input = new ByteInput(source);
  let cancel: (reason: unknown) => void = ignore;
  const deadline = { timeoutMs, option: 'sendTimeoutMs' };
  const gathering = callHook(
    'The next piece of the stream',
    (clock) => {
      cancel = (reason) => clock.giveUp(reason);
      return new ByteBuffer().appendRest(input, { maxBytes: maxMessageBytes, onPiece: () => clock.exclude(ignore) });
    },
    deadline,
  );
  const whole = Promise.resolve(gathering).then(
    (bytes) => ({ ...message, body: { ...body, values: body.values.with(index, bytes) } }),
    (error) => {
      input.close();
      throw error;
    },
  );
  return { whole, cancel };
}

function ignore(): void {}
