import { ServiceModelError } from '../../src/errors.js';

/** Whether an address has a scheme. */
export function isAbsolute(address: string): boolean {
  return /^[\w.+-]+:\/\//.test(address);
}

/** In lower case, without the colon. */
export function schemeOf(address: string): string {
  return address.slice(0, address.indexOf(':')).toLowerCase();
}

/** Where an endpoint listens. A relative address goes below the base address that has its binding's scheme. */
export function listenAddress(address: string, scheme: string, bases: readonly string[]): string {
  let whole = address;
  if (!isAbsolute(address)) {
    const base = bases.find((each) => schemeOf(each) === scheme);
    if (base === undefined) {
      const message = `Its address is relative, and there is no ${scheme} base address. Give the option "baseAddresses".`;
      throw new ServiceModelError('INVALID_CONFIGURATION', message);
    }
    const path = address.replace(/^[/\\]+/, '');
    whole = path === '' ? base : `${base.replace(/\/$/, '')}/${path}`;
  }
  // HTTP.sys writes "every interface" as a wildcard.
  return whole.replace(/(?<=^[\w.+-]+:\/\/)[*+](?=[:/]|$)/, '0.0.0.0');
}
