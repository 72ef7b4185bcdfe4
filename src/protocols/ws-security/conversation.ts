// A client's side of WS-SecureConversation: it trades a user name and password for a context, whose key then signs.
import { errorOfFault } from '../../calls/faults.js';
import type { BindingSecurity, ClientSecurityOptions } from '../../channel/security-settings.js';
import { messageOf, ServiceModelError } from '../../errors.js';
import { FaultError } from '../../message/fault-error.js';
import type { IncomingMessage, OutgoingMessage } from '../../message/message.js';
import { isInternalServiceFault } from '../../message/standard-faults.js';
import { secretsOf } from '../../reporting/secrets.js';
import { securityFailed } from '../../authentication/errors.js';
import { timestampXml, withSecurityHeader } from './header.js';
import { TRUST_VERSIONS, WSSE, type TrustVersion } from './names.js';
import { nodeCrypto, signatureXml } from './signature.js';
import {
  newEntropy,
  readIssuedContext,
  readTrustRequest,
  trustAction,
  trustRequest,
  trustResponse,
  type IssuedContext,
} from './trust.js';
import { UserNameLogon } from './user-name.js';

/** As WCF's client: after 60% of a key's life, and after ten hours at the latest. */
const renewalDelayMs = ({ lifetimeMs }: IssuedContext): number => Math.min(lifetimeMs * 0.6, 10 * 3_600_000);

/** .NET forgets a context that has carried no message, after two to four minutes. */
const MAX_UNUSED_MS = 100_000;

/** The faults by which a service asks for a fresh key, and keeps the context. */
const RENEWAL_FAULTS = ['RenewNeeded', 'ExpiredSecurityContextTokenKey'];

/** Sends a request, and hands its reply to `replied`. What that throws ends the exchange. */
export type Ask = (request: OutgoingMessage, replied: (reply: IncomingMessage) => void) => void;

/** One client's security context, from its issue to its cancellation. */
export class Conversation {
  /** The host no longer knows the context, or it has been cancelled. */
  isLost = false;
  readonly #security: BindingSecurity;
  readonly #version: TrustVersion;
  readonly #address: string;
  readonly #logon: UserNameLogon;
  readonly #isSession: boolean;
  readonly #secrets: () => string[];
  #context: IssuedContext | undefined;
  #renewAt = 0;
  /** When the context is to be replaced. It is set only until a message has gone out under it. */
  #staleAt: number | undefined;

  /** With `isSession` the service keeps state for the context, so that a second one must not take its place. */
  constructor(security: BindingSecurity, address: string, options: ClientSecurityOptions, isSession = false) {
    nodeCrypto();
    this.#security = security;
    this.#version = TRUST_VERSIONS[security.trustVersion ?? 'february2005'];
    this.#address = address;
    this.#logon = new UserNameLogon(security, address, options);
    this.#isSession = isSession;
    this.#secrets = () => secretsOf({ address, options });
  }

  get hasContext(): boolean {
    return this.#context !== undefined;
  }

  /** It has a key that need not be renewed yet. */
  get isReady(): boolean {
    return !this.isLost && Date.now() < Math.min(this.#renewAt, this.#staleAt ?? Infinity);
  }

  /** Renews the context or, failing that, asks for a new one. */
  establish(ask: Ask, done: () => void): void {
    this.#request(ask, done, this.isLost || this.#staleAt !== undefined ? undefined : this.#context);
  }

  secure(message: OutgoingMessage): OutgoingMessage {
    if (this.#context === undefined) throw securityFailed(`There is no security context with ${this.#address}.`);
    this.#staleAt = undefined;
    return this.#withHeader(message, '', this.#context);
  }

  /** Throws to refuse a message from the service. */
  check(message: IncomingMessage): void {
    const fault = this.#logon.securityFaultOf(message);
    if (fault === undefined) return;
    const { name, namespace } = fault.codes.at(-1)!;
    if (RENEWAL_FAULTS.includes(name)) this.#renewAt = 0;
    else if (namespace !== WSSE) this.isLost = true;
    throw this.#logon.refusal(fault);
  }

  /** Whether `check` threw this for a call that did not run, and which `establish` will put right. */
  isMendable(error: unknown): boolean {
    if (!(error instanceof Error && error.cause instanceof FaultError)) return false;
    const { name } = error.cause.codes.at(-1)!;
    return RENEWAL_FAULTS.includes(name) || (name === 'BadContextToken' && !this.#isSession);
  }

  /** A .NET service that closes a duplex session first cancels its context, and waits for this answer. */
  answerCancel(message: IncomingMessage): OutgoingMessage | undefined {
    const version = this.#version;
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
    return target && this.secure(trustRequest(this.#version, 'Cancel', { target }));
  }

  #request(ask: Ask, done: () => void, target: IssuedContext | undefined): void {
    if (target === undefined && this.#isSession && this.hasContext && this.#staleAt === undefined) {
      this.isLost = true;
      const reason = `${this.#address} no longer has the security context that was this channel's session, so make a new channel.`;
      throw new ServiceModelError('CHANNEL_FAULTED', reason);
    }
    const entropy = newEntropy();
    const request = trustRequest(this.#version, target ? 'Renew' : 'Issue', { entropy, target });
    ask(this.#withHeader(request, this.#logon.tokenXml, target), (reply) => {
      const securityFault = this.#logon.securityFaultOf(reply);
      if (!reply.isFault) {
        this.#adopt(reply, entropy);
        this.#staleAt = target ? undefined : Date.now() + MAX_UNUSED_MS;
        return done();
      }
      // Some hosts cannot renew, and one that has restarted has nothing to renew. A wrong password is not tried twice.
      const isWrongPassword = securityFault?.codes.at(-1)?.name === 'FailedAuthentication';
      if (target && !isWrongPassword) return this.#request(ask, done, undefined);
      throw securityFault ? this.#logon.refusal(securityFault) : this.#notIssued(reply);
    });
  }

  #notIssued(reply: IncomingMessage): Error {
    const error = errorOfFault(reply, this.#address, this.#secrets());
    // A service that is busy, or at another address, says so whatever it is asked.
    if (!(error instanceof FaultError)) return error;
    const advice = isInternalServiceFault(error)
      ? "The service's log has the cause."
      : `If its binding has none, set "establishSecurityContext: false"; if it is a WS2007HttpBinding, set ` +
        `"trustVersion: '1.3'". If it takes no credentials in the message, use security { mode: 'transport' }.`;
    return securityFailed(`${this.#address} did not issue a security context: ${error.reason} ${advice}`, error);
  }

  #adopt(reply: IncomingMessage, entropy: Uint8Array): void {
    try {
      this.#context = readIssuedContext(this.#version, reply.readBodyXml(), entropy);
    } catch (error) {
      throw securityFailed(`The security context from ${this.#address} cannot be used. ${messageOf(error)}`);
    }
    this.isLost = false;
    this.#renewAt = Date.now() + renewalDelayMs(this.#context);
  }

  #withHeader(message: OutgoingMessage, userNameToken: string, context: IssuedContext | undefined): OutgoingMessage {
    const timestamp = timestampXml();
    const signature =
      context && signatureXml(timestamp, context.key, context.keyReferenceXml, this.#security.algorithmSuite);
    return withSecurityHeader(message, timestamp + userNameToken + (context?.tokenXml ?? '') + (signature ?? ''));
  }
}
