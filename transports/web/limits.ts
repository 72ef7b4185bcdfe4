import { ServiceModelError } from '../../src/errors.js';

/** For a message that has outgrown one of the binding's limits. */
export function tooLarge(
  subject: string,
  option: 'maxMessageBytes' | 'maxStreamBytes',
  limit: number,
): ServiceModelError {
  return new ServiceModelError(
    'QUOTA_EXCEEDED',
    `${subject} is larger than ${limit} bytes. Raise ${option} to accept it.`,
  );
}

/** For a peer that stopped in the middle of a message, or stopped reading. */
export function stalled(subject: string, timeoutMs: number): ServiceModelError {
  return new ServiceModelError(
    'TIMEOUT',
    `${subject} stalled for ${timeoutMs} ms. Raise sendTimeoutMs to wait longer.`,
  );
}

/** What a piece of a message costs beyond its bytes, so that a flood of tiny ones counts for what it takes. */
export const PIECE_OVERHEAD_BYTES = 256;
