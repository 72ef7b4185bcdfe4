// A value that is not plainly what the peer sent is never handed on without a word: it is refused, or reported here.
import type { DataType } from '../contract/data-type.js';
import type { SerializerSettings } from '../contract/description.js';
import { ServiceModelError } from '../errors.js';
import { printWarning } from '../reporting/console.js';
import type { QualifiedName } from './name.js';
import type { Fail, Place } from './text/character-data.js';

/** A peer can make up paths without end, so each kind of report has only this many. */
const MAX_PATHS = 256;
/** A path takes time to make. After this many doubts in one message, only a name that is new gets one. */
const MAX_DOUBTS = 1024;
/** A path shows only its last steps. */
const MAX_STEPS = 16;
/** A longer name is cut in a path. */
export const MAX_STEP_LENGTH = 128;

/** What a reader of any format needs to report a doubt. */
export interface ReportingReader {
  reading: Reading | undefined;
  doubtCount: number;
  /** The names of the open elements, outermost first. None in other formats than XML. */
  openElements(): string[];
}

/** What `lenient: true` does where a strict reader fails. Each repair reports itself. */
export interface Repairs {
  /** The charset that a document really has, when it says that it has `charset`. */
  charset(reading: Reading, bytes: Uint8Array, charset: string): string;
  /** Characters that are not well formed. */
  characters(reader: ReportingReader, bytes: Uint8Array, place: Place, fail: Fail): string;
  /** The namespace for a prefix that is not declared. */
  namespace(reader: ReportingReader, prefix: string): string;
  /** Whether the reader is on an element that is meant to be `name`. If so, it has that name from now on. */
  rename(reader: ReportingReader, name: QualifiedName): boolean;
  /** `parse(text)`, where the text may be a slip. `name` is that of the attribute that holds it. */
  value(
    reader: ReportingReader,
    type: DataType,
    text: string,
    parse: (text: string) => unknown,
    name?: string,
  ): unknown;
  /** The settings whose serializers make the repairs that need code of their own. */
  settings(strict: SerializerSettings): SerializerSettings;
}

/** How one factory or host reads what its peers send, and what it has reported so far. */
export class Reading {
  readonly #repairs: (() => Repairs) | undefined;
  readonly #peer: string;
  readonly #warn: (warning: ServiceModelError) => void;
  readonly #pathsByKind = new Map<string, Set<string>>();
  readonly #names = new Set<string>();

  /** Without `warn`, a report is a process warning. `repairs` is a function, since a browser loads them later. */
  constructor(peer: string, warn?: (warning: ServiceModelError) => void, repairs?: () => Repairs) {
    this.#repairs = repairs;
    this.#peer = peer;
    this.#warn = warn ?? (({ message, code }) => printWarning(message, code));
  }

  /** Set for lenient reading. */
  get repairs(): Repairs | undefined {
    return this.#repairs?.();
  }

  /** Warns, once for each `kind` and path. `problem` must not quote a value, which may be a secret. */
  report(kind: string, problem: string, reader?: ReportingReader, name?: string): void {
    const paths = this.#pathsByKind.get(kind) ?? new Set();
    if (paths.size >= MAX_PATHS) return;
    if (reader && ++reader.doubtCount > MAX_DOUBTS && this.#names.has(kind + name)) return;
    const steps = reader?.openElements() ?? [];
    if (steps[0] === 'Envelope' && steps.length > 1) steps.splice(0, 2);
    const path = [...steps, ...(name ? [name] : [])]
      .slice(-MAX_STEPS)
      .map((step) => step.slice(0, MAX_STEP_LENGTH))
      .join('/');
    this.#names.add(kind + name);
    if (paths.has(path)) return;
    this.#pathsByKind.set(kind, paths.add(path));
    const last = paths.size === MAX_PATHS ? ' No more of this kind will be reported.' : '';
    const message = `In a message from ${this.#peer}${path && `, at ${path}`}: ${problem}${last}`;
    this.#warn(new ServiceModelError('DESERIALIZATION_FAILED', message));
  }
}

/** For a doubt about a value that no reader is on, such as an absent header. */
export function reporterOf(reading: Reading | undefined): ReportingReader {
  return { reading, doubtCount: 0, openElements: () => [] };
}

let withoutOwner: Reading | undefined;

/** Reports a doubt about the element whose start or end the reader is on, or about its child `name`. */
export function report(reader: ReportingReader, kind: string, problem: string, name?: string): void {
  (reader.reading ?? (withoutOwner ??= new Reading('a peer'))).report(kind, problem, reader, name);
}

/** What to add to an error that lenient reading would have repaired. Nothing, where there is no such option. */
export function lenientAdvice(reading: Reading | undefined): string {
  return reading && !reading.repairs ? ' To read it all the same, set lenient: true (--lenient).' : '';
}

const repairables = new WeakSet<object>();

/** Notes that lenient reading has a repair for this error. */
export function repairable<Thrown extends Error>(error: Thrown, isSo = true): Thrown {
  if (isSo) repairables.add(error);
  return error;
}

/** Whether an error, or its cause, is `repairable`. */
export function isRepairable(error: Error): boolean {
  return repairables.has(error) || repairables.has(error.cause as object);
}

/** Whether lenient reading can make sense of a text that is not `what` it should be, such as "a boolean". */
export function isSlip(text: string, what: string): boolean {
  const start = text.trim().slice(0, 16);
  if (what.includes('date') && /^(0000-00-00|\d{4}-\d\d-\d\d \d\d:\d\d)/.test(start)) return true;
  return start === '' || (what.includes('boolean') && /^(true|false)$/i.test(start));
}
