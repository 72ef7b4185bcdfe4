import type { MessageDescription, QualifiedName } from '../contract/description.js';
import type { Attachment } from '../contract/message.js';
import { ServiceModelError } from '../errors.js';
import type { MaybePromise } from '../maybe-promise.js';
import { bodySerializer } from '../serialization/index.js';
import { readContentXml, readInSlices, thenRead, type XmlReader } from '../xml/index.js';
import { readFault } from './fault-xml.js';
import type { HttpProperties } from './http-properties.js';
import {
  NO_HEADERS,
  type IncomingMessage,
  type MessageFault,
  type MessageId,
  type ReadOptions,
  type ReceivedHeader,
} from './message.js';
import { soapNames, type SoapNames } from './soap-names.js';
import { addressingFault } from './standard-faults.js';
import { ENVELOPE_NAMESPACES, anonymousAddress, isOurRole, type MessageVersion } from './version.js';

/** Every header costs an object and a copy, which a message of tiny ones would multiply. */
const MAX_HEADERS = 1024;

/** What reading an envelope of one version needs. */
export interface EnvelopeFormat {
  readonly version: MessageVersion;
  readonly names: SoapNames;
}

/** A SOAP envelope that has been read as far as its body. */
export class XmlMessage implements IncomingMessage {
  action: string | undefined = undefined;
  to: string | undefined = undefined;
  messageId: MessageId | undefined = undefined;
  relatesTo: MessageId | undefined = undefined;
  replyTo: string | undefined = undefined;
  headers: readonly ReceivedHeader[] = NO_HEADERS;
  violation: MessageFault | undefined = undefined;
  http: HttpProperties | undefined = undefined;
  attachments: readonly Attachment[] | undefined = undefined;
  /** Of all its attachments together. */
  attachedBytes = 0;
  readonly isFault: boolean;
  readonly #reader: XmlReader;
  readonly #format: EnvelopeFormat;

