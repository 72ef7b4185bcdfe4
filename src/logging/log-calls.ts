import type { Interceptor, ObservedMessage } from '../calls/interceptor.js';
import type { CallTarget } from '../calls/outgoing-call.js';
import type { OperationDescription } from '../contract/description.js';
import { refuseUnknownOptions, ServiceModelError } from '../errors.js';
import { printEntry } from '../reporting/console.js';
import { notify } from '../reporting/hooks.js';
import { textOf } from '../reporting/observed-bytes.js';
import { printable, printableLines } from '../reporting/printable.js';
import { secretsOf } from '../reporting/secrets.js';
import { createRedactor, shownAddress, type Redactor } from './redaction.js';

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

/** Hiding the secrets of a longer message would hold up other calls. */
const MAX_LOGGED_BYTES = 512 * 1024;
const MAX_LOGGED_TAGS = 16_384;

function isTooLongToLog(xml: string): boolean {
  return xml.length > MAX_LOGGED_BYTES || xml.split('<', MAX_LOGGED_TAGS + 2).length > MAX_LOGGED_TAGS + 1;
}

function logToConsole({ side, operation, address, event, xml, durationMs, error }: LogEntry): void {
  const ending = durationMs === undefined ? '' : ` in ${durationMs.toFixed(1)} ms${error ? `: ${error}` : ''}`;
  printEntry(`[${side}] ${operation} at ${address}: ${event}${ending}`, xml);
}

/** An interceptor, for a client or a host, that logs calls and their messages with secrets hidden. */
export function logCalls(options: LogOptions = {}): Interceptor {
  refuseUnknownOptions('logCalls', options, ['log', 'messages', 'hide']);
  const { log: write = logToConsole, messages = true, hide = [] } = options;
  if (typeof write !== 'function' || !Array.isArray(hide)) {
    throw new ServiceModelError('INVALID_CONFIGURATION', 'logCalls takes a function as log, and a list as hide.');
  }
  const log = (entry: LogEntry): void => notify("logCalls' log", write, entry);
  const redactors = new WeakMap<OperationDescription, Redactor>();
  const print = (operation: OperationDescription, message: ObservedMessage, secrets: string[]): string => {
    if (!redactors.has(operation)) redactors.set(operation, createRedactor(operation, hide));
    try {
      const xml = message.toXmlWithin ? message.toXmlWithin(MAX_LOGGED_BYTES) : message.toXml();
      if (xml === undefined || isTooLongToLog(xml)) {
        return `(cannot be shown: the log takes ${MAX_LOGGED_BYTES} bytes and ${MAX_LOGGED_TAGS} tags)`;
      }
      return printableLines(redactors.get(operation)!(xml, message.kind, secrets));
    } catch (error) {
      // The call itself reports a message that cannot be written or read.
      return `(cannot be shown: ${nameOf(error)})`;
    }
  };

  return (call, next) => {
    const about = {
      side: call.side,
      operation: printable(call.operation.name),
      address: printable(shownAddress(call.address)),
    };
    const started = performance.now();
    const secrets = secretsOf({ address: call.address, options: {} }, [call.httpHeaders.authorization].flat()[0]);
    secrets.push(...((call.channel as CallTarget | undefined)?.secretsFor?.(call.address) ?? []));
    let lastShown: ObservedMessage['kind'] | undefined;
    const show = (message: ObservedMessage): void => {
      secrets.unshift(...(message.secrets?.() ?? []));
      log({ ...about, event: (lastShown = message.kind), xml: print(call.operation, message, secrets) });
    };
    if (messages) call.observe(show);
    return next().then(
      (result) => {
        log({ ...about, event: 'succeeded', durationMs: performance.now() - started });
        return result;
      },
      (error) => {
        // A reply that was too broken to become a message has not been shown yet.
        const text = lastShown === 'request' && call.side === 'client' && error?.reply && textOf(error.reply);
        if (text) show({ kind: 'reply', action: undefined, toXml: () => text });
        log({ ...about, event: 'failed', durationMs: performance.now() - started, error: nameOf(error) });
        throw error;
      },
    );
  };
}

function nameOf(error: unknown): string {
  const name = error instanceof ServiceModelError ? error.code : error instanceof Error ? error.name : typeof error;
  return printable(String(name));
}
