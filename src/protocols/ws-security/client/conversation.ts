// A client's side of WS-SecureConversation: it trades its credentials for a context, whose key then protects each message.
import { securityFailed } from '../../../authentication/errors.js';
import { errorOfFault } from '../../../calls/faults.js';
import { messageOf, ServiceModelError } from '../../../errors.js';
import { FaultError } from '../../../message/fault-error.js';
import type { IncomingMessage, OutgoingMessage } from '../../../message/message.js';
import { isInternalServiceFault } from '../../../message/standard-faults.js';
import { WSSE } from '../names.js';
import { protect } from '../protection/protect.js';
import type { Exchange } from '../tokens/token.js';
import {
  newEntropy,
  readIssuedContext,
  readTrustRequest,
  trustAction,
  trustRequest,
  trustResponse,
  type IssuedContext,
} from '../trust.js';
import { nodeCrypto } from '../xml/keys.js';
import type { Logon, SecuredRequest } from './logon.js';
import { expectingSecret, type Reply } from './replies.js';

/** As WCF's client: after 60% of a key's life, and after ten hours at the latest. */
const renewalDelayMs = ({ lifetimeMs }: IssuedContext): number => Math.min(lifetimeMs * 0.6, 10 * 3_600_000);

/** .NET forgets a context that has carried no message, after two to four minutes. */
const MAX_UNUSED_MS = 100_000;

/** The faults by which a service asks for a fresh key, and keeps the context. */
const RENEWAL_FAULTS = ['RenewNeeded', 'ExpiredSecurityContextTokenKey'];

/** One client's security context, from its issue to its cancellation. */
export class Conversation {
  /** The host no longer knows the context, or it has been cancelled. */
  isLost = false;
  readonly #logon: Logon;
  readonly #address: string;
  readonly #isSession: boolean;
  #context: IssuedContext | undefined;
  /** Replies may still be on their way under the key before this one. */
  #expected = expectingSecret();
  #renewAt = 0;
  /** When the context is to be replaced. It is set only until a message has gone out under it. */
  #staleAt: number | undefined;
  readonly #mendable = new WeakSet<object>();

  /** With `isSession` the service keeps state for the context, so that a second one must not take its place. */
  constructor(logon: Logon, address: string, isSession = false) {
    nodeCrypto();
    this.#logon = logon;
    this.#address = address;
    this.#isSession = isSession;
  }

  get hasContext(): boolean {
    return this.#context !== undefined;
  }

  /** It has a key that need not be renewed yet. */
  get isReady(): boolean {
    return !this.isLost && Date.now() < Math.min(this.#renewAt, this.#staleAt ?? Infinity);
  }

  /** Renews the context or, failing that, asks for a new one. */
  establish(exchange: Exchange, done: () => void): void {
    this.#request(exchange, done, this.isLost || this.#staleAt !== undefined ? undefined : this.#context);
  }

  secure(message: OutgoingMessage): OutgoingMessage {
    if (this.#context === undefined) throw securityFailed(`There is no security context with ${this.#address}.`);
    this.#staleAt = undefined;
    return protect(message, this.#logon.rules, { token: this.#context });
  }

  /** Gives a message from the service as plain text, or throws to refuse it. */
  open(incoming: IncomingMessage): IncomingMessage {
    const { replies } = this.#logon;
    const { message, fault, isAuthentic } = replies.open(incoming, this.#expected);
    if (fault === undefined) return message;
    const { name, namespace } = fault.codes.at(-1)!;
    const needsRenewal = RENEWAL_FAULTS.includes(name);
    if (needsRenewal) this.#renewAt = 0;
    else if (namespace !== WSSE) this.isLost = true;
    const error = replies.faults.refusal(fault);
    // Were a call sent again on anybody's word, anybody on the way could make it run twice.
    const isTrue = isAuthentic || this.#address.startsWith('https:');
    if (isTrue && (needsRenewal || (name === 'BadContextToken' && !this.#isSession))) this.#mendable.add(error);
    throw error;
  }

  /** Whether `open` threw this for a call that did not run, and which `establish` will put right. */
  isMendable(error: unknown): boolean {
    return this.#mendable.has(error as object);
  }

  /** A .NET service that closes a duplex session first cancels its context, and waits for this answer. */
  answerCancel(message: IncomingMessage): OutgoingMessage | undefined {
    const version = this.#logon.rules.trust;
    if (message.action !== trustAction(version, 'RST', 'Cancel')) return undefined;
    const request = readTrustRequest(version, 'Cancel', message.readBodyXml());
    if (request.target !== this.#context?.identifier) {
      throw securityFailed(`${this.#address} cancelled a security context that is not this channel's.`);
    }
    this.isLost = true;
    return this.secure(trustResponse(version, 'Cancel', request));
  }

  /** Gives the context up. Returns the request that tells the host, if it still knows the context. */
  cancel(): OutgoingMessage | undefined {
    const target = this.isLost ? undefined : this.#context;
    this.isLost = true;
    return target && this.secure(trustRequest(this.#logon.rules.trust, 'Cancel', { target }));
  }

  #request(exchange: Exchange, done: () => void, target: IssuedContext | undefined): void {
    if (target === undefined && this.#isSession && this.hasContext && this.#staleAt === undefined) {
      this.isLost = true;
      const reason = `${this.#address} no longer has the security context that was this channel's session, so make a new channel.`;
      throw new ServiceModelError('CHANNEL_FAULTED', reason);
    }
    const entropy = newEntropy(this.#logon.rules.suite.cipher.keyBytes);
    const replied = ({ message, fault }: Reply): void => {
      exchange.hangUp();
      if (!message.isFault) {
        this.#adopt(message, entropy);
        this.#staleAt = target ? undefined : Date.now() + MAX_UNUSED_MS;
        return done();
      }
      // Some hosts cannot renew, and one that has restarted has nothing to renew. A wrong password is not tried twice.
      const isWrongPassword = fault?.codes.at(-1)?.name === 'FailedAuthentication';
      if (target && !isWrongPassword) return this.#request(exchange, done, undefined);
      throw fault ? this.#logon.replies.faults.refusal(fault) : this.#notIssued(message);
    };
    const request = trustRequest(this.#logon.rules.trust, target ? 'Renew' : 'Issue', { entropy, target });
    const ask = ({ message, open }: SecuredRequest): void => exchange.ask(message, (reply) => replied(open(reply)));
    this.#logon.secure(request, exchange, ask, target);
  }

  #notIssued(reply: IncomingMessage): Error {
    const error = errorOfFault(reply, this.#address, this.#logon.replies.faults.secrets);
    // A service that is busy, or at another address, says so whatever it is asked.
    if (!(error instanceof FaultError)) return error;
    const advice = isInternalServiceFault(error)
      ? "The service's log has the cause."
      : `If its binding has none, set "establishSecurityContext: false"; if it is a WS2007HttpBinding, set ` +
        `"trustVersion: '1.3'". If it takes no credentials in the message, use security { mode: 'transport' }.`;
    return securityFailed(`${this.#address} did not issue a security context: ${error.reason} ${advice}`, error);
  }

  #adopt(reply: IncomingMessage, entropy: Uint8Array): void {
    const before = this.#context;
    try {
      this.#context = readIssuedContext(this.#logon.rules.trust, reply.readBodyXml(), entropy);
    } catch (error) {
      throw securityFailed(`The security context from ${this.#address} cannot be used. ${messageOf(error)}`);
    }
    this.#expected = expectingSecret(this.#context, ...(before ? [before] : []));
    this.isLost = false;
    this.#renewAt = Date.now() + renewalDelayMs(this.#context);
  }
}
