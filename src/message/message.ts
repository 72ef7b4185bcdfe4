import type {
  MessageDescription,
  MessagePart,
  OperationDescription,
  QualifiedName,
  SerializerSettings,
} from '../contract/description.js';
import type { Attachment } from '../contract/message.js';
import type { MaybePromise } from '../maybe-promise.js';
import type { XmlReader } from '../xml/reader.js';
import type { UniqueId } from '../xml/unique-id.js';
import type { XmlWriter } from '../xml/writer.js';
import type { HttpProperties } from './http-properties.js';
import type { MessageVersion } from './version.js';
import type { Reading } from '../xml/reading.js';

/** A MessageID or RelatesTo. It is text only when it is not a `urn:uuid:`. */
export type MessageId = UniqueId | string;

/** A header on its way out. It writes its whole element. */
export interface OutgoingHeader {
  /** It goes after the addressing headers, where .NET puts Security, rather than before them. */
  readonly isLast?: boolean;
  write(writer: XmlWriter, version: MessageVersion): void;
}

/** A header as it arrived. The addressing headers that the runtime reads itself are not among these. */
export interface ReceivedHeader extends QualifiedName {
  /** It is marked mustUnderstand, and is meant for us rather than for another actor. */
  readonly mustUnderstand: boolean;
  /** Whom it names as its actor, or role. */
  readonly actor?: string | undefined;
  readonly relay?: boolean | undefined;
  /** The whole element, with the namespace declarations that were in scope. */
  readonly xml: string;
  /** Set by whoever acts on the header. */
  understood: boolean;
}

/** A SOAP fault in terms that fit both SOAP versions. */
export interface MessageFault {
  /** The code, then its subcodes. SOAP's own codes have SOAP 1.2's names and an empty namespace. */
  readonly codes: readonly QualifiedName[];
  readonly reason: string;
  /** Of a fault to send, when it is not the default. */
  readonly action?: string | undefined;
  /** A value to send, or the XML inside the detail element. */
  readonly detail?:
    { readonly part: MessagePart; readonly value: unknown; readonly settings: SerializerSettings } | string | undefined;
}

/** What a message carries. Values stay values until the encoder writes them, so any encoding can. */
export type OutgoingBody =
  | { readonly kind: 'values'; readonly description: MessageDescription; readonly values: readonly unknown[] }
  | { readonly kind: 'xml'; readonly xml: string; readonly isFault: boolean }
  | { readonly kind: 'fault'; readonly fault: MessageFault };

/** A message on its way out. */
export interface OutgoingMessage {
  readonly action: string | undefined;
  readonly body: OutgoingBody;
  headers: readonly OutgoingHeader[];
  to: string | undefined;
  /** Only a request that wants a reply has one. */
  messageId: MessageId | undefined;
  relatesTo: MessageId | undefined;
  /** In place of the anonymous address, in a request that wants a reply. */
  replyTo?: string;
  /** They travel beside the envelope, so a layer that protects the envelope does not protect them. */
  attachments?: readonly Attachment[] | undefined;
  http: HttpProperties | undefined;
  /**
   * Writes the envelope in place of `envelopes`, for a layer that signs it. `message` is this one as it leaves.
   * @internal
   */
  readonly seal?: ((message: OutgoingMessage, writer: XmlWriter, envelopes: EnvelopeWriting) => void) | undefined;
}

/**
 * Writes whole envelopes.
 * @internal
 */
export interface EnvelopeWriting {
  write(writer: XmlWriter, message: OutgoingMessage): void;
}

/** How a host reads parameters. */
export interface ReadOptions {
  /** When given, parameters with other names are taken by position, and this is told so. */
  readonly onRenamed?: (sent: string[], expected: string[]) => void;
  /** Whom doubts are reported to, and whether slips are repaired. */
  readonly reading?: Reading | undefined;
}

/** A message that has been read up to its body. The body is read once, by one of the `read` methods. */
export interface IncomingMessage {
  readonly action: string | undefined;
  readonly to: string | undefined;
  readonly messageId: MessageId | undefined;
  readonly relatesTo: MessageId | undefined;
  /** Set only when the sender wants its answer somewhere else than on this connection. */
  readonly replyTo: string | undefined;
  readonly headers: readonly ReceivedHeader[];
  readonly isFault: boolean;
  readonly http: HttpProperties | undefined;
  /** The MIME parts that came beside the envelope. */
  readonly attachments?: readonly Attachment[] | undefined;
  /** Set when the headers could be read but contradict each other or the transport. A host answers with it. */
  readonly violation?: MessageFault | undefined;
  /** Its bytes after decompression, and the memory that reading it has so far made beyond them. */
  readonly weight?: number;
  /** Of a reply: the secrets that the transport sent with its request, to be hidden if the reply quotes them. */
  secrets?: readonly string[] | undefined;
  /** The body's first element, for operations that their action alone does not tell apart. */
  bodyElement(): QualifiedName | undefined;
  /** One value for each of the description's parts. */
  readValues(description: MessageDescription, options?: ReadOptions): unknown[];
  /** `operation` is the one that was called, for an encoding that gives the detail as a value. */
  readFault(operation?: OperationDescription): MessageFault;
  readBodyXml(): string;
  /** As `readValues`, for a large message: if it takes long, the event loop gets turns and the result is a promise. */
  readValuesInSlices?(description: MessageDescription, options?: ReadOptions): MaybePromise<unknown[]>;
  /** The same for `readBodyXml`. */
  readBodyXmlInSlices?(): MaybePromise<string>;
  /** The whole message as XML text, without using up the body. A stream's content is left out. */
  toXml(): string;
  /**
   * A new reader at the start of the envelope, if that came as XML.
   * @internal
   */
  openReader?(): XmlReader;
  /** Lets go of a body that is still arriving and that nobody will read to its end. */
  discard?(): void;
}

/** No headers, shared so that most messages allocate no list. */
export const NO_HEADERS: readonly never[] = Object.freeze([]);

/** Makes a message whose addressing is still to be filled in. */
export function createMessage(
  action: string | undefined,
  body: OutgoingBody,
  headers: readonly OutgoingHeader[] = NO_HEADERS,
): OutgoingMessage {
  return { action, body, headers, to: undefined, messageId: undefined, relatesTo: undefined, http: undefined };
}

/** Whether the body is a SOAP fault. */
export function isFaultBody(body: OutgoingBody): boolean {
  return body.kind === 'fault' || (body.kind === 'xml' && body.isFault);
}
