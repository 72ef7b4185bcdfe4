// The SOAP envelope of one datagram.
import {
  ADDRESSING_NAMESPACES,
  anonymousAddress,
  createTextReader,
  encodeUtf8,
  ENVELOPE_NAMESPACES,
  escapeText,
  quote,
  readElement,
  toUtf8,
  trimWhitespace,
  type XmlElement,
  type XmlReader,
} from '../../src/extension-surface.js';
import { malformed, readBody, writeBody } from './messages.js';
import type { AppSequence, DiscoveryMessage } from './metadata.js';
import { nextSequenceHeader, readSequence } from './sequence.js';
import { DIALECTS, actionOf, type Dialect } from './versions.js';

const QUOTAS = { maxDepth: 32, maxMessageBytes: 256 * 1024 };

/** A datagram that has been read. */
export interface Datagram {
  readonly dialect: Dialect;
  readonly messageId: string;
  readonly relatesTo: string | undefined;
  readonly sequence: AppSequence | undefined;
  readonly message: DiscoveryMessage;
}

/** Makes a datagram with a new MessageID. One that relates to another is its answer. */
export function writeDatagram(
  dialect: Dialect,
  message: DiscoveryMessage,
  relatesTo?: string,
): { bytes: Uint8Array; messageId: string } {
  const messageId = `urn:uuid:${crypto.randomUUID()}`;
  const headers = [
    `<a:Action s:mustUnderstand="1">${actionOf(dialect, message.kind)}</a:Action>`,
    `<a:MessageID>${messageId}</a:MessageID>`,
    relatesTo === undefined ? '' : `<a:RelatesTo>${escapeText(relatesTo)}</a:RelatesTo>`,
    `<a:To s:mustUnderstand="1">${relatesTo === undefined ? dialect.everyone : anonymousOf(dialect)}</a:To>`,
    message.kind === 'Probe' || message.kind === 'Resolve' ? '' : nextSequenceHeader(dialect),
  ];
  const namespaces = `xmlns:s="${ENVELOPE_NAMESPACES.soap12}" xmlns:a="${ADDRESSING_NAMESPACES[dialect.addressing]}"`;
  const content = `<s:Header>${headers.join('')}</s:Header><s:Body>${writeBody(dialect, message)}</s:Body>`;
  return { bytes: encodeUtf8(`<s:Envelope ${namespaces}>${content}</s:Envelope>`), messageId };
}

/** Reads a datagram of either version, and throws if it is not one to act on. */
export function readDatagram(bytes: Uint8Array): Datagram {
  const reader = createTextReader(toUtf8(bytes), QUOTAS);
  expectSoap(reader, 'Envelope');
  reader.readStartElement();
  expectSoap(reader, 'Header');
  const headers = readElement(reader);
  expectSoap(reader, 'Body');
  reader.readStartElement();
  const dialect = Object.values(DIALECTS).find(
    (each) => reader.isStartElement() && reader.namespace === each.namespace,
  );
  if (dialect === undefined) throw malformed(`was expected, but the body holds ${reader.describeNode()}`);

  const addressing = ADDRESSING_NAMESPACES[dialect.addressing];
  const textOf = (name: string, parent = headers): string | undefined => {
    const found = parent.element(name, addressing);
    return found && trimWhitespace(found.text);
  };
  const message = readBody(reader, dialect, textOf('Action'));
  reader.readToEnd();

  const messageId = textOf('MessageID');
  // An answer repeats it, so a long one would make the answer long.
  if (!messageId || messageId.length > 256) throw malformed('needs a MessageID of at most 256 characters');
  for (const replyTo of headers.elements('ReplyTo', addressing)) {
    const address = textOf('Address', replyTo) ?? '';
    if (address !== anonymousOf(dialect)) throw malformed(`has the ReplyTo ${quote(address)}, which is not its sender`);
  }
  const sequence = headers.element('AppSequence', dialect.namespace);
  const unknown = headers
    .elements()
    .find((each) => each.namespace !== addressing && each !== sequence && isVital(each));
  if (unknown) throw malformed(`has the unknown header ${quote(unknown.localName)}, marked mustUnderstand`);
  return { dialect, messageId, relatesTo: textOf('RelatesTo'), sequence: readSequence(sequence), message };
}

function expectSoap(reader: XmlReader, name: string): void {
  if (reader.isStartElement() && reader.localName === name && reader.namespace === ENVELOPE_NAMESPACES.soap12) return;
  throw malformed(`needs a SOAP 1.2 ${name}, but has ${reader.describeNode()}`);
}

function isVital(header: XmlElement): boolean {
  return ['1', 'true'].includes(trimWhitespace(header.attribute('mustUnderstand', ENVELOPE_NAMESPACES.soap12) ?? ''));
}

function anonymousOf({ addressing }: Dialect): string {
  return anonymousAddress({ envelope: 'soap12', addressing });
}
