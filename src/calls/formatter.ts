// Between an operation's arguments or result and its messages.
import type { MessageDescription, OperationDescription } from '../contract/description.js';
import type { Message } from '../contract/message.js';
import { ServiceModelError } from '../errors.js';
import { andThen, type MaybePromise } from '../maybe-promise.js';
import { headersOf, readHeaderPart, valueHeader, type MessageHeaders } from '../message/headers.js';
import {
  NO_HEADERS,
  createMessage,
  type IncomingMessage,
  type OutgoingHeader,
  type OutgoingMessage,
  type ReceivedHeader,
} from '../message/message.js';
import type { ReadOptions } from '../serialization/index.js';

/** The message for a request's arguments, or for `[result]`. Its values are checked when it is encoded. */
export function formatMessage(
  description: MessageDescription,
  args: readonly unknown[],
  extraHeaders: MessageHeaders | undefined,
): OutgoingMessage {
  const values = description.toValues(args);
  const action = description.action === '*' ? undefined : description.action;
  let headers: readonly OutgoingHeader[] = extraHeaders?.toOutgoing() ?? NO_HEADERS;
  if (description.isUntyped) return untypedMessage(values[0] as Message, description, action, headers);
  if (description.headers.length > 0) {
    const { parts, settings } = description;
    const own = description.headers.map((part, index) => valueHeader(part, values[parts.length + index], settings));
    headers = [...own, ...headers];
  }
  return createMessage(action, { kind: 'values', description, values }, headers);
}

function untypedMessage(
  message: Message,
  { settings }: MessageDescription,
  action: string | undefined,
  extraHeaders: readonly OutgoingHeader[],
): OutgoingMessage {
  if (typeof message?.body !== 'string' || typeof (message.action ?? '') !== 'string') {
    throw new ServiceModelError('INVALID_VALUE', 'A message is { action, body }, with the body as XML text.');
  }
  const body = { kind: 'xml', xml: message.body, isFault: message.isFault === true } as const;
  const headers = [...headersOf(message.headers, settings).toOutgoing(), ...extraHeaders];
  const outgoing = createMessage(message.action ?? action, body, headers);
  if (message.attachments) outgoing.attachments = message.attachments;
  return outgoing;
}

/** A request's arguments, or `[result]` of a reply. */
export function parseMessage(
  description: MessageDescription,
  message: IncomingMessage,
  options?: ReadOptions,
): unknown[] {
  if (description.isUntyped) return untypedArguments(description, message, message.readBodyXml());
  return withHeaderParts(description, message, message.readValues(description, options), options);
}

/** As `parseMessage`, for a large message: if it takes long, other callers get turns and the result is a promise. */
export function parseMessageInSlices(
  description: MessageDescription,
  message: IncomingMessage,
  options?: ReadOptions,
): MaybePromise<unknown[]> {
  if (description.isUntyped) {
    const body = message.readBodyXmlInSlices?.() ?? message.readBodyXml();
    return andThen(body, (xml) => untypedArguments(description, message, xml));
  }
  const body = message.readValuesInSlices?.(description, options) ?? message.readValues(description, options);
  return andThen(body, (values) => withHeaderParts(description, message, values, options));
}

function untypedArguments(description: MessageDescription, message: IncomingMessage, body: string): unknown[] {
  const headers = message.headers.map(({ name, namespace, xml }) => ({ name, namespace, xml }));
  // Whoever asks for the whole message takes on its headers.
  for (const header of message.headers) header.understood = true;
  const { action, isFault, attachments } = message;
  return description.fromValues([{ action, headers, isFault, body, ...(attachments?.length && { attachments }) }]);
}

function withHeaderParts(
  description: MessageDescription,
  message: IncomingMessage,
  values: unknown[],
  options: ReadOptions | undefined,
): unknown[] {
  for (const part of description.headers)
    values.push(readHeaderPart(message.headers, part, description, options?.reading));
  return description.fromValues(values);
}

/** The first header that must be understood and was not. */
export function notUnderstood(headers: readonly ReceivedHeader[]): ReceivedHeader | undefined {
  return headers.length === 0 ? undefined : headers.find((header) => header.mustUnderstand && !header.understood);
}

/** Whether an operation sends or receives a `t.stream`. */
export function hasStream({ request, reply }: OperationDescription): boolean {
  return request.streamIndex !== undefined || reply?.streamIndex !== undefined;
}
