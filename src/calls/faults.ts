// Between errors and the faults that stand for them.
import type { FaultDescription, MessagePart, OperationDescription } from '../contract/description.js';
import { PLAIN_SETTINGS } from '../contract/known-types.js';
import { ServiceModelError, messageOf } from '../errors.js';
import { FaultError } from '../message/fault-error.js';
import { createMessage, type IncomingMessage, type MessageFault, type OutgoingMessage } from '../message/message.js';
import { dispatcherFault, hasAddressingCode, isInternalServiceFault } from '../message/standard-faults.js';
import { defaultFaultAction, type MessageVersion } from '../message/version.js';
import { openFragment } from '../message/xml-text.js';
import { keepUnprinted, secretHider } from '../reporting/secrets.js';
import { elementSerializer } from '../serialization/index.js';
import type { Reading } from '../xml/reading.js';
import { ExceptionDetail, describeException } from './exception-detail.js';

const EXCEPTION_DETAIL: MessagePart = {
  name: ExceptionDetail.name,
  namespace: ExceptionDetail.namespace,
  type: ExceptionDetail,
};

/** Faults that another service sent. When one escapes from a handler, it is not meant for that handler's caller. */
const receivedFaults = new WeakSet<FaultError>();

/** The error that a fault message stands for. It does not show the request's `secrets`, should the fault quote them. */
export function errorOfFault(
  message: IncomingMessage,
  address: string,
  secrets: readonly string[],
  operation?: OperationDescription,
  reading?: Reading,
): Error {
  const fault = message.readFault(operation);
  const { codes } = fault;
  const hide = secretHider(secrets, { keepsWords: true });
  const reason = hide(fault.reason);
  const detailXml = typeof fault.detail === 'string' ? fault.detail : undefined;
  const typed =
    typeof fault.detail === 'object'
      ? { type: fault.detail.part.type, detail: fault.detail.value }
      : readDetail(fault, detailXml ?? '', message.action, operation, reading);
  const shownXml = detailXml && secrets.length > 0 ? withTextHidden(detailXml, hide) : detailXml;
  const error = new FaultError(reason, { codes, action: message.action, detailXml: shownXml, ...typed });
  // A declared detail keeps its values, since its type promises them, but is left out when the error is printed.
  if (secrets.length > 0 && quotesSecret(typed?.detail, hide)) {
    keepUnprinted(error, 'detail');
  }
  receivedFaults.add(error);

  if (hasAddressingCode(fault, 'EndpointUnavailable')) {
    return new ServiceModelError('SERVER_TOO_BUSY', `${address} turned the call away. ${reason}`, { cause: error });
  }
  if (hasAddressingCode(fault, 'DestinationUnreachable')) {
    const advice = "Behind a port forward or a proxy, give the service's own address, and the way to it as via.";
    return new ServiceModelError('ENDPOINT_NOT_FOUND', `${reason} ${advice}`, { cause: error });
  }
  // The protocol's first version has no code for this, and .NET names the protocol in each of its languages.
  const isUnreliable = hasAddressingCode(fault, 'ActionNotSupported') && reason.includes('WS-ReliableMessaging');
  if (isUnreliable || codes.at(-1)?.name === 'WSRMRequired') {
    const problem = `${address} takes only reliable sessions, in the version that it names: ${reason}`;
    return new ServiceModelError('BINDING_MISMATCH', problem, { cause: error });
  }
  return error;
}

/** XML with `***` for each text and attribute value that holds a secret. The markup stays whole. */
function withTextHidden(xml: string, hide: (text: string) => string): string {
  if (hide(xml) === xml) return xml;
  const hidden = (text: string): string => (hide(text) === text ? text : '***');
  return xml.replace(/<[^<>]*>|[^<]+/g, (piece) =>
    piece.startsWith('<') ? piece.replace(/="([^"]*)"/g, (_, value: string) => `="${hidden(value)}"`) : hidden(piece),
  );
}

