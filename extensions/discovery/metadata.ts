import type { QualifiedName } from '../../src/index.js';

/** What a service says about one of its endpoints: WCF's EndpointDiscoveryMetadata. Nothing vouches for it. */
export interface EndpointMetadata {
  /** What names the endpoint. WCF uses its address; a device uses a `urn:uuid:` that stays when it moves. */
  readonly address: string;
  /** Its contracts. */
  readonly types: readonly QualifiedName[];
  readonly scopes: readonly string[];
  /** Where it can be reached: the XAddrs. */
  readonly listenUris: readonly string[];
  /** It grows when the rest changes. */
  readonly metadataVersion: number;
  /** Further elements, each as XML text. */
  readonly extensions: readonly string[];
}

/** How a probe's scopes are compared with an endpoint's. */
export type ScopeMatchBy = 'prefix' | 'exact' | 'uuid' | 'ldap' | 'none';

/** What a probe asks for. An endpoint must have every type and match every scope. */
export interface Probe {
  readonly types: readonly QualifiedName[];
  readonly scopes: readonly string[];
  /** Undefined for a rule that we do not know. */
  readonly matchBy: ScopeMatchBy | undefined;
  readonly maxResults: number | undefined;
}

/** Where a message stands among those of its sender: the AppSequence header. */
export interface AppSequence {
  readonly instanceId: number;
  readonly sequenceId: string | undefined;
  readonly messageNumber: number;
}

/** A message of WS-Discovery without its addressing. */
export type DiscoveryMessage =
  | { readonly kind: 'Probe'; readonly probe: Probe }
  | { readonly kind: 'Resolve'; readonly address: string }
  | { readonly kind: 'ProbeMatches' | 'ResolveMatches'; readonly matches: readonly EndpointMetadata[] }
  | { readonly kind: 'Hello' | 'Bye'; readonly endpoint: EndpointMetadata };

/** A Probe or a Resolve. */
export type Question = Extract<DiscoveryMessage, { kind: 'Probe' | 'Resolve' }>;

/** A Hello or a Bye. */
export type Announcement = Extract<DiscoveryMessage, { endpoint: unknown }>;
