// Who gets in at a host whose credentials are in the message.
import { reportRefusal } from '../../../authentication/callers.js';
import { securityFailed } from '../../../authentication/errors.js';
import type { AuthenticationContext, HostSecurityOptions, Identity } from '../../../channel/security-settings.js';
import { attempt, andThen, type MaybePromise } from '../../../maybe-promise.js';
import { FaultError } from '../../../message/fault-error.js';
import type { IncomingMessage, OutgoingMessage } from '../../../message/message.js';
import { bodyXmlOf } from '../header.js';
import { securityFault, WSSE } from '../names.js';
import { protect } from '../protection/protect.js';
import type { Protection } from '../protection/protection.js';
import type { ProtectionRules } from '../protection/rules.js';
import type { Token, TokenAuthenticator } from '../tokens/token.js';
import { invalidRequest, newEntropy, readTrustRequest, trustAction, trustResponse } from '../trust.js';
import { computeKey } from '../xml/keys.js';
import { Contexts, DEFAULT_MAX_CONTEXTS, type ContextToken } from './contexts.js';
import { Verifier, type Verified } from './verifier.js';

const FIFTEEN_HOURS_MS = 15 * 3_600_000;

/** How a host checks its callers' tokens. */
export interface HostTokens {
  /** Signs the message. There is none where the transport protects it. */
  readonly protecting?: TokenAuthenticator | undefined;
  /** Says who the caller is, unless the other has. */
  readonly supporting?: TokenAuthenticator | undefined;
  /** A user name beside a certificate, which then names the caller. */
  readonly userName?: TokenAuthenticator | undefined;
  /** Where each side signs with its own certificate: the host's, and the reader of the keys that are made for it. */
  readonly own?: { readonly token: Token; readonly keys: TokenAuthenticator } | undefined;
}

/** A request that may run. */
export interface Admitted {
  readonly message: IncomingMessage;
  readonly identity: Identity | undefined;
  /** The identifier of its security context. */
  readonly context?: string;
  /** For its reply. */
  readonly protection: Protection;
}

/** What becomes of a request: it runs, or gets the protocol's own answer. */
export type Decision = Admitted | { readonly reply: OutgoingMessage; readonly endsSession?: boolean };

/** The admission of one endpoint. */
export function createAdmission(rules: ProtectionRules, tokens: HostTokens, options: HostSecurityOptions): Admission {
  return new (rules.security.establishSecurityContext ? ConversationAdmission : Admission)(rules, tokens, options);
}

/** Takes a caller's credentials in every message. */
export class Admission {
  readonly rules: ProtectionRules;
  protected readonly verifier: Verifier;
  readonly #tokens: HostTokens;
  readonly #options: HostSecurityOptions;

  constructor(rules: ProtectionRules, tokens: HostTokens, options: HostSecurityOptions) {
    this.rules = rules;
    this.verifier = new Verifier(rules, options);
    this.#tokens = tokens;
    this.#options = options;
  }

