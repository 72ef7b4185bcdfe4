// The faults that WCF's own infrastructure sends, with the codes and actions by which its clients know them.
import type { QualifiedName } from '../contract/description.js';
import type { MessageFault } from './message.js';
import { ADDRESSING_NAMESPACES, type MessageVersion } from './version.js';

/** The namespace of the dispatcher's fault codes. */
export const DISPATCHER_NAMESPACE =
  'http://schemas.microsoft.com/net/2005/12/windowscommunicationfoundation/dispatcher';

const WS_SECURITY_NAMESPACE = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-secext-1.0.xsd';

const soap = (name: string): QualifiedName => ({ name, namespace: '' });

type AddressingSubcode =
  | 'ActionNotSupported'
  | 'DestinationUnreachable'
  | 'EndpointUnavailable'
  | 'InvalidAddressingHeader'
  | 'MessageAddressingHeaderRequired';

/** A fault that WS-Addressing defines. */
export function addressingFault(subcode: AddressingSubcode, reason: string, version: MessageVersion): MessageFault {
  const namespace = ADDRESSING_NAMESPACES[version.addressing];
  return {
    codes: [soap(subcode === 'EndpointUnavailable' ? 'Receiver' : 'Sender'), { name: subcode, namespace }],
    reason,
    action: subcode === 'DestinationUnreachable' ? undefined : `${namespace}/fault`,
  };
}

const CONNECTION_CLOSING: QualifiedName = { name: 'ConnectionClosing', namespace: 'urn:channel-factory' };

/** "Too busy" to .NET. Our client also learns that another connection may well be served. */
export function connectionClosingFault(version: MessageVersion): MessageFault {
  const fault = addressingFault('EndpointUnavailable', 'The host is closing this connection.', version);
  return { ...fault, codes: [...fault.codes, CONNECTION_CLOSING] };
}

/** Whether the fault is a `connectionClosingFault`. */
export function isConnectionClosing({ codes }: Pick<MessageFault, 'codes'>): boolean {
  return codes.some(
    ({ name, namespace }) => name === CONNECTION_CLOSING.name && namespace === CONNECTION_CLOSING.namespace,
  );
}

/** A fault that WCF's dispatcher defines. */
export function dispatcherFault(
  subcode: 'InternalServiceFault' | 'DeserializationFailed' | 'SessionTerminated',
  reason: string,
): MessageFault {
  return {
    codes: [
      soap(subcode === 'InternalServiceFault' ? 'Receiver' : 'Sender'),
      { name: subcode, namespace: DISPATCHER_NAMESPACE },
    ],
    reason,
    action: `${DISPATCHER_NAMESPACE}/fault`,
  };
}

/** The fault for a header that is marked mustUnderstand and that nothing understood. */
export function mustUnderstandFault({ name, namespace }: QualifiedName): MessageFault {
  return {
    codes: [soap('MustUnderstand')],
    reason: `The header "${name}" in the namespace "${namespace}" is marked mustUnderstand, but was not understood.`,
  };
}

/** The fault for a caller who may not run the operation. */
export function accessDeniedFault(): MessageFault {
  return {
    codes: [soap('Sender'), { name: 'FailedAuthentication', namespace: WS_SECURITY_NAMESPACE }],
    reason: 'Access is denied.',
  };
}

/** Whether the fault has this code of WS-Addressing, in any of its versions. */
export function hasAddressingCode({ codes }: Pick<MessageFault, 'codes'>, subcode: AddressingSubcode): boolean {
  const namespaces: readonly string[] = Object.values(ADDRESSING_NAMESPACES);
  return codes.some(({ name, namespace }) => name === subcode && namespaces.includes(namespace));
}

/** Whether a .NET service ends its session after this fault, or has already. */
export function endsSession({
  codes,
  detailXml,
}: Pick<MessageFault, 'codes'> & { detailXml?: string | undefined }): boolean {
  // An unknown action ends a session that has begun. Only then does .NET give the action as a string in the detail.
  if (hasAddressingCode({ codes }, 'ActionNotSupported')) return detailXml?.startsWith('<string') ?? false;
  const names = ['InternalServiceFault', 'SessionTerminated'];
  return codes.some(({ name, namespace }) => names.includes(name) && namespace === DISPATCHER_NAMESPACE);
}

/** Whether the fault stands for an exception that the service did not handle. */
export function isInternalServiceFault({ codes }: Pick<MessageFault, 'codes'>): boolean {
  return codes.some(({ name, namespace }) => name === 'InternalServiceFault' && namespace === DISPATCHER_NAMESPACE);
}
