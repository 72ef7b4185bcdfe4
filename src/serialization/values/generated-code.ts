let isAllowed = true;
let serial = 0;

/**
 * Runs `source` as the body of a function that is handed `given` by name, and gives what it returns. Undefined where
 * code cannot be made from text, as under a Content Security Policy. No name from a contract may be part of `source`.
 */
export function runGenerated<Result>(source: string, given: Record<string, unknown>): Result | undefined {
  if (!isAllowed) return undefined;
  try {
    // Numbered, since functions with equal text would share what the engine learns about them.
    const run = new Function(...Object.keys(given), `'use strict'; // ${++serial}\n${source}`);
    return run(...Object.values(given)) as Result;
  } catch (error) {
    // Hardened JavaScript throws a TypeError.
    if (!(error instanceof EvalError || error instanceof TypeError)) throw error;
    isAllowed = false;
    return undefined;
  }
}
