import type { ObservedBytes } from './reporting/observed-bytes.js';
import { printableLines } from './reporting/printable.js';
import { withoutQueries } from './reporting/secrets.js';

/** Why something failed. The codes are stable; the messages are not. */
export type ErrorCode =
  /** A descriptor or contract breaks a rule. Thrown where it is defined. */
  | 'INVALID_CONTRACT'
  /** An option, address, binding or implementation is wrong. */
  | 'INVALID_CONFIGURATION'
  /** A value that we were asked to send does not fit its descriptor. Nothing was sent. */
  | 'INVALID_VALUE'
  /** The object is not in a state that allows this. */
  | 'INVALID_OPERATION'
  /** A WCF feature that this library does not have. */
  | 'NOT_SUPPORTED'
  /** Text or binary XML that is not well formed. */
  | 'INVALID_XML'
  /** Well-formed data that does not fit its descriptor. */
  | 'DESERIALIZATION_FAILED'
  /** A WSDL, schema or config file that cannot be used. */
  | 'INVALID_METADATA'
  /** A limit was reached. The message names the option to raise. */
  | 'QUOTA_EXCEEDED'
  /** The peer broke the rules of SOAP, addressing or the transport. */
  | 'PROTOCOL_ERROR'
  /** The peer uses another binding, SOAP version, encoding or security mode. */
  | 'BINDING_MISMATCH'
  /** Nothing answers at the address. The call did not run. */
  | 'ENDPOINT_NOT_FOUND'
  /** The host turned the call away. The call did not run. */
  | 'SERVER_TOO_BUSY'
  /** The connection ended before the reply came. The call may have run. */
  | 'CONNECTION_LOST'
  /** The deadline passed. The call may have run. */
  | 'TIMEOUT'
  /** A signal or `abort()` ended the call. It may have run. */
  | 'ABORTED'
  /** The channel or its factory is closed. */
  | 'CHANNEL_CLOSED'
  /** The channel has lost its session. */
  | 'CHANNEL_FAULTED'
  /** One side could not authenticate, or did not trust, the other. */
  | 'SECURITY_FAILED'
  /** The host could not listen on its address. */
  | 'LISTEN_FAILED'
  /** A blocking call would have waited for its own thread. */
  | 'DEADLOCK'
  /** The service answered with a SOAP fault. */
  | 'FAULT';

/** Every error of this library. Tell them apart by `code`. */
export class ServiceModelError extends Error {
  override name = 'ServiceModelError';
  readonly code: ErrorCode;
  /** The reply as it came, if it could not be read. It is not printed with the error, since it may hold secrets. */
  declare readonly reply?: ObservedBytes;

  constructor(code: ErrorCode, message: string, options?: ErrorOptions) {
    // Here, so that no error can show a key in an address, or send a peer's escape sequence to a terminal.
    super(printableLines(withoutQueries(String(message ?? ''))), options);
    this.code = code;
  }
}

/** The message of anything that was thrown. */
export function messageOf(error: unknown): string {
  try {
    return String(isError(error) ? error.message : error);
  } catch {
    // Such as an object without a prototype.
    return `a value of the type ${typeof error}`;
  }
}

/** Refuses options that are not in `known`, so that a misspelt or unsupported one is never ignored. */
export function refuseUnknownOptions(
  owner: string,
  options: object,
  known: readonly string[],
  code: ErrorCode = 'INVALID_CONFIGURATION',
): void {
  if (typeof options !== 'object' || options === null) {
    throw new ServiceModelError(
      code,
      `${owner} takes an object of options, not ${options === null ? 'null' : typeof options}.`,
    );
  }
  for (const [name, value] of Object.entries(options)) {
    if (value !== undefined && !known.includes(name)) {
      throw new ServiceModelError(code, `${owner} has no option "${name}". It takes: ${known.join(', ')}.`);
    }
  }
}

/** Also true for an error of another realm, which is what Node's own are under Jest. */
export function isError(value: unknown): value is Error {
  return value instanceof Error || Object.prototype.toString.call(value) === '[object Error]';
}
