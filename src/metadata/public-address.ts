// From the address that a host listens on to the one that its callers use.
import type { HttpHeaders } from '../packet/packet.js';
import { ServiceModelError } from '../errors.js';
import { isThenable } from '../maybe-promise.js';
import { callHook } from '../reporting/hooks.js';
import { withoutTrailing } from '../text.js';
import type { MetadataOptions } from './options.js';

/** Gives the public form of one of the host's own addresses. */
export type AddressMap = (address: string) => string;

/** What a request for metadata tells of how it found the host. */
export interface PageVisit {
  /** The host's own address that it reached. */
  readonly address: string;
  readonly headers?: HttpHeaders | undefined;
  /** Its To header, for a transport that has no Host header. */
  readonly to?: string | undefined;
}

// Anything else in a header is ignored, so no caller's text ever reaches a document.
const HOST = /^([\w.-]{1,253}|\[[\da-f:.]{2,45}\])(:\d{1,5})?$/i;
const PREFIX = /^(\/[\w~-][\w.~-]*){1,16}\/?$/;

const isWeb = ({ protocol }: URL): boolean => /^(http|ws)s?:$/.test(protocol);
const hasTls = ({ protocol }: URL): boolean => protocol === 'https:' || protocol === 'wss:';
const isSameKind = (a: URL, b: URL): boolean => (isWeb(a) ? isWeb(b) : a.protocol === b.protocol);
const trimmed = (path: string): string => withoutTrailing('/', path);

/** Whether one server listens for both addresses. */
export function sharesPort(a: string, b: string): boolean {
  const [first, second] = [new URL(a), new URL(b)];
  return isSameKind(first, second) && first.host === second.host && hasTls(first) === hasTls(second);
}

/** The address of `name` below `address`. */
export function below(address: string, name: string): string {
  const url = new URL(address);
  return moved(url, hasTls(url), url.host, `${trimmed(url.pathname)}/${name}`);
}

function moved(url: URL, isTls: boolean, host: string, path: string): string {
  const scheme = isWeb(url) ? url.protocol.replace(/^(http|ws).*/, isTls ? '$1s:' : '$1:') : url.protocol;
  return new URL(`${scheme}//${host}${path}`).href;
}

/** What the proxy nearest to the caller said, in `Forwarded` or else in the older headers. */
function forwarded(headers: HttpHeaders, name: 'host' | 'proto' | 'port' | 'prefix'): string | undefined {
  const first = (header: string): string | undefined => headers[header]?.toString().split(',')[0]!.trim();
  const standard = new RegExp(`(?:^|;)\\s*${name}="?([^";]*)`, 'i').exec(first('forwarded') ?? '');
  return standard?.[1] ?? first(`x-forwarded-${name}`);
}

function mapByRequest({ address, headers = {}, to = '' }: PageVisit): AddressMap {
  const own = new URL(address);
  const isHost = (text: unknown): text is string =>
    typeof text === 'string' && HOST.test(text) && URL.canParse(`http://${text}`);
  const named =
    [forwarded(headers, 'host'), headers.host, URL.canParse(to) && new URL(to).host].find(isHost) ?? own.host;
  const hostname = named.replace(/:\d+$/, '');
  const host = [`${named}:${forwarded(headers, 'port')}`].find(isHost) ?? named;
  const prefix = trimmed(PREFIX.exec(forwarded(headers, 'prefix') ?? '')?.[0] ?? '');
  // A header can add TLS to an address, but never take it away.
  const isTls = hasTls(own) || /^(https|wss)$/i.test(forwarded(headers, 'proto') ?? '');

  return (each) => {
    const url = new URL(each);
    if (sharesPort(each, address)) return moved(url, isTls, host, prefix + url.pathname);
    const followsHost = [own.hostname, '0.0.0.0', '[::]'].includes(url.hostname);
    return followsHost ? moved(url, hasTls(url), hostname + (url.port && `:${url.port}`), url.pathname) : each;
  };
}

function mapByHook(hook: AddressMap, address: string): string {
  const result = callHook('metadata.publicAddress', () => hook(address));
  // Nothing waits for a promise here, and its rejection must not end the process.
  if (isThenable(result)) result.catch(() => {});
  else if (URL.canParse(result)) return new URL(result).href;
  // The result is not quoted: in what is no address, a password or a key cannot be found and hidden.
  const given = isThenable(result) ? 'a promise' : 'something that is no address';
  const message = `metadata.publicAddress gave ${given} for ${address}. It must return an address, such as https://host/path.`;
  throw new ServiceModelError('INVALID_CONFIGURATION', message);
}

/** `endpoints` are the host's own addresses. What the option does not cover is left to the request. */
export function addressMap(
  option: MetadataOptions['publicAddress'] = [],
  endpoints: readonly string[],
  arrival: PageVisit,
): AddressMap {
  if (typeof option === 'function') return (address) => mapByHook(option, address);
  const targets = [option].flat().map((each) => new URL(each));
  const byRequest = mapByRequest(arrival);
  return (address) => {
    const url = new URL(address);
    const target = targets.find((each) => isSameKind(each, url));
    if (!target) return byRequest(address);
    const first = endpoints.map((each) => new URL(each)).find((each) => isSameKind(each, url)) ?? url;
    const [from, to] = [trimmed(first.pathname), trimmed(target.pathname)];
    const follows = to !== '' && `${url.pathname}/`.startsWith(`${from}/`);
    return moved(url, hasTls(target), target.host, follows ? to + url.pathname.slice(from.length) : url.pathname);
  };
}
