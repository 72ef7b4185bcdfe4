import { messageOf, refuseUnknownOptions } from '../../src/errors.js';
import { ServiceModelError } from '../../src/index.js';
import type { InstanceStore } from './store.js';

/** The options of `redisStore`. */
export interface RedisStoreOptions {
  /** A `redis:` or `rediss:` URL. */
  readonly url: string;
  /** Put before every key. Default `channel-factory:`. */
  readonly prefix?: string;
  /** For connecting and for each command. Default 5000. */
  readonly timeoutMs?: number;
}

/** A stored value is never empty, so the empty string stands for none. */
const SWAP = `
if (redis.call('GET', KEYS[1]) or '') ~= ARGV[1] then return 0 end
if ARGV[2] == '' then redis.call('DEL', KEYS[1]) else redis.call('SET', KEYS[1], ARGV[2], 'PX', ARGV[3]) end
return 1`;

interface Connection {
  readonly isOpen: boolean;
  sendCommand(command: string[]): Promise<unknown>;
  destroy(): void;
}

/** A store in Redis. It needs the optional package `redis`. An idle one does not keep the process alive. */
export function redisStore(options: RedisStoreOptions): InstanceStore & Disposable {
  refuseUnknownOptions('redisStore', options, ['url', 'prefix', 'timeoutMs']);
  const { url, prefix = 'channel-factory:', timeoutMs = 5000 } = options;
  // The url is not quoted, since it may hold a password.
  if (!/^rediss?:\/\//.test(url) || !URL.canParse(url)) {
    const message = 'redisStore needs a redis:// url, with any password in it percent-encoded.';
    throw new ServiceModelError('INVALID_CONFIGURATION', message);
  }
  if (!(Number.isFinite(timeoutMs) && timeoutMs > 0)) {
    throw new ServiceModelError('INVALID_CONFIGURATION', "redisStore's timeoutMs must be finite and above 0.");
  }
  let current: Promise<Connection> | undefined;

  function drop(connection = current): void {
    if (connection === current) current = undefined;
    connection?.then((client) => client.isOpen && client.destroy()).catch(() => {});
  }

  async function connect(): Promise<Connection> {
    const { createClient } = await import('redis').catch((cause) => {
      throw new ServiceModelError('NOT_SUPPORTED', 'redisStore needs the package "redis". Install it.', { cause });
    });
    // No queue and no retries: a call should fail now, and the next one connects again.
    const socket = { reconnectStrategy: false as const, connectTimeout: timeoutMs };
    const client = createClient({ url, disableOfflineQueue: true, socket });
    client.on('error', () => {});
    await client.connect();
    client.unref();
    return client;
  }

  async function send(command: string[]): Promise<unknown> {
    let timer: ReturnType<typeof setTimeout> | undefined;
    const late = new Promise<never>((_, reject) => {
      timer = setTimeout(() => reject(new Error(`no answer within ${timeoutMs} ms`)), timeoutMs);
    });
    let connection = (current ??= connect());
    try {
      if (!(await Promise.race([connection, late])).isOpen) {
        drop(connection);
        connection = current ??= connect();
      }
      return await Promise.race([connection.then((client) => client.sendCommand(command)), late]);
    } catch (cause) {
      drop(connection);
      if (cause instanceof ServiceModelError) throw cause;
      throw new ServiceModelError('CONNECTION_LOST', `Redis at ${new URL(url).host} failed: ${messageOf(cause)}`, {
        cause,
      });
    } finally {
      clearTimeout(timer);
    }
  }

  return {
    get: async (key) => ((await send(['GET', prefix + key])) as string | null) ?? undefined,
    swap: async (key, expected = '', next = '', ttlMs) =>
      (await send(['EVAL', SWAP, '1', prefix + key, expected, next, String(Math.ceil(ttlMs))])) === 1,
    [Symbol.dispose]: () => drop(),
  };
}
