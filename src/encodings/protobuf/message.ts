import type { MessageDescription, QualifiedName } from '../../contract/description.js';
import { expandedName } from '../../contract/names.js';
import { ServiceModelError } from '../../errors.js';
import type { MaybePromise } from '../../maybe-promise.js';
import { writeBody, type EnvelopeWriter } from '../../message/envelope-writer.js';
import type { HttpProperties } from '../../message/http-properties.js';
import {
  NO_HEADERS,
  type IncomingMessage,
  type MessageFault,
  type MessageId,
  type OutgoingBody,
  type OutgoingHeader,
  type ReadOptions,
  type ReceivedHeader,
} from '../../message/message.js';
import { XmlMessage, type EnvelopeFormat } from '../../message/xml-message.js';
import { writeXmlText } from '../../message/xml-text.js';
import { Misfit } from '../../serialization/values/misfit.js';
import { createTextReader, NO_BYTES, quote, readInSlices, type XmlWriter } from '../../xml/index.js';
import type { EncoderSettings } from '../../packet/encoding.js';
import { valuesSerializer, type ValuesSerializer } from './compiler.js';
import { readId, readIndexed, readRecurring, TAGS, type SessionStrings } from './envelope.js';
import { messagesOf } from './layout.js';
import { ProtoReader } from './reader.js';

/** An envelope is read in one go, and has about a dozen fields to choose from. */
const MAX_ENVELOPE_FIELDS = 1024;

/** What the messages of one encoder share. */
export interface MessageContext {
  readonly settings: EncoderSettings;
  readonly format: EnvelopeFormat;
  readonly envelopes: EnvelopeWriter;
  readonly incoming: SessionStrings | undefined;
}

/** The name of the element that a body would start with in XML. */
export function elementOf({ wrapper, parts }: MessageDescription): string | undefined {
  const first = wrapper ?? parts[0];
  return first && expandedName(first);
}

function serializerOf(description: MessageDescription): ValuesSerializer {
  const serializer = valuesSerializer(description);
  if (serializer) return serializer;
  throw new ServiceModelError(
    'DESERIALIZATION_FAILED',
    `The body of ${quote(description.action)} is protobuf, but here it has object references, and so must be XML.`,
  );
}

/** A protobuf envelope that has been read as far as its values. */
export class ProtobufMessage implements IncomingMessage {
  action: string | undefined = undefined;
  to: string | undefined = undefined;
  messageId: MessageId | undefined = undefined;
  relatesTo: MessageId | undefined = undefined;
  replyTo: string | undefined = undefined;
  headers: readonly ReceivedHeader[] = NO_HEADERS;
  isFault = false;
  readonly http: HttpProperties | undefined;
  readonly #context: MessageContext;
  readonly #bytes: Uint8Array;
  #element: string | undefined = undefined;
  #soapBytes: Uint8Array | undefined = undefined;
  /** Set if the body is XML. */
  #soap: XmlMessage | undefined = undefined;
  #start = 0;
  #end = 0;
  /** The latest reader of the values. */
  #reader: ProtoReader | undefined = undefined;

