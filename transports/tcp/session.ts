import type { Connection, ConnectionEvents, TransportSettings } from '../../src/channel/transport.js';
import type { Packet } from '../../src/packet/packet.js';
import { ServiceModelError } from '../../src/errors.js';
import { BatchPolicy } from '../sockets/write-batch.js';
import { errorOfFault, peerLost } from './faults.js';
import type { Link, RecordSink } from './link.js';
import { recordSet, RecordType, type FramingRecord } from './records.js';

const SESSION_RECORDS = recordSet('sizedEnvelope', 'end', 'fault');

/** What a session can be kept waiting for, and the option that limits each wait. */
const waits = {
  'the end of the session': 'closeTimeoutMs',
  'the peer to read': 'sendTimeoutMs',
  'the rest of a message': 'sendTimeoutMs',
} as const;

/** Where a session is used. */
export interface SessionPlace {
  readonly side: 'client' | 'host';
  readonly settings: TransportSettings;
  /** Gets the link back once both sides have sent End. */
  release(link: Link): void;
}

/** Framing in duplex mode, from the preamble's acknowledgement to both End records. */
export class FramedSession implements Connection, RecordSink {
  readonly expected = SESSION_RECORDS;
  /** Set before anything can happen. */
  events!: ConnectionEvents;
  readonly #link: Link;
  readonly #place: SessionPlace;
  readonly #batches = new BatchPolicy();
  #state: 'opening' | 'open' | 'closed' = 'opening';
  #earlyPackets: Packet[] = [];
  #awaitingSent: (() => void)[] = [];
  #unwatch: (() => void) | undefined;
  #wait: keyof typeof waits | 'nothing' | undefined;
  #isFlushDue = false;
  #isPaused = false;
  #isReading = false;
  #isClosing = false;
  #isEndOut = false;
  #hasPeerEnded = false;

  constructor(link: Link, place: SessionPlace) {
    this.#link = link;
    this.#place = place;
  }

  get isGone(): boolean {
    return this.#link.ending !== undefined;
  }