  /** Judges a request, or the reply to a callback. It throws the `FaultError` that refuses it. */
  admit(message: IncomingMessage, hookContext: AuthenticationContext): MaybePromise<Decision> {
    const { protecting, supporting } = this.#tokens;
    const negotiate = () => protecting?.answer?.(message, hookContext) ?? supporting?.answer?.(message, hookContext);
    return attempt<Decision, Decision>(
      () => negotiate()?.then((reply) => ({ reply })) ?? this.judge(message, hookContext),
      (decision) => decision,
      (error) => {
        reportRefusal(this.#options, (error instanceof FaultError && error.cause) || error);
        throw error;
      },
    );
  }

  /** The fault for a request that has been admitted, and is turned away after all. */
  refusal(problem: string): unknown {
    const cause = securityFailed(problem);
    reportRefusal(this.#options, cause);
    return this.verifier.faultFor(cause);
  }

  /** Protects a reply or a callback. */
  secure(message: OutgoingMessage, protection: Protection = {}): OutgoingMessage {
    return protect(message, this.rules, protection);
  }

  dispose(): void {
    this.#tokens.protecting?.dispose?.();
    this.#tokens.supporting?.dispose?.();
  }

  protected judge(message: IncomingMessage, hookContext: AuthenticationContext): MaybePromise<Decision> {
    return andThen(this.verifyLogon(message), (verified) => this.logOn(verified, hookContext));
  }

  protected verifyLogon(message: IncomingMessage, renewed?: TokenAuthenticator): MaybePromise<Verified> {
    const { protecting, supporting, userName, own } = this.#tokens;
    const required = [supporting, userName, renewed].filter((each) => each !== undefined);
    return this.verifier.verify(message, { protecting, supporting: required, others: own && [own.keys] });
  }

  protected async logOn({ proof, tokens }: Verified, hookContext: AuthenticationContext): Promise<Admitted> {
    const { protecting, supporting, userName, own } = this.#tokens;
    let identity: Identity | undefined;
    for (const authenticator of [protecting, supporting, userName].filter((each) => each !== undefined)) {
      try {
        const found = await authenticator.identify(tokens.get(authenticator)!, hookContext);
        if (authenticator === userName) Object.assign(found!, { certificate: identity!.certificate });
        identity = found ?? identity;
      } catch (cause) {
        // To say that it has been verified would tell a stranger what a cipher text decrypts to.
        if (proof.hasUnprovenKey) throw this.verifier.faultFor(cause);
        if (cause instanceof FaultError) throw cause;
        const what = this.rules.security.clientCredential === 'userName' ? 'user name or the password' : 'credential';
        throw securityFault('FailedAuthentication', `The ${what} was not accepted.`, WSSE, cause);
      }
    }
    this.verifier.remember(proof);
    const signer = proof.signer?.token;
    const confirmations = this.rules.security.requireSignatureConfirmation ? proof.signatureValues : undefined;
    const protection = { ...(own ? { token: own.token, recipient: signer } : { token: signer }), confirmations };
    return { message: proof.message, identity, protection };
  }
}

/** Takes the credentials once, for a context whose key then protects each message: WS-SecureConversation. */
export class ConversationAdmission extends Admission {
  readonly contexts: Contexts;

  constructor(rules: ProtectionRules, tokens: HostTokens, options: HostSecurityOptions) {
    super(rules, tokens, options);
    const { maxSecurityContexts = DEFAULT_MAX_CONTEXTS, securityContextLifetimeMs = FIFTEEN_HOURS_MS } = options;
    this.contexts = new Contexts(rules.trust, maxSecurityContexts, securityContextLifetimeMs);
  }

  override dispose(): void {
    super.dispose();
    this.contexts.dispose();
  }

  protected override judge(message: IncomingMessage, hookContext: AuthenticationContext): MaybePromise<Decision> {
    const { trust } = this.rules;
    if (message.action === trustAction(trust, 'RST', 'Issue')) return this.#grant('Issue', message, hookContext);
    if (message.action === trustAction(trust, 'RST', 'Renew')) return this.#grant('Renew', message, hookContext);
    const verified = this.verifier.verify(message, { protecting: this.contexts, isInContext: true });
    return andThen(verified, (it) => this.#inContext(it));
  }

  #inContext({ proof: { message }, tokens }: Verified): MaybePromise<Decision> {
    const { trust, protectsMessage } = this.rules;
    const token = tokens.get(this.contexts) as ContextToken;
    const identity = this.contexts.identify(token);
    const protection = protectsMessage ? { token } : {};
    if (message.action !== trustAction(trust, 'RST', 'Cancel'))
      return { message, identity, context: token.identifier, protection };
    return andThen(bodyXmlOf(message), (xml) => {
      const request = readTrustRequest(trust, 'Cancel', xml);
      if (request.target !== token.identifier) throw invalidRequest(trust, 'A context can cancel only itself.');
      this.contexts.store.delete(token.identifier);
      return { reply: this.secure(trustResponse(trust, 'Cancel', request), protection), endsSession: true };
    });
  }

  async #grant(
    operation: 'Issue' | 'Renew',
    sealed: IncomingMessage,
    hookContext: AuthenticationContext,
  ): Promise<Decision> {
    const { trust } = this.rules;
    const verified = await this.verifyLogon(sealed, operation === 'Renew' ? this.contexts : undefined);
    const { message, identity, protection } = await this.logOn(verified, hookContext);
    const request = readTrustRequest(trust, operation, await bodyXmlOf(message));
    if (request.entropy === undefined) throw invalidRequest(trust, "The request needs the client's Entropy.");
    if (this.rules.protectsMessage && request.keyBytes < this.rules.suite.cipher.keyBytes) {
      throw invalidRequest(trust, "The KeySize is less than that of the endpoint's algorithm suite.");
    }
    // The credentials have just been checked again, so a key that ran out while its client was idle may still be renewed.
    const old = verified.tokens.get(this.contexts) as ContextToken | undefined;
    const isOwn = () =>
      request.target === old!.identifier &&
      identity?.name === old!.identity?.name &&
      this.contexts.store.get(old!.identifier);
    if (old && !isOwn()) throw invalidRequest(trust, 'A context can renew only itself, and only for the same user.');
    const entropy = newEntropy(request.keyBytes);
    const latestEnd = Math.min(...[...verified.tokens.values()].map(({ vouchesUntil = Infinity }) => vouchesUntil));
    const token = this.contexts.issue(computeKey(request.entropy, entropy, request.keyBytes), identity, old, latestEnd);
    return { reply: this.secure(trustResponse(trust, operation, request, { ...token, entropy }), protection) };
  }
}
