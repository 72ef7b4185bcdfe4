// WCF's rules for which endpoints a probe finds.
import type { EndpointMetadata, Probe, Question, ScopeMatchBy } from './metadata.js';

type Rule = Exclude<ScopeMatchBy, 'none'>;

/** Those that .NET knows and `URL` does not. */
const DEFAULT_PORTS = new Map([
  ['net.tcp:', '808'],
  ['ldap:', '389'],
]);

/** Each rule gives a scope a key, if it applies. A scope matches when its key starts with the probe's. */
const KEYS: Readonly<Record<Rule, (scope: URL) => string | undefined>> = {
  prefix(scope) {
    const segments = unescapeUnreserved(scope.pathname).replace(/\/$/, '').split('/');
    return `${authorityOf(scope)} ${segments.map((segment) => `${segment.split(';')[0]}/`).join('')}`;
  },
  exact: (scope) =>
    `${authorityOf(scope)} ${unescapeUnreserved((scope.pathname || '/') + scope.search + scope.hash)}\n`,
  uuid(scope) {
    const digits = /^(?:urn:)?uuid:([\da-f-]+)$/i.exec(scope.href)?.[1]?.replaceAll('-', '');
    return digits?.length === 32 ? digits.toLowerCase() : undefined;
  },
  ldap(scope) {
    if (scope.protocol !== 'ldap:') return undefined;
    const name = scope.pathname.slice(1).replace(/%(2[0bc]|3d|5c)/gi, decodeURIComponent);
    // A distinguished name has its root last, and the attributes of one level in any order.
    const levels = name.split(/(?<!\\),/).filter((level) => level.trim() !== '');
    const sorted = levels.reverse().map((level) => level.split(/(?<!\\)\+/).sort());
    return `${authorityOf(scope)} ${sorted.map((level) => `${level.join('+')}\n`).join('')}`;
  },
};

/** The values of `matchBy`. */
export const MATCHING_RULES: readonly ScopeMatchBy[] = ['prefix', 'exact', 'uuid', 'ldap', 'none'];

const knownKeys = new WeakMap<EndpointMetadata, Partial<Record<Rule, string[]>>>();

/** The scope as the rule compares it, or nothing if the rule cannot. */
export function scopeKey(scope: string, rule: ScopeMatchBy): string | undefined {
  return rule !== 'none' && URL.canParse(scope) ? KEYS[rule](new URL(scope)) : undefined;
}

/** An endpoint's address as it is compared. */
export function addressKey(address: string): string {
  return scopeKey(address, 'uuid') ?? scopeKey(address, 'exact') ?? address;
}

/** The endpoints that answer a question. */
export function matchesOf(question: Question, endpoints: readonly EndpointMetadata[]): EndpointMetadata[] {
  if (question.kind === 'Probe') return endpoints.filter(matcher(question.probe)).slice(0, question.probe.maxResults);
  const key = addressKey(question.address);
  return endpoints.filter(({ address }) => addressKey(address) === key).slice(0, 1);
}

/** Whether an endpoint answers this probe. */
export function matcher({ types, scopes, matchBy }: Probe): (endpoint: EndpointMetadata) => boolean {
  if (matchBy === undefined) return () => false;
  const wanted = [...new Set(scopes.map((scope) => scopeKey(scope, matchBy)))];
  const hasTypes = (endpoint: EndpointMetadata): boolean =>
    types.every((type) => endpoint.types.some((own) => own.name === type.name && own.namespace === type.namespace));
  if (matchBy === 'none') return (endpoint) => hasTypes(endpoint) && scopes.length + endpoint.scopes.length === 0;
  return (endpoint) =>
    hasTypes(endpoint) && wanted.every((key) => key !== undefined && anyStartsWith(keysOf(endpoint, matchBy), key));
}

/** If any of the sorted keys starts with `start`, then the first that does not sort before it does. */
function anyStartsWith(keys: readonly string[], start: string): boolean {
  let low = 0;
  for (let high = keys.length; low < high;) {
    const middle = (low + high) >> 1;
    if (keys[middle]! < start) low = middle + 1;
    else high = middle;
  }
  return keys[low]?.startsWith(start) ?? false;
}

function keysOf(endpoint: EndpointMetadata, rule: Rule): string[] {
  const keys = knownKeys.get(endpoint) ?? {};
  knownKeys.set(endpoint, keys);
  return (keys[rule] ??= endpoint.scopes.flatMap((scope) => scopeKey(scope, rule) ?? []).sort());
}

function authorityOf({ protocol, username, hostname, port }: URL): string {
  return `${protocol}${username}@${hostname}:${port === DEFAULT_PORTS.get(protocol) ? '' : port}`.toLowerCase();
}

function unescapeUnreserved(text: string): string {
  return text.replace(/%[\da-f]{2}/gi, (escape) => {
    const character = String.fromCharCode(parseInt(escape.slice(1), 16));
    return /[\w.~-]/.test(character) ? character : escape.toUpperCase();
  });
}
