// A Redis client that the user has made, and closes.
import { ServiceModelError } from '../../src/index.js';
import { redisFailure, withinTime, type ScriptRunner } from './redis-scripts.js';

/** A client of the package `redis` (`createClient`, `createCluster`, `createSentinel`) or of `ioredis`. */
export interface RedisClient {
  eval(script: string, ...rest: never[]): PromiseLike<unknown>;
}

/** After so many late commands with no answer between them, Redis counts as frozen. */
const MAX_UNANSWERED = 64;

/** Runs scripts on the user's client. That keeps each command until it is answered, so few are sent to a frozen Redis. */
export function borrowClient(client: RedisClient, timeoutMs: number): ScriptRunner {
  const isIoredis = 'defineCommand' in client;
  let unanswered = 0;
  let frozen: { readonly since: number; nextTryAt: number } | undefined;

  function noteAnswer(): void {
    unanswered = 0;
    frozen = undefined;
  }

  function noteSilence(): void {
    if (++unanswered === MAX_UNANSWERED) frozen = { since: performance.now(), nextTryAt: 0 };
  }

  /** Lets one command through now and then, at doubling intervals: other nodes of a cluster may be well. */
  function refuseIfFrozen(): void {
    if (frozen === undefined) return;
    const now = performance.now();
    if (now < frozen.nextTryAt) throw new Error(`${unanswered} commands still have no answer, so no more are sent`);
    frozen.nextTryAt = now + Math.max(timeoutMs, now - frozen.since);
  }

  return {
    async run(script, key, args) {
      try {
        refuseIfFrozen();
        const rest = isIoredis ? [1, key, ...args] : [{ keys: [key], arguments: args }];
        const answer = Promise.resolve(client.eval(script, ...(rest as never[])));
        answer.then(noteAnswer, noteAnswer);
        return await withinTime(answer, timeoutMs);
      } catch (cause) {
        if (cause instanceof ServiceModelError && cause.code === 'TIMEOUT') noteSilence();
        throw redisFailure('Redis', cause);
      }
    },
    close() {},
  };
}
