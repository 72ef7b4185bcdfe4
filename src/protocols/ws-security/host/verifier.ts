// Verifies the requests of one endpoint, and says how each is to be answered.
import type { HostSecurityOptions } from '../../../channel/security-settings.js';
import { messageOf } from '../../../errors.js';
import { andThen, attempt, type MaybePromise } from '../../../maybe-promise.js';
import { FaultError } from '../../../message/fault-error.js';
import type { IncomingMessage } from '../../../message/message.js';
import { readInSlices, type XmlElement } from '../../../xml/index.js';
import { takeSecurityHeader } from '../header.js';
import { badContextToken, invalidSecurity, securityFault, TRUST_VERSIONS, WSSE } from '../names.js';
import { checkEndorsement } from '../protection/endorsement.js';
import { readEnvelope } from '../protection/envelope.js';
import type { Proof } from '../protection/protection.js';
import { DEFAULT_MAX_CACHED_NONCES, ReplayCache } from '../protection/replay-cache.js';
import type { ProtectionRules } from '../protection/rules.js';
import { securityHeaderIn, unseal } from '../protection/unseal.js';
import type { Token, TokenAuthenticator } from '../tokens/token.js';
import { isContextToken } from './contexts.js';

/** The tokens that a request must have. */
export interface RequiredTokens {
  /** Signs the message, or where the transport protects that, the timestamp. */
  readonly protecting?: TokenAuthenticator | undefined;
  readonly supporting?: readonly TokenAuthenticator[] | undefined;
  /** Only decrypt. */
  readonly others?: readonly TokenAuthenticator[] | undefined;
  /** The protecting token is that of a security context. */
  readonly isInContext?: boolean;
}

/** A request that has them. */
export interface Verified {
  readonly proof: Proof;
  readonly tokens: ReadonlyMap<TokenAuthenticator, Token>;
}

/** Checks messages for one endpoint. What it throws is the fault to send; its cause, if any, is for the host alone. */
export class Verifier {
  readonly #rules: ProtectionRules;
  /** Two, so that the many calls under contexts do not narrow the time in which a logon is good. */
  readonly #seen: { readonly inContexts: ReplayCache; readonly others: ReplayCache } | undefined;

  constructor(rules: ProtectionRules, { maxCachedNonces = DEFAULT_MAX_CACHED_NONCES }: HostSecurityOptions) {
    const { detectReplays = true } = rules.security;
    this.#rules = rules;
    const newCache = () => new ReplayCache(maxCachedNonces, rules.security);
    this.#seen = rules.protectsMessage && detectReplays ? { inContexts: newCache(), others: newCache() } : undefined;
  }

  verify(message: IncomingMessage, required: RequiredTokens): MaybePromise<Verified> {
    this.#checkTrustVersion(message);
    return attempt(
      () => andThen(this.#prove(message, required), (proof) => this.#verified(proof, required)),
      (verified) => verified,
      (error) => {
        throw this.faultFor(error);
      },
    );
  }

  /** Remembers a request against replays once its caller is accepted, so that a stranger cannot fill the cache. */
  remember(proof: Proof): void {
    try {
      if (!isContextToken(proof.signer?.token)) this.#seen?.others.admit(proof);
    } catch (error) {
      throw this.faultFor(error);
    }
  }

  #prove(message: IncomingMessage, required: RequiredTokens): MaybePromise<Proof> {
    const rules = this.#rules;
    const readers = [required.protecting, ...(required.supporting ?? []), ...(required.others ?? [])].filter(
      (each) => each !== undefined,
    );
    const envelope = rules.protectsMessage ? readEnvelope(message, rules) : undefined;
    const header = this.#checkedHeader(
      envelope ? securityHeaderIn(envelope, rules) : takeSecurityHeader(message, rules.security),
      required,
    );
    const prepared = readers.reduce<MaybePromise<void>>(
      (before, reader) => (reader.prepare ? andThen(before, () => reader.prepare!(header.elements())) : before),
      undefined,
    );
    return andThen(prepared, () =>
      envelope
        ? unseal(message, envelope, { rules, readers, run: readInSlices })
        : checkEndorsement(message, header, rules, readers),
    );
  }

  #checkedHeader(header: XmlElement | undefined, { isInContext }: RequiredTokens): XmlElement {
    const { security, trust } = this.#rules;
    if (header === undefined) {
      throw invalidSecurity(
        `The message has no Security header. This endpoint needs the security mode "${security.mode}".`,
      );
    }
    if (!isInContext || header.element('SecurityContextToken', trust.conversation)) return header;
    const problem = 'This endpoint uses WS-SecureConversation. The client needs "establishSecurityContext: true".';
    throw this.#rules.protectsMessage ? badContextToken(trust, problem) : invalidSecurity(problem);
  }

  #verified(proof: Proof, { protecting, supporting = [] }: RequiredTokens): Verified {
    const tokens = new Map<TokenAuthenticator, Token>();
    for (const authenticator of [protecting, ...supporting].filter((each) => each !== undefined)) {
      const candidates = proof.signer && authenticator === protecting ? [proof.signer] : proof.supporting;
      const [found, ...more] = candidates.filter(({ reader }) => reader === authenticator);
      if (found === undefined || more.length > 0) {
        throw invalidSecurity(
          `The Security header needs ${authenticator.description}, once, and protected as the binding asks.`,
        );
      }
      tokens.set(authenticator, found.token);
    }
    const signer = proof.signer?.token;
    if (isContextToken(signer)) this.#seen?.inContexts.admit(proof, signer);
    else this.#seen?.others.check(proof);
    return { proof, tokens };
  }

  #checkTrustVersion({ action }: IncomingMessage): void {
    const { trust, security } = this.#rules;
    for (const [name, other] of Object.entries(TRUST_VERSIONS)) {
      if (!action?.startsWith(`${other.trust}/RST/SCT`) || (other === trust && security.establishSecurityContext))
        continue;
      throw invalidSecurity(
        security.establishSecurityContext
          ? `The client's "trustVersion" is "${name}", and this endpoint has the other one.`
          : 'This endpoint does not use WS-SecureConversation. The client needs "establishSecurityContext: false".',
      );
    }
  }

  /** Whoever could tell a wrong padding from a wrong signature could decrypt a message by sending changed copies. */
  faultFor(error: unknown): unknown {
    if (!this.#rules.protectsMessage) return error;
    if (error instanceof FaultError && error.codes.at(-1)?.name === 'BadContextToken') return error;
    const cause = error instanceof FaultError ? (error.cause ?? new Error(messageOf(error))) : error;
    return securityFault('InvalidSecurity', 'The security of the message could not be verified.', WSSE, cause);
  }
}
