// The headers that go with every request of a client.
import { ServiceModelError } from '../../../src/errors.js';
import type { HttpHeaders } from '../../../src/packet/packet.js';

/** Some firewalls refuse a request that has none. */
const USER_AGENT = 'channel-factory';
const OF_ONE_REQUEST =
  /^(content-(type|length|encoding)|soapaction|transfer-encoding|connection|keep-alive|upgrade|expect|sec-websocket-.*)$/i;

/** Throws unless the option of this name holds headers that any request can have. It quotes no value. */
export function checkCommonHeaders(option: string, headers: HttpHeaders | undefined): void {
  if (headers === undefined) return;
  const { validateHeaderName, validateHeaderValue } = process.getBuiltinModule('node:http');
  const invalid = (problem: string): Error =>
    new ServiceModelError('INVALID_CONFIGURATION', `The option "${option}" ${problem}.`);
  if (typeof headers !== 'object' || headers === null || Symbol.iterator in headers) {
    throw invalid("must be an object such as { 'X-Api-Key': key }");
  }
  for (const [name, values] of Object.entries(headers)) {
    if (!passes(() => validateHeaderName(name))) throw invalid('has a name that HTTP does not allow');
    if (OF_ONE_REQUEST.test(name)) throw invalid(`cannot set ${name}, which each request has for itself`);
    const isValid = (value: unknown): boolean =>
      typeof value === 'string' && passes(() => validateHeaderValue(name, value));
    if (![values ?? []].flat().every(isValid)) throw invalid(`must give ${name} one line of Latin-1 text`);
  }
}

/** Our own headers with the user's over them, by lower-case name. */
export function commonHeaders(given: HttpHeaders | undefined, upgrades: boolean): HttpHeaders {
  checkCommonHeaders('httpHeaders', given);
  const headers: HttpHeaders = { 'user-agent': USER_AGENT, ...(!upgrades && { 'accept-encoding': 'gzip, deflate' }) };
  for (const name in given) headers[name.toLowerCase()] = given[name];
  return headers;
}

function passes(check: () => void): boolean {
  try {
    check();
    return true;
  } catch {
    return false;
  }
}
