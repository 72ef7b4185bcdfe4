import type { MessageId } from '../message/message.js';
import { UniqueId } from '../xml/index.js';

let prefix: Int32Array | undefined;
let counter = 0;

/** Counters stay small integers, which maps look up fastest. */
const COUNTER_LIMIT = 2 ** 30;

/** A new MessageID: 96 bits that are random for this thread, then a counter in `d`. */
export function nextMessageId(): UniqueId {
  if (prefix === undefined || counter === COUNTER_LIMIT) {
    prefix = crypto.getRandomValues(new Int32Array(3));
    // The version and variant bits of a random UUID.
    prefix[1] = (prefix[1]! & 0x0fffffff) | 0x40000000;
    prefix[2] = (prefix[2]! & ~0xc0) | 0x80;
    counter = 0;
  }
  return new UniqueId(prefix[0]!, prefix[1]!, prefix[2]!, counter++);
}

/** Whether two ids are the same, whichever of them came as text. */
export function isSameId(id: MessageId, other: MessageId): boolean {
  if (id instanceof UniqueId && other instanceof UniqueId) return id.equals(other);
  return String(id).trim().toLowerCase() === String(other).trim().toLowerCase();
}

/** A new session id, in the form that WCF gives one. */
export function newSessionId(): string {
  return `urn:uuid:${crypto.randomUUID()}`;
}
