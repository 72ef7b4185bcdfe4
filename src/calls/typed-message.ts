// The body and the headers of a `t.message`, as values.
import { hasKind, isDataType } from '../contract/checks.js';
import type { DataType, Typed } from '../contract/data-type.js';
import type { MessageDescription, MessagePart } from '../contract/description.js';
import { PLAIN_SETTINGS } from '../contract/known-types.js';
import type { MessageContract } from '../contract/message-contract.js';
import type { Attachment, Message } from '../contract/message.js';
import { expandedName, rootElementOf } from '../contract/names.js';
import { operation, param } from '../contract/operation.js';
import { serviceContract } from '../contract/service-contract.js';
import { refuseUnknownOptions, ServiceModelError } from '../errors.js';
import { writeBody } from '../message/envelope-writer.js';
import { headersOf, MessageHeaders } from '../message/headers.js';
import type { OutgoingHeader, ReceivedHeader } from '../message/message.js';
import { soapNames } from '../message/soap-names.js';
import { ENVELOPE_NAMESPACES, SOAP12_ADDRESSING10 } from '../message/version.js';
import { readHeader, XmlMessage } from '../message/xml-message.js';
import { openFragment, writeXmlText } from '../message/xml-text.js';
import { unescapeAction } from '../packet/content-type.js';
import { createTextReader } from '../xml/index.js';
import { errorOfFault } from './faults.js';
import { formatMessage, parseMessage } from './formatter.js';

/** Where a value stands in a message's body. */
export interface BodyOptions {
  /** The name of the value's element. Default: its type's, as in .NET. A `messageContract` has its own. */
  readonly name?: string;
  /** The namespace of that element. For a `messageContract`, of all that names none, and `http://tempuri.org/` by default. */
  readonly namespace?: string;
  /** Subtypes that the value may hold, beyond those that its descriptor knows. */
  readonly knownTypes?: readonly DataType[];
}

/** Headers are written in one SOAP version, and sending turns them into the binding's. */
const FORMAT = { version: SOAP12_ADDRESSING10, names: /* @__PURE__ */ soapNames(SOAP12_ADDRESSING10) };

/** Compiling a serializer costs far more than using it, so each type keeps its last. */
const described = /* @__PURE__ */ new WeakMap<object, BodyOptions & { description: MessageDescription }>();

function describe(user: string, type: unknown, options: BodyOptions = {}): MessageDescription {
  refuseUnknownOptions(user, options, ['name', 'namespace', 'knownTypes']);
  const isWhole = hasKind(type, 'messageContract');
  if (!isWhole && (!isDataType(type) || type.kind === 'stream')) {
    throw invalid(`${user} needs a descriptor, such as a dataContract or a messageContract. A stream is t.bytes here.`);
  }
  if (isWhole && options.name !== undefined) throw invalid(`${user} takes no name for a messageContract.`);
  const { name, namespace, knownTypes } = options;
  const last = described.get(type as object);
  if (last && last.name === name && last.namespace === namespace && last.knownTypes === knownTypes) {
    return last.description;
  }
  const root: Partial<MessagePart> = isWhole ? {} : rootElementOf(type as DataType);
  const element = isWhole ? {} : { name: name ?? root.name, namespace: namespace ?? root.namespace };
  const only = operation({ style: 'bare', params: [param('body', type as DataType | MessageContract, element)] });
  const contract = serviceContract({
    name: user,
    namespace: isWhole ? namespace : undefined,
    knownTypes,
    operations: { body: only },
  });
  const description = contract.description.operations[0]!.request;
  described.set(type as object, { ...options, description });
  return description;
}

function invalid(problem: string): ServiceModelError {
  return new ServiceModelError('INVALID_VALUE', problem);
}

