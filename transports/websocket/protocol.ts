// What WCF adds to WebSocket's handshake, and what its close codes mean to us.
import type { TransportSettings } from '../../src/channel/transport.js';
import { ServiceModelError, type ErrorCode } from '../../src/errors.js';
import { withoutSecrets } from '../../src/reporting/secrets.js';

/** NetHttpBinding's subprotocol. A custom binding of .NET Framework has none unless it names one. */
export const SUBPROTOCOL = 'soap';
/** Names the encoding of all the connection's messages. */
export const CONTENT_TYPE_HEADER = 'soap-content-type';
/** Goes with binary XML, whose streamed messages have no string table. */
export const TRANSFER_MODE_HEADER = 'microsoft-binary-transfer-mode';
/** The close code of a session that ends in order. */
export const NORMAL_CLOSURE = 1000;

const NO_STATUS = 1005;
const INTERNAL_ERROR = 1011;
const CLOSE_CODES: [ErrorCode, number][] = [
  ['PROTOCOL_ERROR', 1002],
  ['BINDING_MISMATCH', 1003],
  ['INVALID_XML', 1007],
  ['SECURITY_FAILED', 1008],
  ['QUOTA_EXCEEDED', 1009],
];

/** The value of the transfer mode header, for a binding that has one. */
export function transferModeOf({ contentType, transferMode }: TransportSettings): string | undefined {
  return contentType.includes('msbin') ? transferMode[0]!.toUpperCase() + transferMode.slice(1) : undefined;
}

/** The `Sec-WebSocket-Accept` that answers a key (RFC 6455, section 4.2.2). */
export function acceptanceOf(key: string): string {
  const hash = process.getBuiltinModule('node:crypto').createHash('sha1');
  return hash.update(`${key}258EAFA5-E914-47DA-95CA-C5AB0DC85B11`).digest('base64');
}

/** The close code that tells the peer of an error. */
export function closeCodeOf(error: ServiceModelError): number {
  return CLOSE_CODES.find(([code]) => code === error.code)?.[1] ?? INTERNAL_ERROR;
}

/** The error in a peer's Close frame, unless it closed in order. Calls may have run, so none says otherwise. */
export function closeErrorOf(
  peer: string,
  closeCode: number,
  reason: string,
  secrets: readonly string[] = [],
): ServiceModelError | undefined {
  if (closeCode === NORMAL_CLOSURE || closeCode === NO_STATUS) return undefined;
  const code = CLOSE_CODES.find(([, number]) => number === closeCode)?.[0] ?? 'CONNECTION_LOST';
  const detail =
    withoutSecrets(reason, secrets) ||
    (code === 'QUOTA_EXCEEDED' ? 'A message was too large. Raise its maxMessageBytes.' : '');
  return new ServiceModelError(code, `The WebSocket was closed by ${peer} with code ${closeCode}. ${detail}`.trim());
}

/** For a peer that does not answer our Close frame. */
export function closeTimedOut(peer: string, timeoutMs: number): ServiceModelError {
  return new ServiceModelError(
    'TIMEOUT',
    `The WebSocket with ${peer} did not close within ${timeoutMs} ms (closeTimeoutMs).`,
  );
}

/** For a host that does not finish the handshake. */
export function openTimedOut({ address, openTimeoutMs }: TransportSettings): ServiceModelError {
  return new ServiceModelError(
    'TIMEOUT',
    `The WebSocket to ${address} did not open within ${openTimeoutMs} ms (openTimeoutMs).`,
  );
}
