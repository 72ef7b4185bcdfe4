import { expect } from 'vitest';

/** The message of the error that `attempt` must throw. */
export function refusal(attempt, code = 'INVALID_CONTRACT') {
  try {
    attempt();
  } catch (error) {
    expect(error).toMatchObject({ name: 'ServiceModelError', code });
    return error.message;
  }
  return expect.unreachable('It was not refused.');
}
