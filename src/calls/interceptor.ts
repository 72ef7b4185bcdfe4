import type { OperationDescription } from '../contract/description.js';
import type { Attachment } from '../contract/message.js';
import type { Packet } from '../packet/packet.js';
import { ServiceModelError } from '../errors.js';
import { EnvelopeWriter } from '../message/envelope-writer.js';
import type { MessageHeaders } from '../message/headers.js';
import type { HttpHeaders } from '../message/http-properties.js';
import { isFaultBody, type IncomingMessage, type OutgoingMessage } from '../message/message.js';
import type { MessageVersion } from '../message/version.js';
import { writeXmlText, writeXmlTextWithin } from '../message/xml-text.js';
import { notify } from '../reporting/hooks.js';
import { observedBytes, textOf, type ObservedBytes } from '../reporting/observed-bytes.js';
import type { XmlWriter } from '../xml/index.js';
import type { OperationContext } from './context.js';
import { adoptSource } from './stream-source.js';

/** A call as an interceptor sees it. To change it, pass `next` a copy: `next({ ...call, args })`. */
export interface Call {
  /** `client` where the call is made and `host` where it is handled, also for a callback. */
  readonly side: 'client' | 'host';
  readonly operation: OperationDescription;
  readonly args: readonly unknown[];
  /** A client's interceptor may replace it, to send the call elsewhere. */
  readonly address: string;
  /** The request's SOAP headers. */
  readonly headers: MessageHeaders;
  /** The reply's SOAP headers. On a client they are there once `next` has settled. */
  readonly replyHeaders: MessageHeaders;
  /** The request's HTTP headers: on a client, those to add. Other transports do not send them. */
  readonly httpHeaders: HttpHeaders;
  /** The reply's HTTP headers: on a host, those to add. */
  readonly replyHttpHeaders: HttpHeaders;
  /** The request's MIME attachments: on a client, those to send beside the ones that its values make. */
  readonly attachments: Attachment[];
  /** The reply's MIME attachments: on a host, those to add. On a client they are there once `next` has settled. */
  readonly replyAttachments: Attachment[];
  readonly signal: AbortSignal | undefined;
  /** On a client, the time allowed for each use of `next`. */
  readonly timeoutMs: number | undefined;
  /** On a host, what the handler gets. */
  readonly context: OperationContext | undefined;
  /** On a client, the same object for every call of one channel: a key for an interceptor's own state. */
  readonly channel: object | undefined;
  /** The call blocks its thread, so nothing that needs the event loop can happen before it ends. */
  readonly isBlocking: boolean;
  /** Shows `observer` the call's request and reply as messages. */
  observe(observer: (message: ObservedMessage) => void): void;
  /** Shows `observer` the exact bytes of the call's request and reply, also of a reply that cannot be read. */
  observeBytes(observer: (message: ObservedBytes) => void): void;
  /** Waits, on a blocking channel too. It ends early with ABORTED if the call's signal or channel is aborted. */
  delay(ms: number): Promise<void>;
}

/** A message that passes an interceptor's observer. */
export interface ObservedMessage {
  readonly kind: 'request' | 'reply' | 'fault';
  readonly action: string | undefined;
  /**
   * The envelope as XML text, whatever the encoding. A received one may hold the caller's credentials, and is given as
   * it came if it is text that is not well formed.
   */
  toXml(): string;
  /**
   * As `toXml`, but undefined for a message of more than `maxBytes`, and without the time that its XML would take.
   * @internal
   */
  toXmlWithin?(maxBytes: number): string | undefined;
  /**
   * What the transport sent with the request, for a log to hide.
   * @internal
   */
  secrets?(): readonly string[] | undefined;
}

/**
 * Wraps a call, on a client or a host. It returns the result: from `next`, or one of its own.
 *
 * On a blocking channel `next` gives a promise that is settled already and calls back at once. An interceptor that
 * chains with `then`, `catch` and `finally` therefore works in every call style; an `async` one is refused there.
 */
export type Interceptor = (call: Call, next: (call?: Call) => Promise<unknown>) => unknown;

/** Runs a call through the interceptors, first one outermost. `settle` turns an outcome into this style's promise. */
export function intercept(
  interceptors: readonly Interceptor[],
  call: Call,
  last: (call: Call) => unknown,
  settle: (action: () => unknown) => Promise<unknown>,
): Promise<unknown> {
  const { request, reply } = call.operation;
  const run = (index: number, current: Call): Promise<unknown> => {
    const interceptor = interceptors[index];
    // An interceptor may bring a stream of its own, which the next may hold for a while.
    adoptSource(request, current.args);
    const outcome = settle(() =>
      interceptor ? interceptor(current, (next = current) => run(index + 1, next)) : last(current),
    );
    return reply?.streamIndex === undefined
      ? outcome
      : outcome.then((result) => (adoptSource(reply, [result]), result));
  };
  return run(0, call);
}

/** Checks the value of an `interceptors` option. */
export function checkInterceptors(option: string, value: readonly Interceptor[] = []): readonly Interceptor[] {
  if (Array.isArray(value) && value.every((each) => typeof each === 'function')) return [...value];
  throw new ServiceModelError('INVALID_CONFIGURATION', `${option} must be an array of (call, next) functions.`);
}

/** What `call.observe` takes. */
export type Observer<Shown = ObservedMessage> = (message: Shown) => void;

/** Shows a message to observers, none of which can change what becomes of it. */
export function showTo<Shown>(observers: readonly Observer<Shown>[] | undefined, describe: () => Shown): void {
  if (!observers?.length) return;
  const message = describe();
  for (const observer of observers) notify('An observer of messages', observer, message);
}

/** A received message, for observers. */
export function observedIncoming(
  kind: 'request' | 'reply',
  message: IncomingMessage,
  packet?: Packet,
): ObservedMessage {
  function toXml(): string {
    try {
      return message.toXml();
    } catch (error) {
      const text = packet && textOf(observedBytes(kind, packet));
      if (text === undefined) throw error;
      return text;
    }
  }
  const toXmlWithin = (maxBytes: number): string | undefined =>
    (message.weight ?? 0) > maxBytes ? undefined : toXml();
  return {
    kind: message.isFault ? 'fault' : kind,
    action: message.action,
    toXml,
    toXmlWithin,
    secrets: () => packet?.secrets,
  };
}

/** A message about to be sent, for observers. */
export function observedOutgoing(
  kind: 'request' | 'reply',
  message: OutgoingMessage,
  version: MessageVersion,
): ObservedMessage {
  // A copy, so that it shows the message as it is now, whenever it is asked.
  const shown = { ...message, body: withoutStream(message.body) };
  const write = (writer: XmlWriter): void => new EnvelopeWriter(version).write(writer, shown);
  return {
    kind: isFaultBody(message.body) ? 'fault' : kind,
    action: message.action,
    toXml: () => writeXmlText(write),
    toXmlWithin: (maxBytes) => writeXmlTextWithin(maxBytes, write),
  };
}

function withoutStream(body: OutgoingMessage['body']): OutgoingMessage['body'] {
  if (body.kind !== 'values' || body.description.streamIndex === undefined) return body;
  return { ...body, values: body.values.with(body.description.streamIndex, new Uint8Array(0)) };
}
