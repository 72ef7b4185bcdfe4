import { isBytes, NO_BYTES } from '../../src/extension-surface.js';
import type { HttpHeaders, Packet } from '../../src/index.js';
import type { CacheProfile } from './options.js';

/**
 * Gives the response to a GET its lifetime and its ETag, and makes it a 304 if the caller has it already. Headers that
 * the handler set stay as they are, but its `vary` adds to ours: without ours, a cache would mix callers up.
 */
export function withCaching(
  response: Packet,
  request: HttpHeaders,
  cache: CacheProfile | undefined,
  authenticates: boolean,
): Packet {
  const { body, http } = response;
  const given = http?.headers ?? {};
  const isPersonal = authenticates || 'authorization' in request || 'cookie' in request || 'set-cookie' in given;
  const lifetime = cache?.maxAgeSeconds ? `max-age=${cache.maxAgeSeconds}` : 'no-cache';
  const headers: HttpHeaders = {
    'cache-control': `${cache?.shared && !isPersonal ? 'public' : 'private'}, ${lifetime}`,
    ...given,
    vary: joinLists('authorization, cookie, origin', given.vary),
  };
  // A stream that is not read here would never be let go of, so it is always sent.
  if (!isBytes(body) || http?.status !== 200) return { ...response, http: { ...http, headers } };
  const tag = (headers.etag ??= entityTagOf(body));
  if (!isListed(String(tag), String(request['if-none-match'] ?? '')))
    return { ...response, http: { ...http, headers } };
  return { body: NO_BYTES, http: { status: 304, headers } };
}

/** One header of several that are lists. */
export function joinLists(...lists: HttpHeaders[string][]): string {
  return lists.flatMap((list) => list ?? []).join(', ');
}

/** Weak, since the transport may compress the bytes. */
function entityTagOf(body: Uint8Array): string {
  const hash = process.getBuiltinModule('node:crypto').createHash('sha256').update(body).digest('base64url');
  return `W/"${hash.slice(0, 22)}"`;
}

function isListed(tag: string, ifNoneMatch: string): boolean {
  return ifNoneMatch.trim() === '*' || (ifNoneMatch.match(/"[^"]*"/g)?.includes(tag.replace(/^W\//, '')) ?? false);
}
