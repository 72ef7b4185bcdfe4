// The host's side of a negotiation.
import { securityFailed } from '../../../authentication/errors.js';
import type { AuthenticationContext } from '../../../channel/security-settings.js';
import type { HostLayerContext } from '../../../channel/stack/layer.js';
import { FaultError } from '../../../message/fault-error.js';
import type { IncomingMessage, OutgoingMessage } from '../../../message/message.js';
import { bodyXmlOf } from '../header.js';
import { Contexts, DEFAULT_MAX_CONTEXTS } from '../host/contexts.js';
import { invalidSecurity, securityFault, TRUST_VERSIONS, WSSE } from '../names.js';
import type { ProtectionRules } from '../protection/rules.js';
import { invalidRequest } from '../trust.js';
import { nodeCrypto } from '../xml/keys.js';
import type { Acceptor, HandshakeKind } from './handshake.js';
import { prepareAcceptors } from './handshakes.js';
import { legAction, Legs, MAX_ROUND_TRIPS, readClientLeg, type Leg } from './legs.js';
import { PendingNegotiations } from './pending-negotiations.js';

/** WCF's lifetimes: of a token that only asks for a security context, and of one that protects calls. */
const FIFTEEN_MINUTES_MS = 15 * 60_000;
const TEN_HOURS_MS = 10 * 3_600_000;

const REFUSAL = 'The request for security token could not be satisfied because authentication failed.';

interface Negotiation {
  readonly legs: Legs;
  readonly keyBytes: number;
  readonly acceptor: Acceptor;
  roundTrips: number;
  isBusy: boolean;
  dispose(): void;
}

/** Negotiates with an endpoint's callers by SPNEGO or TLSNego, and knows the tokens that it has given them. */
export class NegotiatingAuthenticator extends Contexts {
  readonly #kind: HandshakeKind;
  readonly #rules: ProtectionRules;
  readonly #acceptors: Promise<() => Acceptor>;
  readonly #pending: PendingNegotiations<Negotiation>;
  #isDisposed = false;

  constructor(kind: HandshakeKind, rules: ProtectionRules, context: HostLayerContext) {
    const { security } = rules;
    const { options, address, binding } = context;
    const { maxSecurityContexts = DEFAULT_MAX_CONTEXTS, securityContextLifetimeMs = TEN_HOURS_MS } = options;
    super(
      rules.trust,
      maxSecurityContexts,
      security.establishSecurityContext ? FIFTEEN_MINUTES_MS : securityContextLifetimeMs,
    );
    this.#kind = kind;
    this.#rules = rules;
    this.#pending = new PendingNegotiations(context);
    this.#acceptors = prepareAcceptors(kind, { address, security, options, openTimeoutMs: binding.openTimeoutMs });
    context.openAfter(this.#acceptors);
  }

  answer(message: IncomingMessage, hookContext: AuthenticationContext): Promise<OutgoingMessage> | undefined {
    const { action } = message;
    // A token service's own requests have the same action, and are secured.
    if (!action?.endsWith('/Issue') || message.headers.some(isSecurityHeader)) return undefined;
    const { trust } = this.#rules;
    const isFirst = action === legAction(trust, 'RST');
    if (isFirst || action === legAction(trust, 'RSTR')) {
      return this.#answer(message, isFirst, hookContext).catch((cause: unknown) => {
        throw cause instanceof FaultError ? cause : securityFault('FailedAuthentication', REFUSAL, trust.trust, cause);
      });
    }
    const [name] = Object.entries(TRUST_VERSIONS).find(([, other]) => action === legAction(other, 'RST')) ?? [];
    if (name) throw invalidSecurity(`The client's "trustVersion" is "${name}", and this endpoint has the other one.`);
    return undefined;
  }

  override dispose(): void {
    this.#isDisposed = true;
    this.#pending.endAll();
    super.dispose();
  }

  async #answer(
    message: IncomingMessage,
    isFirst: boolean,
    hookContext: AuthenticationContext,
  ): Promise<OutgoingMessage> {
    const leg = readClientLeg(this.#rules.trust, await bodyXmlOf(message), isFirst);
    const { correlation } = leg;
    const negotiation = isFirst ? this.#begin(leg, await this.#acceptors) : this.#pending.get(correlation);
    if (negotiation === undefined) throw unknownNegotiation();
    if (negotiation.isBusy) throw securityFailed('A leg of a negotiation came before the answer to the last one.');
    const isPending = () => this.#pending.get(correlation) === negotiation;
    const { legs, acceptor } = negotiation;
    negotiation.isBusy = true;
    try {
      const token = await acceptor.step(legs.readToken(leg), hookContext);
      if (!isPending()) throw unknownNegotiation();
      if (!acceptor.isComplete) {
        if (token === undefined || ++negotiation.roundTrips === MAX_ROUND_TRIPS)
          throw securityFailed("The caller's tokens do not bring the handshake to an end.");
        const response = legs.writeResponse(token);
        negotiation.isBusy = false;
        return response;
      }
      const key = new Uint8Array(nodeCrypto().randomBytes(negotiation.keyBytes));
      const wrappedKey = await acceptor.wrapKey(key);
      return legs.writeGrant(this.issue(key, acceptor.identity), wrappedKey, token);
    } finally {
      if (negotiation.isBusy && isPending()) this.#pending.end(correlation);
    }
  }

  #begin(leg: Leg, accept: () => Acceptor): Negotiation {
    const { trust, suite } = this.#rules;
    if (this.#isDisposed) throw securityFailed('The endpoint has closed.');
    if (this.#pending.get(leg.correlation)) throw securityFailed('A negotiation with this Context has begun already.');
    const legs = new Legs(trust, this.#kind, leg.correlation);
    const keyBytes = legs.keyBytesIn(leg);
    if (keyBytes < suite.cipher.keyBytes) {
      throw invalidRequest(trust, `The KeySize is too small for this endpoint's "algorithmSuite", ${suite.name}.`);
    }
    const acceptor = accept();
    const negotiation = { legs, keyBytes, acceptor, roundTrips: 0, isBusy: false, dispose: () => acceptor.dispose() };
    this.#pending.add(leg.correlation, negotiation);
    return negotiation;
  }
}

function isSecurityHeader({ name, namespace }: { name: string; namespace: string }): boolean {
  return name === 'Security' && namespace === WSSE;
}

function unknownNegotiation(): Error {
  return securityFailed(
    'A leg belongs to no negotiation in progress. It may have taken longer than "openTimeoutMs", given way to ' +
      'others under "maxPendingHandshakes", or begun at another host.',
  );
}
