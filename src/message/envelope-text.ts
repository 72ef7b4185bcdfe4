// Whole messages as XML text, for layers and encodings that are written outside the library.
import type { DataType } from '../contract/data-type.js';
import { PLAIN_SETTINGS } from '../contract/known-types.js';
import type { MessageHeader } from '../contract/message.js';
import { ServiceModelError } from '../errors.js';
import { createTextReader } from '../xml/index.js';
import { EnvelopeWriter } from './envelope-writer.js';
import { headersOf, MessageHeaders } from './headers.js';
import type { HttpProperties } from './http-properties.js';
import type { IncomingMessage, OutgoingMessage } from './message.js';
import { soapNames } from './soap-names.js';
import type { MessageVersion } from './version.js';
import { XmlMessage } from './xml-message.js';
import { writeXmlText } from './xml-text.js';

const writers = new WeakMap<MessageVersion, EnvelopeWriter>();

/** The limits for reading an envelope, as a binding or an encoder's settings have them, and what came beside it. */
export interface EnvelopeOptions {
  readonly maxMessageBytes: number;
  readonly maxDepth: number;
  /** For a version without addressing, whose envelope names no action. */
  readonly action?: string | undefined;
  readonly http?: HttpProperties | undefined;
}

/** A message's whole SOAP envelope. It throws `INVALID_VALUE` if a value does not fit its descriptor. */
export function envelopeToXml(message: OutgoingMessage, version: MessageVersion): string {
  const envelopes = writers.get(version) ?? new EnvelopeWriter(version);
  writers.set(version, envelopes);
  return writeXmlText((writer) => envelopes.write(writer, message));
}

/** The message in a SOAP envelope, read as far as its body. */
export function envelopeFromXml(xml: string, version: MessageVersion, options: EnvelopeOptions): IncomingMessage {
  const limit = options.maxMessageBytes;
  if (xml.length > limit) {
    throw new ServiceModelError('QUOTA_EXCEEDED', `An envelope has more than ${limit} bytes. Raise maxMessageBytes.`);
  }
  const message = new XmlMessage(createTextReader(xml, options), { version, names: soapNames(version) });
  message.http = options.http;
  if (version.addressing === 'none') message.takeTransportAction(options.action);
  return message;
}

/** The message with one more SOAP header. */
export function withHeader(message: OutgoingMessage, header: MessageHeader): OutgoingMessage {
  return { ...message, headers: [...message.headers, ...headersOf([header], PLAIN_SETTINGS).toOutgoing()] };
}

/** The value of a received header, as a string unless `type` is given. It counts as understood from then on. */
export function headerOf<T = string>(
  message: IncomingMessage,
  name: string,
  namespace: string,
  type?: DataType<T>,
): T | undefined {
  return new MessageHeaders(PLAIN_SETTINGS, message.headers).get(name, namespace, type);
}
