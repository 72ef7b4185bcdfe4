// The only part of metadata that a host loads without being asked to publish any.
import type { EndpointIdentity } from '../channel/security-settings.js';
import { ServiceModelError, refuseUnknownOptions } from '../errors.js';

/** What a host publishes about itself. */
export interface MetadataOptions {
  /** Answers `?wsdl` and `?singleWsdl` at each HTTP and WebSocket endpoint. Default true. */
  readonly wsdl?: boolean;
  /** Shows the operations, each with a form, to a browser that opens such an endpoint. Default: the same as `wsdl`. */
  readonly helpPage?: boolean;
  /**
   * WS-MetadataExchange. `true` serves it at `ADDRESS/mex` beside each HTTP and net.tcp endpoint, with that endpoint's
   * transport security. Addresses of your own ask for no credentials, as WCF's mex bindings do. Default false.
   */
  readonly mex?: boolean | readonly string[];
  /** Further http or https addresses that serve the WSDL and the help page to anyone, as WCF's base address does. */
  readonly addresses?: readonly string[];
  /**
   * Where callers reach the host, in place of what a request's Host and forwarding headers say: an origin, the whole
   * address of the first endpoint, one of these for HTTP and one for net.tcp, or a function of the host's own address.
   */
  readonly publicAddress?: string | readonly string[] | ((address: string) => string);
  /** The name of the WSDL's service. Default: `ShopService` for the contract `IShop`. */
  readonly serviceName?: string;
  /**
   * Who clients are to expect: `dns` on net.tcp with TLS or with TLSNego, and `spn` or `upn` with Windows security.
   * Default: the name in the host's certificate, in Message security the certificate itself, and `host/NAME` or
   * `HTTP/NAME` for the name in the address.
   */
  readonly identity?: EndpointIdentity;
}

const isAddress = (schemes: RegExp) => (value: unknown) =>
  typeof value === 'string' && schemes.test(value) && !/[?#@]/.test(value) && URL.canParse(value);
const isBoolean = (value: unknown): boolean => typeof value === 'boolean';
const isName = (value: unknown): boolean => typeof value === 'string' && value !== '';
const isListOf = (value: unknown, schemes: RegExp): boolean => Array.isArray(value) && value.every(isAddress(schemes));

function isIdentity(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  const { dns, spn, upn, ...rest } = value as EndpointIdentity;
  const names = [dns, spn, upn].filter((name) => name !== undefined);
  return Object.keys(rest).length === 0 && !(spn && upn) && names.every(isName);
}

const RULES: Record<keyof MetadataOptions, [expected: string, fits: (value: unknown) => boolean]> = {
  wsdl: ['true or false', isBoolean],
  helpPage: ['true or false', isBoolean],
  mex: [
    'true, false or an array of http, https or net.tcp addresses',
    (value) => isBoolean(value) || isListOf(value, /^(https?|net\.tcp):\/\/./i),
  ],
  addresses: ['an array of http or https addresses', (value) => isListOf(value, /^https?:\/\//i)],
  publicAddress: [
    'an address with no query or user name, an array of them, or a function',
    (value) => typeof value === 'function' || isListOf([value].flat(), /^(https?|wss?|net\.tcp):\/\/./i),
  ],
  serviceName: ['a name', isName],
  identity: ['{ dns }, { spn } or { upn }, or dns with one of the other two', isIdentity],
};

/** Throws unless an endpoint's option `identity` is one that can be published. */
export function checkPublishedIdentity(identity: unknown): void {
  const [expected, fits] = RULES.identity;
  if (identity === undefined || fits(identity)) return;
  throw new ServiceModelError('INVALID_CONFIGURATION', `An endpoint's identity must be ${expected}.`);
}

/** Throws unless the `metadata` option makes sense. */
export function checkMetadataOptions(options: boolean | MetadataOptions | undefined): void {
  if (options === undefined || typeof options === 'boolean') return;
  refuseUnknownOptions('The option "metadata", unless it is true or false,', options, Object.keys(RULES));
  for (const [name, [expected, fits]] of Object.entries(RULES)) {
    const value = options[name as keyof MetadataOptions];
    if (value === undefined || fits(value)) continue;
    throw new ServiceModelError('INVALID_CONFIGURATION', `metadata.${name} must be ${expected}.`);
  }
}
