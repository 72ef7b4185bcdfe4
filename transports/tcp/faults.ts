// Framing faults: which one a host sends, and what each means to a client.
import { ServiceModelError, type ErrorCode } from '../../src/errors.js';
import { upgradeProtocolOf } from '../../src/authentication/channel-security.js';
import type { TransportSettings } from '../../src/channel/transport.js';
import { connectionLost } from '../sockets/socket-errors.js';

const FAULT_NAMESPACE = 'http://schemas.microsoft.com/ws/2006/05/framing/faults/';

type Meaning = readonly [code: ErrorCode, explain: (settings: TransportSettings) => string];

const meanings = {
  EndpointNotFound: ['ENDPOINT_NOT_FOUND', () => 'has no endpoint at that path. Check the address'],
  EndpointUnavailable: ['ENDPOINT_NOT_FOUND', () => 'takes no new connections for that endpoint just now'],
  ServiceActivationFailed: ['ENDPOINT_NOT_FOUND', () => 'could not start the service. See its logs'],
  ConnectionDispatchFailed: ['ENDPOINT_NOT_FOUND', () => 'could not hand the connection to the service. See its logs'],
  ServerTooBusy: ['SERVER_TOO_BUSY', () => 'is too busy. Try again later'],
  EndpointAccessDenied: ['SECURITY_FAILED', () => 'denied access to the endpoint'],
  ContentTypeInvalid: [
    'BINDING_MISMATCH',
    ({ contentType }) =>
      `does not read ${contentType}. Give netTcpBinding the encoding and compression of the service, ` +
      `which in .NET are 'binary' and 'none' by default`,
  ],
  UnsupportedMode: [
    'BINDING_MISMATCH',
    ({ transferMode }) =>
      `does not use ${transferMode} transfer. ` +
      `Use netTcpBinding({ transferMode: '${transferMode === 'buffered' ? 'streamed' : 'buffered'}' })`,
  ],
  UpgradeInvalid: ['BINDING_MISMATCH', (settings) => `uses other security. ${securityAdvice(settings)}`],
  UnsupportedVersion: ['PROTOCOL_ERROR', () => 'does not speak version 1.0 of .NET Message Framing'],
  InvalidRecordSequence: ['PROTOCOL_ERROR', () => 'could not follow our framing records'],
  MaxMessageSizeExceededFault: [
    'QUOTA_EXCEEDED',
    () =>
      'refused a message as too large. Raise its maxMessageBytes or maxStreamBytes (maxReceivedMessageSize in .NET)',
  ],
  ViaTooLong: ['QUOTA_EXCEEDED', () => 'refused the address as too long'],
  ContentTypeTooLong: ['QUOTA_EXCEEDED', () => 'refused the content type as too long'],
} satisfies Record<string, Meaning>;

/** A fault of MC-NMF, without its namespace. */
export type FaultName = keyof typeof meanings;

/** A reason to end a connection, with the fault that tells the peer about it. */
export class FramingError extends ServiceModelError {
  readonly fault: FaultName;

  constructor(fault: FaultName, message: string) {
    super(meanings[fault][0], message);
    this.fault = fault;
  }
}

/** The host's `BufferBudget` is spent. */
export class OutOfRoomError extends FramingError {
  constructor(what: string) {
    super('ServerTooBusy', `A connection was closed because the host had no room for ${what}. Raise maxBufferedBytes.`);
  }
}

/** The text of the fault record that tells a peer about an error, if there is one for it. */
export function faultTextFor(error: unknown): string | undefined {
  if (error instanceof FramingError) return FAULT_NAMESPACE + error.fault;
  const code = error instanceof ServiceModelError ? error.code : undefined;
  if (code === 'QUOTA_EXCEEDED') return `${FAULT_NAMESPACE}MaxMessageSizeExceededFault`;
  if (code === 'SERVER_TOO_BUSY') return `${FAULT_NAMESPACE}ServerTooBusy`;
  if (code === 'ENDPOINT_NOT_FOUND') return `${FAULT_NAMESPACE}EndpointUnavailable`;
  return undefined;
}

/** What a host's fault record means. When calls `mayHaveRun`, it never gets a code that promises otherwise. */
export function errorOfFault(text: string, settings: TransportSettings, mayHaveRun: boolean): ServiceModelError {
  const name = text.startsWith(FAULT_NAMESPACE) ? text.slice(FAULT_NAMESPACE.length) : '';
  const host = `The host at ${settings.address}`;
  if (!Object.hasOwn(meanings, name)) {
    return new ServiceModelError('PROTOCOL_ERROR', `${host} sent the framing fault ${JSON.stringify(text)}.`);
  }
  const [code, explain]: Meaning = meanings[name as FaultName];
  const isPromise = code === 'ENDPOINT_NOT_FOUND' || code === 'SERVER_TOO_BUSY';
  const message = `${host} ${explain(settings)} (framing fault ${name}).`;
  return new ServiceModelError(isPromise && mayHaveRun ? 'CONNECTION_LOST' : code, message);
}

/** For a link that ended while it was in use. A reset can destroy the size fault that came just before it. */
export function peerLost(peer: string, cause: unknown, wasCutOff = false): ServiceModelError {
  const error = connectionLost(peer, cause);
  if (!wasCutOff || error === cause) return error;
  const hint =
    'A large message was being sent, and may be over the size limit of the service (maxReceivedMessageSize).';
  return new ServiceModelError(error.code, `${error.message} ${hint}`, cause === undefined ? {} : { cause });
}

/** The security settings of net.tcp other than the one in use. */
export function securityAdvice({ security }: TransportSettings): string {
  const choices = {
    'application/negotiate': `{ mode: 'transport', clientCredential: 'windows' } for Windows security (the default in .NET)`,
    'application/ssl-tls': `{ mode: 'transport', clientCredential: 'none' } for TLS`,
    none: `'none' for an unsecured service, or { mode: 'message' } for one that secures its messages instead`,
  };
  const inUse = upgradeProtocolOf(security) ?? 'none';
  const others = Object.entries(choices).flatMap(([kind, advice]) => (kind === inUse ? [] : advice));
  return `Set security of netTcpBinding to ${others.join(', or ')}`;
}
