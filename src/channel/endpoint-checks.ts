// What a factory and a host check for each address. The transport and the layers have their say.
import type { Binding } from './binding.js';
import type { OptionOwner, OptionsCheck } from './option-owner.js';
import { checkClientSecurity, checkHostSecurity } from './security-checks.js';
import {
  clientSecurityOptionNames,
  type ClientSecurityOptions,
  type HostSecurityOptions,
} from './security-settings.js';

function ownersOf({ transport, layers = [] }: Binding): readonly OptionOwner[] {
  return [transport, ...layers];
}

/** The options that a binding's transport and layers add to those of a factory or an endpoint. */
export function optionNamesOf(binding: Binding): string[] {
  return ownersOf(binding).flatMap(({ optionNames = [] }) => optionNames);
}

/** A factory's options without those that only layers take, which may be functions and so cannot reach a worker thread. */
export function withoutLayerOptions<T extends object>({ transport, layers = [], security }: Binding, options: T): T {
  const names = layers.flatMap(({ optionNames = [] }) => optionNames);
  const isShared = (name: string): boolean =>
    [...clientSecurityOptionNames, ...(transport.optionNames ?? [])].includes(name);
  const isOfLayer = (name: string): boolean =>
    name === 'credentials' ? security.clientCredential === 'issuedToken' : names.includes(name) && !isShared(name);
  return Object.fromEntries(Object.entries(options).filter(([name]) => !isOfLayer(name))) as T;
}

/** Throws unless a client with these options can use the binding. `address` is where it connects: `via`, if given. */
export function checkClient(binding: Binding, address: string, options: ClientSecurityOptions): void {
  checkClientSecurity(binding, address, options);
  askOwners(binding, { side: 'client', security: binding.security, address, options });
}

/** Throws unless a host with these options can serve the binding at this address. */
export function checkHost(binding: Binding, address: string, options: HostSecurityOptions): void {
  checkHostSecurity(binding, address, options);
  askOwners(binding, { side: 'host', security: binding.security, address, options });
}

function askOwners(binding: Binding, check: OptionsCheck): void {
  for (const owner of ownersOf(binding)) owner.checkOptions?.(check);
}
