import type { ContractDescription } from '../../contract/description.js';
import { ServiceModelError } from '../../errors.js';
import { EnvelopeWriter } from '../../message/envelope-writer.js';
import {
  createMessage,
  isFaultBody,
  type IncomingMessage,
  type OutgoingBody,
  type OutgoingMessage,
} from '../../message/message.js';
import { soapNames } from '../../message/soap-names.js';
import type { MessageVersion } from '../../message/version.js';
import type { EnvelopeFormat } from '../../message/xml-message.js';
import { Misfit } from '../../serialization/values/misfit.js';
import { createTextWriter } from '../../xml/index.js';
import { PROTOBUF_TYPE, parseContentType } from '../../packet/content-type.js';
import type { EncoderSettings, MessageEncoder, MessageEncoding } from '../../packet/encoding.js';
import type { Packet } from '../../packet/packet.js';
import { checkContract } from './check.js';
import { valuesSerializer } from './compiler.js';
import { SessionStrings, TAGS, writeId, writeRecurring } from './envelope.js';
import { elementOf, ProtobufMessage, type MessageContext } from './message.js';
import { ProtoWriter } from './writer.js';

const NO_BODY: OutgoingBody = { kind: 'xml', xml: '', isFault: false };

function accepts(contentType: string): boolean {
  return contentType === PROTOBUF_TYPE || parseContentType(contentType).mediaType === PROTOBUF_TYPE;
}

/** Values as protobuf in a small envelope, for when both ends are this library. */
export function protobufEncoding(version: MessageVersion): MessageEncoding {
  const envelopes = new EnvelopeWriter(version);
  const format = { version, names: soapNames(version) };
  const checked = new WeakSet<ContractDescription>();
  return {
    name: 'protobuf',
    version,
    contentType: () => PROTOBUF_TYPE,
    accepts,
    checkContract(contract) {
      if (!checked.has(contract)) checkContract(contract);
      checked.add(contract);
    },
    createEncoder: (settings) => new ProtobufEncoder(envelopes, format, settings),
  };
}

class ProtobufEncoder implements MessageEncoder, MessageContext {
  readonly envelopes: EnvelopeWriter;
  readonly format: EnvelopeFormat;
  readonly settings: EncoderSettings;
  readonly incoming: SessionStrings | undefined;
  readonly #outgoing: SessionStrings | undefined;
  readonly #isAddressed: boolean;
  /** The ids, or else the packets, of requests that came as XML. Their senders may have no contract to read values by. */
  #xmlRequests: WeakSet<object> | undefined = undefined;

  constructor(envelopes: EnvelopeWriter, format: EnvelopeFormat, settings: EncoderSettings) {
    this.envelopes = envelopes;
    this.format = format;
    this.settings = settings;
    this.incoming = settings.inSession ? new SessionStrings() : undefined;
    this.#outgoing = settings.inSession ? new SessionStrings() : undefined;
    this.#isAddressed = format.version.addressing !== 'none';
  }

  encode(message: OutgoingMessage, request?: Packet): Packet {
    const { action, body, headers, messageId, relatesTo, replyTo } = message;
    if (this.settings.streamsOutgoing) refuseStream(body);
    const to = this.#isAddressed ? message.to : undefined;
    const answersXml = this.#xmlRequests?.has(typeof relatesTo === 'object' ? relatesTo : request!);
    const serializer = body.kind === 'values' && !answersXml ? valuesSerializer(body.description) : null;
    // First, so that the two writers take turns with one slab.
    const soap = serializer && headers.length === 0 ? undefined : this.#soapOf(message, serializer ? NO_BODY : body);

    const strings = this.#outgoing;
    const writer = new ProtoWriter();
    const isNewAction = action !== undefined && writeRecurring(writer, TAGS.action, TAGS.actionIndex, action, strings);
    const isNewTo = to !== undefined && writeRecurring(writer, TAGS.to, TAGS.toIndex, to, strings);
    if (messageId !== undefined) writeId(writer, TAGS.messageId, TAGS.messageIdText, messageId);
    if (relatesTo !== undefined) writeId(writer, TAGS.relatesTo, TAGS.relatesToText, relatesTo);
    if (replyTo !== undefined) writeText(writer, TAGS.replyTo, replyTo);
    if (soap) {
      writer.uint32(TAGS.soap);
      writer.blob(soap);
    }
    if (serializer && body.kind === 'values') {
      if (this.settings.contract.dispatchBy === 'body') writeText(writer, TAGS.element, elementOf(body.description));
      writer.uint32(TAGS.values);
      const mark = writer.begin();
      serializer.write(writer, body.values);
      writer.end(mark);
    }
    // Only now is it sure that the peer will see them.
    if (isNewAction) strings?.add(action);
    if (isNewTo) strings?.add(to);
    return {
      body: writer.finish(),
      contentType: PROTOBUF_TYPE,
      soapAction: undefined,
      isFault: isFaultBody(body),
      http: message.http,
    };
  }

  decode(packet: Packet, bytes: Uint8Array): IncomingMessage {
    if (packet.contentType !== undefined && !accepts(packet.contentType)) {
      throw new ServiceModelError(
        'BINDING_MISMATCH',
        `The peer sent ${packet.contentType}, but this binding's encoding is protobuf. Give both sides one encoding.`,
      );
    }
    try {
      const message = new ProtobufMessage(bytes, this, packet.http);
      const { isXml, messageId } = message;
      if (isXml) (this.#xmlRequests ??= new WeakSet()).add(typeof messageId === 'object' ? messageId : packet);
      return message;
    } catch (cause) {
      if (!(cause instanceof Misfit)) throw cause;
      throw new ServiceModelError('PROTOCOL_ERROR', `It is not a protobuf envelope: ${cause.message}`, { cause });
    }
  }

  /** Headers, and a body that is not protobuf, as a SOAP envelope without addressing. */
  #soapOf({ headers }: OutgoingMessage, body: OutgoingBody): Uint8Array {
    const writer = createTextWriter();
    this.envelopes.write(writer, createMessage(undefined, body, headers));
    return writer.finish();
  }
}

function refuseStream(body: OutgoingBody): void {
  if (body.kind !== 'values' || body.description.streamIndex === undefined) return;
  throw new ServiceModelError(
    'NOT_SUPPORTED',
    'The protobuf encoding sends a t.stream only whole. Use transferMode "buffered", or an XML encoding.',
  );
}

function writeText(writer: ProtoWriter, tag: number, text: string | undefined): void {
  if (text === undefined) return;
  writer.uint32(tag);
  writer.string(text);
}