/** The message in an envelope of a SOAP version, as if it had just come. */
function open(user: string, message: Message, envelope: keyof typeof ENVELOPE_NAMESPACES): XmlMessage {
  if (typeof message?.body !== 'string') throw invalid(`${user} takes a message, { body: '<xml/>' }, first.`);
  const version = { envelope, addressing: 'none' } as const;
  const xml = `<s:Envelope xmlns:s="${ENVELOPE_NAMESPACES[envelope]}"><s:Body>${message.body}</s:Body></s:Envelope>`;
  // Its size was limited when it came, but a reader of values needs a limit on depth to keep within the stack.
  const reader = createTextReader(xml, { maxMessageBytes: Math.max(xml.length * 3, 2 ** 24) });
  const opened = new XmlMessage(reader, { version, names: soapNames(version) });
  opened.action = message.action;
  const { attachments } = message;
  if (attachments) {
    const byUrl = new Map(attachments.map(({ id = '', bytes }) => [`cid:${id}`, bytes]));
    reader.findAttachment = (href) => byUrl.get(href) ?? byUrl.get(unescapeAction(href));
  }
  return opened;
}

/** The headers of a message as XML, however they were given. */
function headerXmlOf(headers: readonly OutgoingHeader[]): string[] {
  return headers.map((header) => writeXmlText((writer) => header.write(writer, FORMAT.version))).filter(Boolean);
}

function receivedHeadersOf({ headers }: Message): ReceivedHeader[] {
  const all = headerXmlOf(headersOf(headers, PLAIN_SETTINGS).toOutgoing());
  return all.map((xml) => readHeader(openFragment(xml), FORMAT));
}

/** Makes the value of a `t.message` from a typed value, as .NET's `Message.CreateMessage` does. */
export function toMessage<T>(
  action: string | undefined,
  type: Typed<T>,
  value: NoInfer<T>,
  options?: BodyOptions,
): Message {
  if (typeof (action ?? '') !== 'string') throw invalid('toMessage takes an action, a descriptor and a value.');
  const { body, headers } = formatMessage(describe('toMessage', type, options), [value], undefined);
  const attachments: Attachment[] = [];
  const xml = writeXmlText((writer) => {
    writer.attach = (bytes) => {
      const id = `${attachments.length + 1}.value@tempuri.org`;
      attachments.push({ bytes, id });
      return `cid:${id}`;
    };
    writeBody(writer, body, FORMAT.version);
  });
  return {
    ...(action !== undefined && { action }),
    body: xml,
    ...(headers.length > 0 && { headers: headerXmlOf(headers).map((each) => ({ xml: each })) }),
    ...(attachments.length > 0 && { attachments }),
  };
}

/**
 * The value in the body of a `t.message`, as .NET's `GetBody<T>` gives it. A `messageContract` gets its headers too.
 * A fault is thrown, as a `FaultError`.
 */
export function getBody<T>(message: Message, type: Typed<T>, options?: BodyOptions): T {
  const description = describe('getBody', type, options);
  const opened = open('getBody', message, 'soap12');
  const first = opened.bodyElement();
  if (first?.name === 'Fault' && first.namespace === ENVELOPE_NAMESPACES.soap11) {
    throw errorOfFault(open('getBody', message, 'soap11'), 'The service', []);
  }
  if (opened.isFault) throw errorOfFault(opened, 'The service', []);
  const [part] = description.parts;
  if (description.messageContract === undefined && !(first && expandedName(first) === expandedName(part!))) {
    const found = first ? `the element ${expandedName(first)}` : 'no element';
    const problem = `The body has ${found}, not ${expandedName(part!)}. Give getBody its { name, namespace }.`;
    throw new ServiceModelError('DESERIALIZATION_FAILED', problem);
  }
  if (description.headers.length > 0) opened.headers = receivedHeadersOf(message);
  return parseMessage(description, opened)[0] as T;
}

/** The headers of a `t.message`, to read as values: `getHeaders(message).get(name, namespace, type)`. */
export function getHeaders(message: Message): MessageHeaders {
  if (typeof message?.body !== 'string') throw invalid("getHeaders takes a message, { body: '<xml/>', headers }.");
  return new MessageHeaders(PLAIN_SETTINGS, receivedHeadersOf(message));
}
