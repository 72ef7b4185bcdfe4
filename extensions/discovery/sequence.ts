// The AppSequence header, by which announcements that overtook each other are put right.
import { trimWhitespace, type XmlElement } from '../../src/extension-surface.js';
import { addressKey } from './matching.js';
import { readCount } from './messages.js';
import type { AppSequence } from './metadata.js';
import { Recent } from './recent.js';
import type { Dialect } from './versions.js';

/** Longer than a datagram is under way, yet short, so that a forged high number cannot silence a service for good. */
const REORDERING_MS = 10_000;

let own: { readonly attributes: string; sent: number } | undefined;

/** The header for the next message. Its SequenceId tells apart two runs that started within one second. */
export function nextSequenceHeader({ namespace }: Dialect): string {
  own ??= {
    attributes: `InstanceId="${Math.floor(Date.now() / 1000)}" SequenceId="urn:uuid:${crypto.randomUUID()}"`,
    sent: 0,
  };
  return `<d:AppSequence xmlns:d="${namespace}" ${own.attributes} MessageNumber="${++own.sent}"/>`;
}

/** Reads the header. One with no numbers, as a nil one, counts as absent. */
export function readSequence(header: XmlElement | undefined): AppSequence | undefined {
  if (header?.attribute('InstanceId') === undefined) return undefined;
  const sequenceId = header.attribute('SequenceId');
  return {
    instanceId: readCount('InstanceId', header.attribute('InstanceId')!),
    sequenceId: sequenceId && trimWhitespace(sequenceId),
    messageNumber: readCount('MessageNumber', header.attribute('MessageNumber') ?? ''),
  };
}

/** Remembers the latest announcement of each endpoint. */
export class AnnouncementOrder {
  readonly #latest = new Recent<AppSequence & { readonly at: number }>();

  /** Whether an announcement is news, rather than one that a later one has overtaken. */
  admits(address: string, sequence: AppSequence | undefined): boolean {
    if (sequence === undefined) return true;
    const key = addressKey(address);
    const next = { ...sequence, sequenceId: Recent.digest(sequence.sequenceId ?? ''), at: performance.now() };
    const last = this.#latest.get(key);
    if (last && next.at - last.at < REORDERING_MS && precedes(next, last)) return false;
    this.#latest.set(key, next);
    return true;
  }
}

function precedes(a: AppSequence, b: AppSequence): boolean {
  if (a.instanceId !== b.instanceId) return a.instanceId < b.instanceId;
  return a.sequenceId === b.sequenceId && a.messageNumber < b.messageNumber;
}
