import { printWarning } from '../../src/extension-surface.js';
import type { ScriptRunner } from './redis-scripts.js';

/** INFO, since hosted services forbid CONFIG. */
const MEMORY_INFO = `
local info = redis.pcall('INFO', 'memory')
return type(info) == 'string' and info or ''`;

/** The policy can be changed, and a failover or another key leads to another server. */
const CHECK_INTERVAL_MS = 60_000;

/** Gives a function to call with each key that is written. It warns, once, if Redis may evict instances. */
export function watchEviction(redis: ScriptRunner): (key: string) => void {
  let nextCheckAt = 0;

  function judge(info: unknown): void {
    const problem = problemIn(String(info));
    if (problem === undefined) return;
    nextCheckAt = Infinity;
    printWarning(`${problem} Set maxmemory-policy to noeviction.`, 'REDIS_EVICTION');
  }

  return (key) => {
    if (performance.now() < nextCheckAt) return;
    nextCheckAt = performance.now() + CHECK_INTERVAL_MS;
    // The write that goes with it reports a failure.
    redis.run(MEMORY_INFO, key, []).then(judge, () => (nextCheckAt = 0));
  };
}

function problemIn(info: string): string | undefined {
  const policy = /^maxmemory_policy:([\w-]+)/m.exec(info)?.[1];
  if (policy === undefined)
    return 'Redis does not show in INFO whether it evicts keys, which would lose durable instances.';
  if (policy === 'noeviction' || /^maxmemory:0\b/m.test(info)) return undefined;
  return `Redis has the policy ${policy}, so when it is full it evicts durable instances whose changes were confirmed.`;
}