  constructor(bytes: Uint8Array, context: MessageContext, http: HttpProperties | undefined) {
    this.http = http;
    this.#context = context;
    this.#bytes = bytes;
    const reader = new ProtoReader(bytes, context.settings);
    for (let count = 1; reader.position < reader.end; count++) {
      if (count > MAX_ENVELOPE_FIELDS) throw new Misfit(`it has more than ${MAX_ENVELOPE_FIELDS} fields.`);
      this.#readField(reader);
    }
    if (this.#soapBytes) {
      const soap = this.#openSoap();
      this.headers = soap.headers;
      if (this.#end === 0) this.#soap = soap;
      this.isFault = this.#soap?.isFault === true;
    } else if (this.#end === 0) {
      throw new Misfit('it has no body.');
    }
  }

  /** The body came as XML, not as values. */
  get isXml(): boolean {
    return this.#soap !== undefined;
  }

  get weight(): number {
    return this.#soap?.weight ?? this.#bytes.length + (this.#reader?.expanded ?? 0);
  }

  bodyElement(): QualifiedName | undefined {
    if (this.#soap) return this.#soap.bodyElement();
    const element = this.#element ?? '';
    const end = element.startsWith('{') ? element.lastIndexOf('}') : -1;
    return end < 0 ? undefined : { name: element.slice(end + 1), namespace: element.slice(1, end) };
  }

  readValues(description: MessageDescription, options?: ReadOptions): unknown[] {
    if (this.#soap) return this.#soap.readValues(description, options);
    return serializerOf(description).read(this.#openValues());
  }

  readValuesInSlices(description: MessageDescription, options?: ReadOptions): MaybePromise<unknown[]> {
    if (this.#soap) return this.#soap.readValuesInSlices(description, options);
    const reader = this.#openValues();
    return readInSlices(reader, () => serializerOf(description).read(reader));
  }

  readBodyXmlInSlices(): MaybePromise<string> {
    return this.#soap ? this.#soap.readBodyXmlInSlices() : this.readBodyXml();
  }

  readFault(): MessageFault {
    return this.#soap!.readFault();
  }

  readBodyXml(): string {
    if (this.#soap) return this.#soap.readBodyXml();
    return writeXmlText((writer) => writeBody(writer, this.#readBody(), this.#context.format.version));
  }

  toXml(): string {
    const body: OutgoingBody = this.#soap
      ? { kind: 'xml', xml: this.#openSoap().readBodyXml(), isFault: this.isFault }
      : this.#readBody();
    const headers = this.headers.map(({ xml }): OutgoingHeader => ({ write: (to: XmlWriter) => to.writeXml(xml) }));
    const { action, to, messageId, relatesTo, replyTo, http } = this;
    const message = { action, to, messageId, relatesTo, replyTo, http, headers, body };
    return writeXmlText((writer) => this.#context.envelopes.write(writer, message));
  }

  #readField(reader: ProtoReader): unknown {
    const tag = reader.uint32();
    switch (tag) {
      case TAGS.actionIndex:
        return (this.action = readIndexed(reader, this.#context.incoming));
      case TAGS.toIndex:
        return (this.to = readIndexed(reader, this.#context.incoming));
      case TAGS.messageId:
        return (this.messageId = readId(reader));
      case TAGS.relatesTo:
        return (this.relatesTo = readId(reader));
      case TAGS.values:
        this.#start = reader.pass();
        return (this.#end = reader.position);
      case TAGS.action:
        return (this.action = readRecurring(reader, this.#context.incoming));
      case TAGS.to:
        return (this.to = readRecurring(reader, this.#context.incoming));
      case TAGS.messageIdText:
        return (this.messageId = reader.string());
      case TAGS.relatesToText:
        return (this.relatesTo = reader.string());
      case TAGS.replyTo:
        return (this.replyTo = reader.string());
      case TAGS.element:
        return (this.#element = reader.recurringString());
      case TAGS.soap:
        return (this.#soapBytes = reader.blob());
      default:
        return reader.skip(tag);
    }
  }

  #openValues(): ProtoReader {
    return (this.#reader = new ProtoReader(this.#bytes, this.#context.settings, this.#start, this.#end));
  }

  #openSoap(): XmlMessage {
    const { settings, format } = this.#context;
    return new XmlMessage(createTextReader(this.#soapBytes!, settings), format);
  }

  /** The values, by the operation of the contract that they are for: protobuf itself has no names. */
  #readBody(): OutgoingBody {
    const { settings } = this.#context;
    const [description, other] = messagesOf(settings.contract, settings.side).filter(
      (each) =>
        !each.isUntyped &&
        each.action === (this.action ?? '*') &&
        (this.#element === undefined || this.#element === elementOf(each)),
    );
    if (!description || other) {
      throw new ServiceModelError(
        'NOT_SUPPORTED',
        `A protobuf body can be read as XML only through its typed operation, and the contract ${settings.contract.name} has no single one with the action ${quote(this.action ?? '')}. Use an XML encoding for untyped messages.`,
      );
    }
    const values = this.readValues(description);
    if (description.streamIndex !== undefined) values[description.streamIndex] = NO_BYTES;
    return { kind: 'values', description, values };
  }
}