  /** Starts to move packets, once the preamble is through. */
  open(): void {
    if (this.#state !== 'opening') return;
    const link = this.#link;
    this.#state = 'open';
    this.#unwatch = link.watch(({ cause }) => this.#linkEnded(cause));
    link.onChange = () => this.#settle();
    for (const packet of this.#earlyPackets.splice(0)) this.#write(packet);
    if (this.#isClosing) this.#sendEnd();
    if (this.#place.side === 'client') this.events.opened();
    FramedSession.#flush(this);
  }

  /** Ends a session that never opened. */
  fail(error: ServiceModelError): void {
    this.#finish(error);
  }

  send(packet: Packet, sent?: () => void): void {
    if (this.#isClosing || this.#state === 'closed' || this.isGone) return;
    if (sent) this.#awaitingSent.push(sent);
    if (this.#state === 'open') this.#write(packet);
    else this.#earlyPackets.push(packet);
  }

  close(): void {
    if (this.#isClosing) return;
    this.#isClosing = true;
    if (this.#state === 'open') this.#sendEnd();
  }

  abort(reason?: ServiceModelError): void {
    if (this.#state === 'closed') return;
    this.#link.refuse(reason);
    this.#stop();
    process.nextTick(() => this.events.closed());
  }

  pause(): void {
    this.#isPaused = true;
    if (this.#state === 'open') this.#regulate();
  }

  resume(): void {
    this.#isPaused = false;
    this.#flushSoon();
  }

  record(record: FramingRecord): void {
    if (record.type === 'sizedEnvelope') {
      // Each message has its own time to arrive.
      if (this.#wait === 'the rest of a message') this.#wait = undefined;
      this.events.received({ body: record.bytes });
    } else if (record.type === 'fault') {
      const isClient = this.#place.side === 'client';
      this.#link.destroy(isClient ? errorOfFault(record.text, this.#place.settings, true) : new Error(record.text));
    } else {
      this.#hasPeerEnded = true;
      this.#regulate();
      this.events.ended();
      this.#finishIfEnded();
    }
  }

  starved(): void {
    this.#watchClock();
  }

  #write(packet: Packet): void {
    const link = this.#link;
    link.writer.byte(RecordType.sizedEnvelope).sized(packet.body as Uint8Array);
    if (this.#batches.isDue(link.writer.queuedBytes)) {
      this.#writeOut();
      if (link.isBackedUp && this.#isReading) this.#regulate();
    }
    this.#flushSoon();
  }

  #writeOut(): void {
    const link = this.#link;
    if (!link.isBackedUp || link.writer.queuedBytes === 0) return link.flush();
    // A busy link may never drain, so each write that leaves counts as progress.
    const awaiting = this.#awaitingSent.splice(0);
    link.flush((error) => {
      if (error || link.ending || this.#state !== 'open') return;
      if (this.#wait === 'the peer to read') this.#wait = undefined;
      this.#watchClock();
      for (const sent of awaiting) sent();
    });
  }

  #flushSoon(): void {
    if (this.#isFlushDue) return;
    this.#isFlushDue = true;
    process.nextTick(FramedSession.#flush, this);
  }

  static #flush(session: FramedSession): void {
    session.#isFlushDue = false;
    session.#batches.endTick();
    if (session.#state !== 'open') return;
    session.#writeOut();
    session.#settle();
  }

  #settle(): void {
    const link = this.#link;
    if (this.#awaitingSent.length > 0 && !link.isBackedUp && !link.ending && link.socket.writable) {
      for (const sent of this.#awaitingSent.splice(0)) sent();
    }
    if (this.#state === 'open') this.#regulate();
  }

  /** A host stops reading from a client that does not read. A client always reads, or each could wait for the other. */
  #regulate(): void {
    const link = this.#link;
    const isHeld = (this.#isPaused && !this.#isClosing) || (link.isBackedUp && this.#place.side === 'host');
    const shouldRead = !this.#hasPeerEnded && (!isHeld || link.hasPeerLeft);
    if (shouldRead !== this.#isReading) {
      this.#isReading = shouldRead;
      link.deliverTo(shouldRead ? this : undefined);
    }
    this.#watchClock();
  }

  #watchClock(): void {
    const wait = this.#currentWait();
    if (wait === this.#wait || this.#state !== 'open') return;
    this.#wait = wait;
    if (wait === 'nothing') this.#link.clearDeadline();
    else this.#link.setDeadline(this.#place.settings[waits[wait]], `${wait} (${this.#peerName()})`, waits[wait]);
  }

  #currentWait(): keyof typeof waits | 'nothing' {
    if (this.#isClosing) return 'the end of the session';
    if (this.#link.isBackedUp) return 'the peer to read';
    return this.#isReading && this.#link.reader.isInsideRecord ? 'the rest of a message' : 'nothing';
  }

  #sendEnd(): void {
    this.#link.sendEnd().then(
      () => {
        this.#isEndOut = true;
        this.#finishIfEnded();
      },
      // The link's watcher reports it.
      () => {},
    );
    this.#flushSoon();
  }

  #finishIfEnded(): void {
    if (!this.#isEndOut || !this.#hasPeerEnded || this.#state !== 'open') return;
    this.#settle();
    this.#finish();
    this.#place.release(this.#link);
  }

  #linkEnded(cause: unknown): void {
    const wasInOrder = this.#isClosing && this.#hasPeerEnded && !(cause instanceof ServiceModelError);
    const wasCutOff = this.#place.side === 'client' && this.#link.wasCutOff;
    this.#finish(wasInOrder ? undefined : peerLost(this.#peerName(), cause, wasCutOff));
  }

  #peerName(): string {
    const { side, settings } = this.#place;
    return side === 'client' ? settings.address : `a client of ${settings.address}`;
  }

  #finish(error?: ServiceModelError): void {
    if (this.#state === 'closed') return;
    this.#stop();
    this.events.closed(error);
  }

  #stop(): void {
    this.#state = 'closed';
    this.#unwatch?.();
    this.#earlyPackets = [];
    this.#awaitingSent = [];
  }
}
