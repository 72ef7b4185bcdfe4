// An envelope as Message security sees it: its headers as a tree, and its body still unread, since that may be large.
import type { IncomingMessage } from '../../../message/message.js';
import { soapNames } from '../../../message/soap-names.js';
import type { MessageVersion } from '../../../message/version.js';
import { createTextReader, qualify, readElement, XmlElement, type XmlReader } from '../../../xml/index.js';
import { invalidSecurity } from '../names.js';
import { FRAMEWORK_SPELLING } from '../xml/framework-text.js';
import type { ProtectionRules } from './rules.js';

/** The headers are searched, digested and copied in one step, before their sender is known. */
const MAX_HEADER_WEIGHT = 2 * 1024 * 1024;

/** An envelope that has been read as far as the start tag of its Body. */
export interface Envelope {
  /** On that start tag. */
  readonly reader: XmlReader;
  /** These two are start tags alone. */
  readonly root: XmlElement;
  readonly body: XmlElement;
  readonly header: XmlElement | undefined;
}

/** Reads a received message from its start again. Its own reader is left where it is. */
export function readEnvelope(message: IncomingMessage, { version, limits }: ProtectionRules): Envelope {
  const reader = message.openReader?.() ?? createTextReader(message.toXml(), limits);
  reader.spelling = FRAMEWORK_SPELLING;
  const { weight } = reader;
  const envelope = openEnvelope(reader, version);
  if (reader.position + reader.weight - weight <= MAX_HEADER_WEIGHT) return envelope;
  throw invalidSecurity(`The headers of a signed message may take at most ${MAX_HEADER_WEIGHT} bytes.`);
}

/** The same, from a reader at the start of a document. */
export function openEnvelope(reader: XmlReader, version: MessageVersion): Envelope {
  const names = soapNames(version);
  if (!reader.isStartElement(names.Envelope)) throw invalidSecurity('The message is in the other version of SOAP.');
  const root = new XmlElement(reader, undefined);
  reader.readStartElement();
  const header = reader.isStartElement(names.Header)
    ? reader.limitNodes('the SOAP headers', () => readElement(reader))
    : undefined;
  if (!reader.isStartElement(names.Body)) throw invalidSecurity('The message has no Body after its Header.');
  return { reader, root, header, body: new XmlElement(reader, root) };
}

/** Takes a reader from the start of an envelope to the start of its Body. */
export function moveToBody(reader: XmlReader, version: MessageVersion): XmlReader {
  reader.readStartElement();
  if (reader.isStartElement(soapNames(version).Header)) reader.skip();
  reader.moveToContent();
  return reader;
}

/** The end tag of an element. */
export function endTagOf({ prefix, localName }: Pick<XmlElement, 'prefix' | 'localName'>): string {
  return `</${qualify(prefix, localName)}>`;
}