  constructor(reader: XmlReader, format: EnvelopeFormat) {
    const { names } = format;
    this.#reader = reader;
    this.#format = format;
    if (!reader.isStartElement(names.Envelope)) throw wrongEnvelope(reader, format.version);
    reader.readStartElement();
    if (reader.isStartElement(names.Header)) reader.limitNodes('the SOAP headers', () => this.#readHeaders());
    if (!reader.isStartElement(names.Body)) {
      throw new ServiceModelError('PROTOCOL_ERROR', `Expected the SOAP Body, but found ${reader.describeNode()}.`);
    }
    reader.readStartElement();
    this.isFault = reader.isStartElement(names.Fault);
  }

  get weight(): number {
    return this.#reader.weight + this.attachedBytes;
  }

  /** Takes the action that came beside the envelope, as HTTP's SOAPAction or `action` parameter. */
  takeTransportAction(action: string | undefined): void {
    if (this.#format.version.addressing === 'none') this.action = action;
    else if (action && this.action !== undefined && action !== this.action) {
      this.#violate(`The HTTP action "${action}" differs from the Action header "${this.action.slice(0, 400)}".`);
    }
  }

  bodyElement(): QualifiedName | undefined {
    const reader = this.#reader;
    return reader.isStartElement() ? { name: reader.localName, namespace: reader.namespace } : undefined;
  }

  readValues(description: MessageDescription, options?: ReadOptions): unknown[] {
    const values = bodySerializer(description).read(this.#reader, options);
    this.#reader.readToEnd();
    return values;
  }

  readValuesInSlices(description: MessageDescription, options?: ReadOptions): MaybePromise<unknown[]> {
    return this.#readInSlices(() => bodySerializer(description).read(this.#reader, options));
  }

  readBodyXmlInSlices(): MaybePromise<string> {
    return this.#readInSlices(() => readContentXml(this.#reader));
  }

  readFault(): MessageFault {
    return readFault(this.#reader, this.#format.names);
  }

  readBodyXml(): string {
    const xml = readContentXml(this.#reader);
    this.#reader.readToEnd();
    return xml;
  }

  toXml(): string {
    return this.openReader().readOuterXml();
  }

  openReader(): XmlReader {
    return this.#reader.reopen();
  }

  #readInSlices<T>(readBody: () => T): MaybePromise<T> {
    const reader = this.#reader;
    const readRest = (body: T): T =>
      thenRead(
        () => reader.readToEndOrPause(),
        () => body,
      );
    return readInSlices(reader, () => thenRead(readBody, readRest));
  }

  #readHeaders(): void {
    const reader = this.#reader;
    const addressed = this.#format.version.addressing !== 'none';
    let headers: ReceivedHeader[] | undefined;
    reader.readStartElement();
    while (reader.isStartElement()) {
      if (addressed && this.#readAddressingHeader()) continue;
      if ((headers ??= []).push(readHeader(reader, this.#format)) > MAX_HEADERS) {
        throw new ServiceModelError('QUOTA_EXCEEDED', `A message may have at most ${MAX_HEADERS} headers.`);
      }
    }
    if (reader.nodeType !== 'endElement') {
      throw new ServiceModelError('PROTOCOL_ERROR', `The SOAP Header holds ${reader.describeNode()}.`);
    }
    reader.readEndElement();
    if (headers) this.headers = headers;
  }

  #readAddressingHeader(): boolean {
    const reader = this.#reader;
    const { names } = this.#format;
    if (reader.isStartElement(names.Action)) {
      this.action = this.#once('Action', this.action, reader.readSymbol());
    } else if (reader.isStartElement(names.MessageID)) {
      this.messageId = this.#once('MessageID', this.messageId, reader.readUniqueId());
    } else if (reader.isStartElement(names.RelatesTo)) {
      const id = reader.readUniqueId();
      this.relatesTo ??= id;
    } else if (reader.isStartElement(names.ReplyTo)) {
      this.#readReplyTo();
    } else if (reader.isStartElement(names.To)) {
      this.to = this.#once('To', this.to, reader.readSymbol());
    } else {
      return false;
    }
    return true;
  }

  #readReplyTo(): void {
    const reader = this.#reader;
    reader.readStartElement();
    while (reader.moveToContent() !== 'endElement') {
      if (!reader.isStartElement(this.#format.names.Address)) {
        reader.skip();
        continue;
      }
      const address = reader.readSymbol();
      if (address !== ANONYMOUS[this.#format.version.addressing]) this.replyTo = address;
    }
    reader.readEndElement();
  }

  #once<T>(name: string, earlier: T | undefined, value: T): T {
    if (earlier !== undefined) this.#violate(`The message has more than one ${name} header.`);
    return earlier ?? value;
  }

  #violate(reason: string): void {
    this.violation ??= addressingFault('InvalidAddressingHeader', reason, this.#format.version);
  }
}

const ANONYMOUS = Object.fromEntries(
  (['addressing10', 'august2004'] as const).map((addressing) => [
    addressing,
    anonymousAddress({ envelope: 'soap12', addressing }),
  ]),
);

/** Reads the header that the reader is on. */
export function readHeader(reader: XmlReader, { version, names }: EnvelopeFormat): ReceivedHeader {
  const { localName: name, namespace } = reader;
  const actor = reader.getAttribute(version.envelope === 'soap11' ? names.actor : names.role);
  const relay = reader.getBooleanAttribute(names.relay);
  const mustUnderstand = reader.getBooleanAttribute(names.mustUnderstand) === true && isOurRole(actor);
  // The other addressing headers, such as From, ask nothing of a receiver that answers on the same connection.
  const understood = namespace === names.Action.namespace;
  return { name, namespace, mustUnderstand, actor, relay, understood, xml: reader.readOuterXml() };
}

/** Opens a reply. A fault may be in the other SOAP version, as from a gateway, or from a stack that always uses 1.1. */
export function openReply(reader: XmlReader, format: EnvelopeFormat): XmlMessage {
  const envelope = otherEnvelope(format.version);
  if (reader.namespace !== ENVELOPE_NAMESPACES[envelope]) return new XmlMessage(reader, format);
  const version = { ...format.version, envelope } as const;
  const open = (): XmlMessage => new XmlMessage(reader.reopen(), { version, names: soapNames(version) });
  const message = open();
  const fault = message.isFault ? message.readFault() : undefined;
  if (fault && fault.codes[0]?.name !== 'VersionMismatch') return open();
  throw wrongEnvelope(reader, format.version);
}

function otherEnvelope({ envelope }: MessageVersion): MessageVersion['envelope'] {
  return envelope === 'soap11' ? 'soap12' : 'soap11';
}

function wrongEnvelope(reader: XmlReader, version: MessageVersion): ServiceModelError {
  const other = otherEnvelope(version);
  if (reader.nodeType !== 'element' || reader.namespace !== ENVELOPE_NAMESPACES[other]) {
    return new ServiceModelError('PROTOCOL_ERROR', `Expected a SOAP envelope, but found ${reader.describeNode()}.`);
  }
  return new ServiceModelError(
    'BINDING_MISMATCH',
    other === 'soap11'
      ? 'The peer speaks SOAP 1.1, but this binding speaks SOAP 1.2. Use basicHttpBinding.'
      : 'The peer speaks SOAP 1.2, but this binding speaks SOAP 1.1. Use wsHttpBinding.',
  );
}
