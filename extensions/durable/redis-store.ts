import { refuseUnknownOptions } from '../../src/extension-surface.js';
import { ServiceModelError } from '../../src/index.js';
import { borrowClient, type RedisClient } from './redis-client.js';
import { connectToRedis } from './redis-connection.js';
import { watchEviction } from './redis-eviction.js';
import type { ScriptRunner } from './redis-scripts.js';
import type { InstanceStore } from './store.js';

interface CommonOptions {
  /** Put before every key. Default `channel-factory:`. */
  readonly prefix?: string;
  /** For connecting and for each command. Default 5000. */
  readonly timeoutMs?: number;
}

/** The options of `redisStore` for one server. */
export interface RedisStoreOptions extends CommonOptions {
  /** A `redis:` or `rediss:` URL. */
  readonly url: string;
}

/** The options of `redisStore` for Cluster, Sentinel, or settings that a URL cannot hold. */
export interface RedisClientStoreOptions extends CommonOptions {
  /** You connect it, listen to its errors and close it. */
  readonly client: RedisClient;
}

/** A stored value is never empty, so in both scripts the empty string stands for none. */
const GET = `return redis.call('GET', KEYS[1]) or ''`;
const SWAP = `
if (redis.call('GET', KEYS[1]) or '') ~= ARGV[1] then return 0 end
if ARGV[2] == '' then redis.call('DEL', KEYS[1]) else redis.call('SET', KEYS[1], ARGV[2], 'PX', ARGV[3]) end
return 1`;

/** A store in Redis. With a `url` it needs the optional package `redis`, and does not keep an idle process alive. */
export function redisStore(options: RedisStoreOptions | RedisClientStoreOptions): InstanceStore & Disposable {
  refuseUnknownOptions('redisStore', options, ['url', 'client', 'prefix', 'timeoutMs']);
  const { prefix = 'channel-factory:', timeoutMs = 5000 } = options;
  if (!(Number.isFinite(timeoutMs) && timeoutMs > 0))
    throw invalid("redisStore's timeoutMs must be finite and above 0.");
  const redis = runnerOf(options, timeoutMs);
  const checkEviction = watchEviction(redis);

  return {
    // A user's client may be set to give buffers for strings, and strings for numbers.
    get: async (key) => String(await redis.run(GET, prefix + key, [])) || undefined,
    async swap(key, expected = '', next = '', ttlMs) {
      checkEviction(prefix + key);
      return Number(await redis.run(SWAP, prefix + key, [expected, next, String(Math.ceil(ttlMs))])) === 1;
    },
    [Symbol.dispose]: () => redis.close(),
  };
}

function runnerOf(
  { url, client }: Partial<RedisStoreOptions & RedisClientStoreOptions>,
  timeoutMs: number,
): ScriptRunner {
  if (client !== undefined) {
    if (url !== undefined) throw invalid('redisStore takes a url or a client, not both.');
    if (typeof client?.eval !== 'function') throw invalid('redisStore takes a client of "redis" or "ioredis".');
    return borrowClient(client, timeoutMs);
  }
  // The url is not quoted, since it may hold a password.
  if (url === undefined || !/^rediss?:\/\//.test(url) || !URL.canParse(url)) {
    throw invalid('redisStore needs a client, or a redis:// url with any password in it percent-encoded.');
  }
  return connectToRedis(new URL(url), timeoutMs);
}

function invalid(message: string): Error {
  return new ServiceModelError('INVALID_CONFIGURATION', message);
}
