import { refuseUnknownOptions } from '../../src/extension-surface.js';
import { ServiceModelError, type Call, type Interceptor, type OperationDescription } from '../../src/index.js';

/** The options of `retry`. */
export interface RetryOptions {
  /** How often a call is sent at most, the first time included. Default 4. */
  readonly attempts?: number;
  /** The longest first pause. It doubles with each attempt. Default 100. */
  readonly delayMs?: number;
  /** The longest pause of all. Default 5000. */
  readonly maxDelayMs?: number;
}

/** Whether a call that failed with `error` can be sent again: it did not run, or running it twice does no harm. */
export function isSafeToResend(error: unknown, operation: OperationDescription): boolean {
  // A stream can be read only once.
  if (!(error instanceof ServiceModelError) || operation.request.streamIndex !== undefined) return false;
  if (error.code === 'ENDPOINT_NOT_FOUND' || error.code === 'SERVER_TOO_BUSY') return true;
  return operation.idempotent && (error.code === 'CONNECTION_LOST' || error.code === 'TIMEOUT');
}

/** A client's interceptor that sends a failed call again, after a growing pause, where `isSafeToResend` allows it. */
export function retry(options: RetryOptions = {}): Interceptor {
  refuseUnknownOptions('retry', options, ['attempts', 'delayMs', 'maxDelayMs']);
  const { attempts = 4, delayMs = 100, maxDelayMs = 5000 } = options;
  if (!(attempts >= 1 && delayMs >= 0 && maxDelayMs >= 0)) {
    throw new ServiceModelError('INVALID_CONFIGURATION', 'retry needs at least 1 attempt, and delays of 0 or more.');
  }
  return (call: Call, next) => {
    if (call.side !== 'client') {
      throw new ServiceModelError(
        'INVALID_CONFIGURATION',
        "retry is for a ChannelFactory's interceptors, not a host's.",
      );
    }
    const send = (attempt: number): Promise<unknown> =>
      next().catch((error) => {
        if (attempt >= attempts || !isSafeToResend(error, call.operation)) throw error;
        // Between half and all of the pause, so that clients who failed together do not return together.
        const pause = Math.min(delayMs * 2 ** (attempt - 1), maxDelayMs) * (0.5 + Math.random() / 2);
        return call.delay(pause).then(() => send(attempt + 1));
      });
    return send(1);
  };
}
