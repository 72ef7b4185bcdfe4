import type { ConnectionOptions } from 'node:tls';
import type { Credentials } from '../../../src/channel/security-settings.js';
import { ServiceModelError } from '../../../src/errors.js';
import type { HttpHeaders } from '../../../src/message/http-properties.js';
import { notify } from '../../../src/reporting/hooks.js';
import { combineSignals, MAX_TIMER_MS } from '../../../src/signals.js';

/** How to get a service's documents. */
export interface LoadOptions {
  /**
   * Whether imports may be fetched from origins that no source names. The default is true for a URL and false for a
   * file, which then never touches the network.
   */
  readonly allowNetwork?: boolean;
  /**
   * For protected metadata. They go only to the source's own origin, and only when it asks for them. `{}` stands for
   * the Kerberos tickets of the user who runs the process.
   */
  readonly credentials?: Credentials;
  /** HTTP headers, such as an API key. Other origins than the source's get only `User-Agent`. */
  readonly headers?: HttpHeaders;
  /**
   * Lets a password or token travel without TLS, where anyone on the way can read it: to an `http:` source, and on
   * an imported binding whose policy asks for that. Default false.
   */
  readonly allowInsecureTransport?: boolean;
  /** Lets a policy choose an algorithm suite with RSA 1.5 or 3DES, which are weak. Default false. */
  readonly allowWeakAlgorithms?: boolean;
  /** Node's own TLS options. Other origins than the source's get only `ca`. */
  readonly tls?: ConnectionOptions;
  /** The URL of an HTTP proxy. */
  readonly proxy?: string;
  /** The most files and URLs that are tried. Default 1000. */
  readonly maxDocuments?: number;
  /** The most bytes of all documents together. Default 64 MiB. */
  readonly maxBytes?: number;
  /** For all of the loading. Default one minute. */
  readonly timeoutMs?: number;
  readonly signal?: AbortSignal;
  /** Hears of each import that was not found, or was found somewhere else than it said. */
  readonly onNotice?: (text: string) => void;
  /** Hears of each file and URL before it is read. */
  readonly onProgress?: (location: string) => void;
}

/** The keys of `LoadOptions`. */
export const LOAD_OPTIONS: readonly string[] = [
  'allowNetwork',
  'credentials',
  'headers',
  'allowInsecureTransport',
  'allowWeakAlgorithms',
  'tls',
  'proxy',
  'maxDocuments',
  'maxBytes',
  'timeoutMs',
  'signal',
  'onNotice',
  'onProgress',
];

/** What is left of the count, the bytes and the time that one load may take. */
export class Budget {
  readonly maxDocuments: number;
  readonly maxBytes: number;
  readonly timeoutMs: number;
  /** Aborts when the time is up or the caller gives up. */
  readonly signal: AbortSignal;
  /** Stops listening to the caller's signal. */
  readonly release: () => void;
  readonly #options: LoadOptions;
  readonly #deadline: AbortSignal;
  #documents = 0;
  #bytes = 0;

  constructor(options: LoadOptions) {
    this.#options = options;
    this.maxDocuments = limit('maxDocuments', options.maxDocuments ?? 1000);
    this.maxBytes = limit('maxBytes', options.maxBytes ?? 64 * 1024 * 1024);
    this.timeoutMs = Math.min(Math.ceil(limit('timeoutMs', options.timeoutMs ?? 60_000)), MAX_TIMER_MS);
    this.#deadline = AbortSignal.timeout(this.timeoutMs);
    const { signal, release } = combineSignals(options.signal ? [this.#deadline, options.signal] : [this.#deadline]);
    this.signal = signal!;
    this.release = release;
  }

  get bytesLeft(): number {
    return this.maxBytes - this.#bytes;
  }

  /** Counts an attempt to read a document. */
  begin(location: string): void {
    this.checkTime(location);
    if (++this.#documents > this.maxDocuments) {
      const message = `The metadata has more than ${this.maxDocuments} documents (at ${location}). Raise maxDocuments.`;
      throw new ServiceModelError('QUOTA_EXCEEDED', message);
    }
    if (this.#options.onProgress) notify('onProgress', this.#options.onProgress, location);
  }

  charge(location: string, bytes: number): void {
    if ((this.#bytes += bytes) > this.maxBytes) throw this.tooLarge(location);
  }

  tooLarge(location: string, cause?: unknown): ServiceModelError {
    const message = `The metadata has more than ${this.maxBytes} bytes (at ${location}). Raise maxBytes.`;
    return new ServiceModelError('QUOTA_EXCEEDED', message, { cause });
  }

  checkTime(location: string): void {
    if (!this.signal.aborted) return;
    const cause: unknown = this.signal.reason;
    if (!this.#deadline.aborted) throw new ServiceModelError('ABORTED', `Loading ${location} was aborted.`, { cause });
    const message = `The metadata did not load within ${this.timeoutMs} ms (at ${location}). Raise timeoutMs.`;
    throw new ServiceModelError('TIMEOUT', message, { cause });
  }
}

/** Whether the error ends the whole load, rather than one attempt that another may make up for. */
export function isFatal(error: unknown): boolean {
  const codes = ['QUOTA_EXCEEDED', 'TIMEOUT', 'ABORTED', 'INVALID_CONFIGURATION'];
  return !(error instanceof ServiceModelError) || codes.includes(error.code);
}

function limit(name: string, value: number): number {
  if (typeof value === 'number' && value > 0) return value;
  throw new ServiceModelError('INVALID_CONFIGURATION', `${name} must be a number above 0, not ${String(value)}.`);
}
