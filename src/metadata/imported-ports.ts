import type { Binding } from '../channel/binding.js';
import type { EndpointIdentity } from '../channel/security-settings.js';

/** What a WSDL's port announced beyond the settings of its binding. */
export interface ImportedPort {
  readonly identity?: EndpointIdentity | undefined;
  /** The `ProtectionLevel` of its context header. */
  readonly contextProtectionLevel?: string | undefined;
}

/** By the binding that was imported from each, so that a host with that binding announces the same. */
export const importedPorts = new WeakMap<Binding, ImportedPort>();
