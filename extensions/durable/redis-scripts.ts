// What the two ways to reach Redis share. Every command is a script, since each kind of client sends a script to the
// primary that has its key, and never answers it from a replica or a cache.
import { callHook, messageOf, withoutSecrets } from '../../src/extension-surface.js';
import { ServiceModelError } from '../../src/index.js';

/** A way to Redis. */
export interface ScriptRunner {
  /** Gives a Lua script's result, or fails with a `ServiceModelError` within the store's `timeoutMs`. */
  run(script: string, key: string, args: string[]): Promise<unknown>;
  close(): void;
}

/** Rejects with `TIMEOUT` if `answer` is late. It keeps the process alive meanwhile, which our socket does not. */
export async function withinTime(answer: Promise<unknown>, timeoutMs: number): Promise<unknown> {
  return callHook('The answer', () => answer, { timeoutMs, option: "redisStore's timeoutMs", keepsAlive: true });
}

/** The error for a command that failed. Redis quotes the arguments of a command that it does not know, such as AUTH. */
export function redisFailure(who: string, cause: unknown, secrets: readonly string[] = []): ServiceModelError {
  // When each address of a name refuses the connection, Node's error has a code and no message.
  const { code, command } = Object(cause) as { code?: unknown; command?: unknown };
  const said = messageOf(cause) || String(code);
  const shown = withoutSecrets(said, secrets).replace(/, with args beginning with:.*/s, '');
  // ioredis puts the whole command, and so a password or the instance's state, on its errors.
  const isHarmless = shown === said && command === undefined;
  return new ServiceModelError('CONNECTION_LOST', `${who} failed: ${shown}`, isHarmless ? { cause } : {});
}
