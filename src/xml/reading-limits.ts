// What keeps one message from filling the heap or holding up other callers, whatever its format.
import { ServiceModelError } from '../errors.js';
import type { TimeSlice } from '../time-slice.js';
import { measureHeap } from './heap.js';
import { Pause, type PausingReader } from './pause.js';
import type { Reading, ReportingReader } from './reading.js';

/** Honest binary XML is seldom smaller than its text by more than this. */
const EXPANSION_FACTOR = 4;
const MIN_WORK_LIMIT_BYTES = 16 * 1024 * 1024;
const EXPANSION_ALLOWANCE = 64 * 1024;
/** The heap is looked at after this much expansion. */
const EXPANSION_PER_LOOK = 512 * 1024;
/** A message that has taken less than this is not what has filled the heap. */
const BLAMELESS_BYTES = 2 * 1024 * 1024;
/** A shorter collection cannot fill the heap by growing. It is a power of two. */
const LONG_COLLECTION = 65_536;
/** Making an array of this length can take a whole slice. */
const SLOW_LENGTH = 2 ** 21;
const BYTES_PER_ITEM = 8;
/** An array grows by half, in one step and beside its old self. */
const ARRAY_GROWTH_PER_ITEM = 12;
/** The table of a Map or of an object doubles, also beside its old self. */
const TABLE_GROWTH_PER_ENTRY = 64;
/** A reader looks at the heap after this many values. */
const VALUES_PER_LOOK = 2048;

type Format = 'XML' | 'protobuf' | 'JSON';

/** The base of a message's reader. Each method throws if the values have become too much for the limit or the heap. */
export abstract class GuardedReader implements PausingReader, ReportingReader {
  /** How much of the message has been read. */
  abstract readonly position: number;
  slice: TimeSlice | undefined = undefined;
  reading: Reading | undefined;
  doubtCount = 0;
  /** What has been charged. */
  expanded = 0;
  /** What `countValues` has counted. */
  protected valueCount = 0;
  protected readonly maxMessageBytes: number;
  private readonly format: Format;
  /** The count of values at which the limits are next checked. */
  private work = 0;
  private nextCheck = VALUES_PER_LOOK;
  /** The position and expansion that `slice` has been told of. */
  private counted = 0;
  /** The most room that the heap has had while this message was read. */
  private mostRoom: number | undefined = undefined;

  constructor(format: Format, maxMessageBytes: number, reading?: Reading) {
    this.format = format;
    this.reading = reading;
    this.maxMessageBytes = maxMessageBytes;
  }

  openElements(): string[] {
    return [];
  }

  /** Counts memory that next to no bytes stand for: an empty object may have a hundred default members. */
  chargeExpansion(cost: number): void {
    if ((this.expanded % EXPANSION_PER_LOOK) + cost >= EXPANSION_PER_LOOK) this.lookAtHeap(0);
    if ((this.expanded += cost) > this.maxMessageBytes * EXPANSION_FACTOR + EXPANSION_ALLOWANCE) {
      throw expandsTooMuch(this.format, this.maxMessageBytes);
    }
  }

  /** Counts slow work within one value, which cannot pause. Only its time matters, so small messages are never refused. */
  chargeWork(cost: number): void {
    const limit = Math.max(this.maxMessageBytes, MIN_WORK_LIMIT_BYTES);
    if ((this.work += cost) > limit * EXPANSION_FACTOR) throw expandsTooMuch(this.format, limit);
  }

  pauseIfDue(work = 0): void {
    if (this.slice !== undefined && this.isSliceOver(work)) throw new Pause();
  }

  /** Comes before `lengthen`. Millions of places are made in one long step, which gets a slice to itself. */
  pauseToLengthen(count: number): void {
    if (this.slice !== undefined && count >= SLOW_LENGTH) throw new Pause();
  }

  /** Counts values that have been read, or are about to be. */
  countValues(count: number): void {
    if ((this.valueCount += count) >= this.nextCheck) this.checkLimits();
  }

  /** Follows each item that is added to an array, which now has this length. */
  arrayGrew(length: number): void {
    if ((length & (LONG_COLLECTION - 1)) === 0) this.lookAtHeap(length * ARRAY_GROWTH_PER_ITEM);
  }

  /** Adds places for so many more items. Growing by steps would take three times the memory, and most of the time. */
  lengthen(items: unknown[], count: number): void {
    this.lookAtHeap((items.length + count) * BYTES_PER_ITEM);
    items.length += count;
  }

  /** Follows each entry that is added to a Map or to an untyped object, which now has this many. */
  tableGrew(size: number): void {
    if ((size & (LONG_COLLECTION - 1)) === 0) this.lookAtHeap(size * TABLE_GROWTH_PER_ENTRY);
  }

  /** Throws if the message is filling the heap, or would with `expected` more bytes of values. */
  lookAtHeap(expected: number): void {
    const { room } = measureHeap();
    this.mostRoom = Math.max(this.mostRoom ?? room, room);
    if (room >= expected || this.mostRoom - room + expected < BLAMELESS_BYTES) return;
    throw new ServiceModelError('QUOTA_EXCEEDED', 'Its values do not fit in the heap. Raise --max-old-space-size.');
  }

  /** Runs after every so many values. */
  protected checkLimits(): void {
    this.nextCheck = this.valueCount + VALUES_PER_LOOK;
    this.lookAtHeap(0);
  }

  private isSliceOver(work: number): boolean {
    const before = this.counted;
    this.counted = this.position + this.expanded;
    // A protobuf reader goes back for the members of a subtype.
    return this.slice!.isOver(work + Math.abs(this.counted - before));
  }
}

function expandsTooMuch(format: Format, maxMessageBytes: number): ServiceModelError {
  return new ServiceModelError(
    'QUOTA_EXCEEDED',
    `The ${format} expands to more than ${EXPANSION_FACTOR} times the limit of ${maxMessageBytes} bytes. Raise maxMessageBytes if it can be trusted.`,
  );
}
