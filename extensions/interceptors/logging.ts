import { messageOf, refuseUnknownOptions } from '../../src/errors.js';
import {
  ServiceModelError,
  type Interceptor,
  type ObservedMessage,
  type OperationDescription,
} from '../../src/index.js';
import { createRedactor, hideQuery } from './redaction.js';

/** One line of the log: a message, or the end of a call. */
export interface LogEntry {
  readonly side: 'client' | 'host';
  /** The operation's name on the wire. */
  readonly operation: string;
  readonly address: string;
  readonly event: ObservedMessage['kind'] | 'succeeded' | 'failed';
  /** Of a message: its envelope as indented XML, with secrets hidden. */
  readonly xml?: string;
  /** At the end of a call. */
  readonly durationMs?: number;
  /** Of a failed call: the error's code or name. Its message is left out, since it may quote a secret. */
  readonly error?: string;
}

/** The options of `logCalls`. */
export interface LogOptions {
  /** Takes each entry. The default writes it to the console's error stream. */
  readonly log?: (entry: LogEntry) => void;
  /** False logs only how each call ended. Default true. */
  readonly messages?: boolean;
  /** More names of elements and attributes to hide, beside those marked `secret` and those named like one. */
  readonly hide?: readonly string[];
}

function printEntry({ side, operation, address, event, xml, durationMs, error }: LogEntry): void {
  const ending = durationMs === undefined ? '' : ` in ${durationMs.toFixed(1)} ms${error ? `: ${error}` : ''}`;
  console.error(`[${side}] ${operation} at ${address}: ${event}${ending}${xml ? `\n${xml}` : ''}`);
}

/** An interceptor, for a client or a host, that logs calls and their messages with secrets hidden. */
export function logCalls(options: LogOptions = {}): Interceptor {
  refuseUnknownOptions('logCalls', options, ['log', 'messages', 'hide']);
  const { log: write = printEntry, messages = true, hide = [] } = options;
  if (typeof write !== 'function' || !Array.isArray(hide)) {
    throw new ServiceModelError('INVALID_CONFIGURATION', 'logCalls takes a function as log, and a list as hide.');
  }
  const log = (entry: LogEntry): void => {
    try {
      write(entry);
    } catch (error) {
      // A call that has run must not look as if it had failed.
      console.error(`channel-factory: the log of calls failed: ${messageOf(error)}`);
    }
  };
  const redactors = new WeakMap<OperationDescription, (xml: string) => string>();
  const print = (operation: OperationDescription, message: ObservedMessage): string => {
    if (!redactors.has(operation)) redactors.set(operation, createRedactor(operation, hide));
    try {
      return redactors.get(operation)!(message.toXml());
    } catch (error) {
      // The call itself reports a message that cannot be written or read.
      return `(cannot be shown: ${nameOf(error)})`;
    }
  };

  return (call, next) => {
    const about = { side: call.side, operation: call.operation.name, address: hideQuery(call.address) };
    const started = performance.now();
    if (messages)
      call.observe((message) => log({ ...about, event: message.kind, xml: print(call.operation, message) }));
    return next().then(
      (result) => {
        log({ ...about, event: 'succeeded', durationMs: performance.now() - started });
        return result;
      },
      (error) => {
        log({ ...about, event: 'failed', durationMs: performance.now() - started, error: nameOf(error) });
        throw error;
      },
    );
  };
}

function nameOf(error: unknown): string {
  return error instanceof ServiceModelError ? error.code : error instanceof Error ? error.name : typeof error;
}
