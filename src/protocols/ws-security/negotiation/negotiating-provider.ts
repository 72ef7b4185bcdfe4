// The client's side of a negotiation.
import { securityFailed } from '../../../authentication/errors.js';
import { errorOfFault } from '../../../calls/faults.js';
import type { ClientLayerContext } from '../../../channel/stack/layer.js';
import { FaultError } from '../../../message/fault-error.js';
import type { IncomingMessage, OutgoingMessage } from '../../../message/message.js';
import { newElementId } from '../header.js';
import type { ProtectionRules } from '../protection/rules.js';
import { SecurityFaults } from '../security-faults.js';
import type { Exchange, Token, TokenProvider } from '../tokens/token.js';
import type { IssuedContext } from '../trust.js';
import type { HandshakeKind } from './handshake.js';
import { Legs, MAX_ROUND_TRIPS } from './legs.js';
import { logonFailed, TaskRunner } from './task-runner.js';

/** The share of its life for which a token is used, so that it does not end while a call is on its way. */
const USABLE_SHARE = 0.9;

interface Waiting {
  readonly exchange: Exchange;
  then(token: Token): void;
}

/** Gets one channel its tokens by SPNEGO or TLSNego. */
export class NegotiatingProvider implements TokenProvider {
  readonly #kind: HandshakeKind;
  readonly #rules: ProtectionRules;
  readonly #context: ClientLayerContext;
  #kept: { readonly token: Token; readonly until: number } | undefined;
  /** Set during a negotiation, which runs on the exchange of the first. */
  #waiting: Waiting[] | undefined;

  constructor(kind: HandshakeKind, rules: ProtectionRules, context: ClientLayerContext) {
    this.#kind = kind;
    this.#rules = rules;
    this.#context = context;
  }

  get(exchange: Exchange, then: (token: Token) => void): void {
    if (this.#kept && Date.now() < this.#kept.until) return then(this.#kept.token);
    if (this.#waiting) return void this.#waiting.push({ exchange, then });
    const waiting = (this.#waiting = [{ exchange, then }]);
    exchange.whenFailed((error) => {
      if (this.#waiting !== waiting) return;
      this.#waiting = undefined;
      for (const each of waiting.slice(1)) each.exchange.fail(error);
    });
    this.#negotiate(exchange, (token) => this.#handOut(token, waiting));
  }

  forget(): void {
    this.#kept = undefined;
  }

  #handOut(token: IssuedContext, waiting: readonly Waiting[]): void {
    this.#waiting = undefined;
    // A token that only asks for a security context is used once, as WCF does.
    if (!this.#rules.security.establishSecurityContext) {
      this.#kept = { token, until: Date.now() + token.lifetimeMs * USABLE_SHARE };
    }
    for (const { exchange, then } of waiting) {
      try {
        then(token);
      } catch (error) {
        exchange.fail(error);
      }
    }
  }

  #negotiate(exchange: Exchange, done: (token: IssuedContext) => void): void {
    const { security, trust, suite } = this.#rules;
    const { keyBytes } = suite.cipher;
    const legs = new Legs(trust, this.#kind, newElementId());
    const task = new TaskRunner('handshakeTask', security, this.#context, exchange, this.#kind);
    const checked = <T>(read: () => T): T => {
      try {
        return read();
      } catch (error) {
        throw logonFailed(this.#context.address, error);
      }
    };
    const refuse = (problem: string): never => {
      throw logonFailed(this.#context.address, new Error(problem));
    };
    const send = (leg: OutgoingMessage, roundTrip: number): void =>
      exchange.ask(leg, (reply) => {
        if (reply.isFault) throw this.#refusal(reply, roundTrip);
        const { token, grant } = checked(() => legs.readAnswer(reply.readBodyXml()));
        const { hostCertificate } = exchange;
        task.step({ token, wrappedKey: grant?.wrappedKey, hostCertificate }, ({ token: next, key }) => {
          if (grant === undefined) {
            if (next && roundTrip < MAX_ROUND_TRIPS) return send(legs.writeResponse(next), roundTrip + 1);
            return refuse("The service's answers do not bring the handshake to an end with a key.");
          }
          if (key!.length < keyBytes) refuse(`The service's key is too short for the algorithmSuite ${suite.name}.`);
          const context = checked(() => grant.contextWith(new Uint8Array(key!)));
          task.dispose();
          exchange.hangUp();
          done(context);
        });
      });
    task.step({}, ({ token }) => send(legs.writeRequest(token!, keyBytes), 1));
  }

  #refusal(reply: IncomingMessage, roundTrip: number): Error {
    const { address, options } = this.#context;
    const faults = new SecurityFaults(this.#rules.security, address, options);
    const fault = faults.in(reply, false) ?? errorOfFault(reply, address, faults.secrets);
    // A service that is busy, or at another address, says so whatever it is asked.
    if (!(fault instanceof FaultError)) return fault;
    const name = fault.codes.at(-1)?.name;
    const advice = name === 'FailedAuthentication' ? this.#logonAdvice(roundTrip) : MISMATCH_ADVICE;
    return securityFailed(`${address} refused the security negotiation (${name}): ${fault.reason} ${advice}`, fault);
  }

  #logonAdvice(roundTrip: number): string {
    if (this.#kind === 'spnego') return `Check "credentials" and "identity", and the service's "clientCredential".`;
    if (roundTrip > 1) return "Check that the service trusts the client's certificate, if it wants one.";
    return `Check the service's "clientCredential". If it has only TLS 1.0 or 1.1, allow them with "tls: { minVersion: 'TLSv1' }".`;
  }
}

const MISMATCH_ADVICE =
  `Compare the mode, "clientCredential" and "negotiateServiceCredential" with the service's. ` +
  `A WS2007HttpBinding has "trustVersion: '1.3'".`;
