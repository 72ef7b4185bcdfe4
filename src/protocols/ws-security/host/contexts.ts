import type { Identity } from '../../../channel/security-settings.js';
import type { XmlElement } from '../../../xml/index.js';
import { FIVE_MINUTES_MS } from '../header.js';
import { badContextToken, type TrustVersion } from '../names.js';
import type { ReplayScope } from '../protection/replay-cache.js';
import { uriName } from '../tokens/references.js';
import type { Token, TokenAuthenticator } from '../tokens/token.js';
import { contextNameOf, contextReferenceXml } from '../trust.js';
import { ContextStore, type ContextKey } from './context-store.js';

/** The default of `maxSecurityContexts`. */
export const DEFAULT_MAX_CONTEXTS = 10_000;

/** The last day that .NET can read. */
const LAST_DATE_MS = 253_402_214_400_000;

/** A key of a context, as a token. */
export interface ContextToken extends ContextKey, ReplayScope {
  readonly identifier: string;
  readonly identity: Identity | undefined;
  readonly createdAt: number;
}

/** Whether it is the key of a security context, or of a negotiation. */
export function isContextToken(token: Token | undefined): token is ContextToken {
  return token !== undefined && 'identifier' in token;
}

/** The security contexts that a host has issued for one purpose, and still holds. */
export class Contexts implements TokenAuthenticator<ContextToken> {
  readonly description = 'a security context';
  readonly store: ContextStore<ContextToken>;
  readonly #version: TrustVersion;
  readonly #lifetimeMs: number;

  constructor(version: TrustVersion, limit: number, lifetimeMs: number) {
    this.store = new ContextStore(limit);
    this.#version = version;
    this.#lifetimeMs = lifetimeMs;
  }

  /** A new context with this key, or a new key for the `renewed` one. */
  issue(
    secret: Uint8Array,
    identity: Identity | undefined,
    renewed?: ContextToken,
    latestEnd = Infinity,
  ): ContextToken {
    const newId = () => `urn:uuid:${crypto.randomUUID()}`;
    const [identifier, instance] = renewed ? [renewed.identifier, newId()] : [newId(), undefined];
    const createdAt = Date.now();
    const expiresAt = Math.min(createdAt + this.#lifetimeMs, latestEnd, LAST_DATE_MS);
    const referenceXml = contextReferenceXml(this.#version, identifier, instance);
    const current = { identifier, instance, identity, secret, referenceXml, createdAt, expiresAt };
    // The same object, since the replay cache notes on it what it forgets.
    const previous = renewed && this.store.get(identifier)?.current;
    if (previous) previous.expiresAt = Math.min(previous.expiresAt, createdAt + FIVE_MINUTES_MS);
    this.store.set(identifier, { identity, current, previous });
    return current;
  }

  read(element: XmlElement): ContextToken | undefined {
    if (element.localName !== 'SecurityContextToken' || element.namespace !== this.#version.conversation)
      return undefined;
    const name = contextNameOf(this.#version, element);
    return name && this.find(uriName(name.identifier, name.instance));
  }

  find(name: string): ContextToken | undefined {
    const context = this.store.get(name.split(' ', 1)[0]!);
    return [context?.current, context?.previous].find((key) => key && uriName(key.identifier, key.instance) === name);
  }

  /** It also marks the context as just used. */
  identify({ identifier, identity, expiresAt }: ContextToken): Identity | undefined {
    const context = this.store.get(identifier);
    if (context === undefined || expiresAt <= Date.now()) throw badContextToken(this.#version);
    this.store.set(identifier, context);
    return identity;
  }

  dispose(): void {
    this.store.clear();
  }
}
