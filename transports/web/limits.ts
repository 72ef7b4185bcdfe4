import { ServiceModelError } from '../../src/errors.js';

/** For a peer that stopped in the middle of a message, or stopped reading. */
export function stalled(subject: string, timeoutMs: number): ServiceModelError {
  return new ServiceModelError(
    'TIMEOUT',
    `${subject} stalled for ${timeoutMs} ms. Raise sendTimeoutMs to wait longer.`,
  );
}

/** What a piece of a message costs beyond its bytes, so that a flood of tiny ones counts for what it takes. */
export const PIECE_OVERHEAD_BYTES = 256;
