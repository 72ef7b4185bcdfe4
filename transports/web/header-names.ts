// Header names are in lower case while we work with them, and get their capitals on the way out. HTTP says that case
// does not matter, but some servers and clients look for one spelling.
import type { HttpProperties } from '../../src/packet/packet.js';

const USUAL_NAMES = new Map(
  `Accept Accept-Encoding Accept-Language Access-Control-Allow-Credentials Access-Control-Allow-Headers
  Access-Control-Allow-Methods Access-Control-Allow-Origin Access-Control-Expose-Headers Access-Control-Max-Age Allow
  Authorization Cache-Control Connection Content-Disposition Content-Encoding Content-Language Content-Length
  Content-Security-Policy Content-Type Cookie Date ETag Expires Host If-Match If-Modified-Since If-None-Match
  Last-Modified Location MIME-Version Proxy-Authorization Referrer-Policy Retry-After Sec-WebSocket-Accept
  Sec-WebSocket-Key Sec-WebSocket-Protocol Sec-WebSocket-Version Set-Cookie SOAPAction Transfer-Encoding Upgrade
  User-Agent Vary WWW-Authenticate X-Content-Type-Options X-Frame-Options`
    .split(/\s+/)
    .map((name) => [name.toLowerCase(), name]),
);

/** The usual spelling of a lower-case name, such as `SOAPAction`. Any other name stays as it is. */
export function usualName(name: string): string {
  return USUAL_NAMES.get(name) ?? name;
}

/** Headers as they are to be sent: each name as in `spellings`, where the last wins, or else as usual. */
export function spelled<Value>(headers: Record<string, Value>, spellings?: readonly string[]): Record<string, Value> {
  const own = spellings?.length ? new Map(spellings.map((name) => [name.toLowerCase(), name])) : undefined;
  const result: Record<string, Value> = {};
  for (const name in headers) result[own?.get(name) ?? usualName(name)] = headers[name]!;
  return result;
}

/** The names that a user has chosen a spelling for: a message's `spellings`, and its names that have capitals. */
export function spellingsOf(http: HttpProperties | undefined): readonly string[] | undefined {
  if (!http?.headers) return undefined;
  return [...(http.spellings ?? []), ...Object.keys(http.headers).filter((name) => /[A-Z]/.test(name))];
}
