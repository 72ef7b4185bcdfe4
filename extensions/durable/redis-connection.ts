// The connection that `redisStore` makes for itself when it is given a url.
import { isIP } from 'node:net';
import { allowBundledRequire, messageOf, secretsOf } from '../../src/extension-surface.js';
import { ServiceModelError } from '../../src/index.js';
import { redisFailure, withinTime, type ScriptRunner } from './redis-scripts.js';

/** Redis's answers for a key that another node of a cluster has. */
const REDIRECTION = /^(?:MOVED|ASK) /;
/** After a failover the same name may lead to the new primary. */
const DEMOTION = /^READONLY /;
/** A Sentinel runs no scripts. */
const NO_SCRIPTS = /^ERR unknown command ['`]EVAL/i;

interface Connection {
  run(script: string, key: string, args: string[]): Promise<unknown>;
  /** Whether it has been made, and has ended since. */
  isLost(): boolean;
  /** Whether this error is Redis's refusal of one command, which leaves the connection fit for others. */
  isRefusal(error: unknown): boolean;
  destroy(): void;
}

/** Runs scripts over one connection, which is made on demand and destroyed, with all that waits on it, when it fails. */
export function connectToRedis(url: URL, timeoutMs: number): ScriptRunner {
  const secrets = secretsOf({ address: url.href, options: { credentials: { password: url.password } } });
  let current: Connection | undefined;

  function drop(connection = current): void {
    if (connection === current) current = undefined;
    connection?.destroy();
  }

  function explain(cause: unknown): ServiceModelError {
    if (cause instanceof ServiceModelError && cause.code === 'NOT_SUPPORTED') return cause;
    const server = `Redis at ${url.host}`;
    const unfit = (why: string) => new ServiceModelError('INVALID_CONFIGURATION', `${server} ${why}`);
    if (REDIRECTION.test(messageOf(cause))) {
      return unfit('is one node of a cluster. Give redisStore a client from createCluster() in place of the url.');
    }
    if (NO_SCRIPTS.test(messageOf(cause))) {
      return unfit(
        'has no EVAL. If it is a Sentinel, give redisStore a client from createSentinel() in place of the url.',
      );
    }
    return redisFailure(server, cause, secrets);
  }

  return {
    async run(script, key, args) {
      if (current?.isLost()) drop();
      const connection = (current ??= open(url, timeoutMs));
      try {
        return await withinTime(connection.run(script, key, args), timeoutMs);
      } catch (cause) {
        const hasMoved = [REDIRECTION, DEMOTION].some((answer) => answer.test(messageOf(cause)));
        if (hasMoved || !connection.isRefusal(cause)) drop(connection);
        throw explain(cause);
      }
    },
    close: () => drop(),
  };
}

async function loadRedis() {
  allowBundledRequire();
  // Bundlers take an import inside `try` as one that may be missing.
  try {
    return await import('redis');
  } catch (cause) {
    throw new ServiceModelError('NOT_SUPPORTED', 'redisStore needs the package "redis". Install it.', { cause });
  }
}

function open(url: URL, timeoutMs: number): Connection {
  // The client's own destroy() misses a socket that is still connecting.
  const ending = new AbortController();
  let made: { client: { isOpen: boolean; destroy(): void }; ErrorReply: new () => Error } | undefined;

  async function connect() {
    const { createClient, ErrorReply } = await loadRedis();
    ending.signal.throwIfAborted();
    // No queue and no retries: a call should fail now, and the next one connects again.
    const socket = { reconnectStrategy: false as const, connectTimeout: timeoutMs, signal: ending.signal, ...sni(url) };
    const client = createClient({ url: url.href, disableOfflineQueue: true, socket });
    client.on('error', () => {});
    await client.connect();
    client.unref();
    made = { client, ErrorReply };
    return client;
  }

  const connected = connect();
  return {
    run: async (script, key, args) => (await connected).eval(script, { keys: [key], arguments: args }),
    isLost: () => made?.client.isOpen === false,
    isRefusal: (error) => made !== undefined && error instanceof made.ErrorReply,
    destroy() {
      if (made?.client.isOpen) made.client.destroy();
      ending.abort();
    },
  };
}

/** Hosted services route by the name in the TLS handshake, which node-redis leaves out. RFC 6066 allows no IP there. */
function sni({ protocol, hostname }: URL): { servername?: string } {
  return protocol === 'rediss:' && !hostname.startsWith('[') && !isIP(hostname) ? { servername: hostname } : {};
}
