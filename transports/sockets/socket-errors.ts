import { messageOf, ServiceModelError } from '../../src/errors.js';

const connectAdvice: Record<string, string> = {
  ECONNREFUSED: 'nothing listens there. Check the address, and that the service is running',
  ENOTFOUND: 'the host name is unknown. Check the address',
  EAI_AGAIN: 'the host name could not be looked up. Check the address and the DNS server',
  EHOSTUNREACH: 'there is no route to the host. Check the address and the network',
  ENETUNREACH: 'there is no route to the network. Check the address and the network',
  ETIMEDOUT: 'the host did not answer. Check the address and any firewall on the way',
};

const listenAdvice: Record<string, string> = {
  EADDRINUSE: 'the port is in use. Choose another, or 0 for any free port',
  EACCES: 'this process may not use the port. Choose one above 1023',
  EADDRNOTAVAIL: 'the address does not belong to this machine. Use localhost, or 0.0.0.0 for every interface',
  ENOTFOUND: 'the host name is unknown. Use localhost, or 0.0.0.0 for every interface',
};

/** Node's code for a system error, such as `ECONNRESET`. */
export function systemCodeOf(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null | undefined)?.code;
  return typeof code === 'string' ? code : undefined;
}

function explain(cause: unknown, advice: Record<string, string>): string {
  const code = systemCodeOf(cause) ?? '';
  // The error for a name with several addresses has a code and no message.
  return Object.hasOwn(advice, code) ? `${advice[code]} (${code})` : messageOf(cause) || code;
}

/** For a socket that never connected, so that nothing can have run. */
export function connectFailed(address: string, cause: unknown): ServiceModelError {
  const message = `Could not connect to ${address}: ${explain(cause, connectAdvice)}.`;
  return new ServiceModelError('ENDPOINT_NOT_FOUND', message, { cause });
}

/** For a socket that ended while it was in use. Without a `cause`, the peer closed it. */
export function connectionLost(peer: string, cause?: unknown): ServiceModelError {
  if (cause instanceof ServiceModelError) return cause;
  return cause === undefined
    ? new ServiceModelError('CONNECTION_LOST', `The connection with ${peer} was closed by the other side.`)
    : new ServiceModelError('CONNECTION_LOST', `The connection with ${peer} was lost: ${messageOf(cause)}.`, { cause });
}

/** For a host that could not bind its address. */
export function listenFailed(address: string, cause: unknown): ServiceModelError {
  if (cause instanceof ServiceModelError) return cause;
  const message = `Could not listen on ${address}: ${explain(cause, listenAdvice)}.`;
  return new ServiceModelError('LISTEN_FAILED', message, { cause });
}