function quotesSecret(detail: unknown, hide: (text: string) => string): boolean {
  const values = new Set([detail]);
  for (const value of values) {
    if (typeof value !== 'object') {
      if (hide(String(value)) !== String(value)) return true;
    } else if (value !== null && !ArrayBuffer.isView(value)) {
      for (const inner of value instanceof Map ? value.values() : Object.values(value)) values.add(inner);
    }
  }
  return false;
}

function readDetail(
  fault: MessageFault,
  xml: string,
  action: string | undefined,
  operation: OperationDescription | undefined,
  reading: Reading | undefined,
): { type?: MessagePart['type']; detail?: unknown; cause?: unknown } | undefined {
  if (!xml.startsWith('<')) return undefined;
  // A detail may hold several elements, and a document only one.
  const reader = openFragment(`<detail>${xml}</detail>`);
  reader.readStartElement();
  const isHere = ({ name, namespace }: MessagePart): boolean =>
    name === reader.localName && namespace === reader.namespace;
  const declared = (operation?.faults ?? []).filter(({ detail }) => isHere(detail));
  const part =
    (declared.find((candidate) => candidate.action === action) ?? declared[0])?.detail ??
    (isInternalServiceFault(fault) && isHere(EXCEPTION_DETAIL) ? EXCEPTION_DETAIL : undefined);
  if (part === undefined) return undefined;
  try {
    const detail = elementSerializer(part, operation?.request.settings ?? PLAIN_SETTINGS).read(reader, reading);
    return { type: part.type, detail };
  } catch (cause) {
    // The fault itself is still the answer. It stays untyped, as in WCF, and the cause says why.
    return { cause };
  }
}

/** The fault that a handler meant by throwing `error`, or nothing if the error is unexpected. */
export function faultOfError(error: unknown, operation: OperationDescription | undefined): MessageFault | undefined {
  if (!(error instanceof FaultError)) return undefined;
  const { codes, reason, action, type, detail: value, detailXml } = error as FaultError;
  const declared = type && operation?.faults.find(({ detail }) => detail.type === type);
  if (receivedFaults.has(error)) {
    if (operation?.request.isUntyped) return { codes, reason, action, detail: detailXml };
    if (!declared) return undefined;
  }
  if (type === undefined) return { codes, reason, action, detail: detailXml };
  const sameName = ({ detail }: FaultDescription): boolean =>
    detail.type.name === type.name && detail.type.namespace === type.namespace;
  const description = declared ?? operation?.faults.find(sameName);
  const { name, namespace } = description?.detail ?? type;
  return {
    codes,
    reason,
    action: (receivedFaults.has(error) ? undefined : action) ?? description?.action,
    detail: {
      part: declared ? declared.detail : { name, namespace, type },
      value,
      settings: operation?.request.settings ?? PLAIN_SETTINGS,
    },
  };
}

/** The fault for an unexpected exception. Unless `includeDetail` is set, it reveals nothing. */
export function internalServiceFault(error: unknown, includeDetail: boolean): MessageFault {
  if (!includeDetail) {
    return dispatcherFault(
      'InternalServiceFault',
      'The service could not process the request because of an internal error. Its log has the cause, which it sends to callers only with includeExceptionDetailInFaults.',
    );
  }
  return {
    ...dispatcherFault('InternalServiceFault', messageOf(error)),
    detail: { part: EXCEPTION_DETAIL, value: describeException(error), settings: PLAIN_SETTINGS },
  };
}

/**
 * The fault for an unexpected exception in a client's callback. It is no InternalServiceFault, after which a .NET
 * service would never call that client back again, and would not tell it so.
 */
export function callbackFailedFault(): MessageFault {
  return {
    codes: [
      { name: 'Receiver', namespace: '' },
      { name: 'CallbackFailed', namespace: 'urn:channel-factory' },
    ],
    reason: 'The client could not process the callback because of an internal error. Its log has the cause.',
  };
}

/** The message that carries a fault. */
export function faultMessage(fault: MessageFault, version: MessageVersion): OutgoingMessage {
  return createMessage(fault.action ?? defaultFaultAction(version), { kind: 'fault', fault });
}
