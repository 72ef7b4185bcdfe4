// A security token, and the two parties to one: the client's provider and the host's authenticator.
import type { KeyObject, X509Certificate } from 'node:crypto';
import type { AuthenticationContext, Identity } from '../../../channel/security-settings.js';
import type { MaybePromise } from '../../../maybe-promise.js';
import type { IncomingMessage, OutgoingMessage } from '../../../message/message.js';
import type { XmlElement } from '../../../xml/index.js';

/** A key, a claim to be somebody, or both. */
export interface Token {
  /** Its element for the Security header. A token without one is known to the peer already. */
  readonly xml?: string | undefined;
  /** The id of that element. */
  readonly id?: string | undefined;
  /** The SecurityTokenReference by which this side points at it. */
  readonly referenceXml?: string | undefined;
  /** What the peer's references may call it, as `nameIn` spells them. */
  readonly names?: readonly string[] | undefined;
  /** A key that both sides have. */
  readonly secret?: Uint8Array | undefined;
  readonly publicKey?: KeyObject | undefined;
  readonly privateKey?: KeyObject | undefined;
  readonly certificate?: X509Certificate | undefined;
  /** At a host: a security context that was got with this token must be renewed by then. */
  readonly vouchesUntil?: number | undefined;
}

/** Finds the tokens of one kind in a message that has arrived. */
export interface TokenReader<T extends Token = Token> {
  /** The token in an element of the Security header, if it is one of this kind. It throws to refuse the message. */
  read?(element: XmlElement): T | undefined;
  /** The token that a reference calls by this name, without its being in the message. */
  find?(name: string): T | undefined;
}

/** How a client's provider talks to the service, apart from its calls. It has callbacks, to serve blocking calls too. */
export interface Exchange {
  /** Sends a request as it is, and hands over its reply, which may be a fault. What `replied` throws goes to `fail`. */
  ask(request: OutgoingMessage, replied: (reply: IncomingMessage) => void): void;
  /** The certificate of the TLS that brought the last reply, if the binding has `extendedProtection`. */
  readonly hostCertificate?: Uint8Array | undefined;
  /** Closes the connection that `ask` has used, so that the next request begins another. */
  hangUp(): void;
  /** Ends the exchange, and fails whatever waits for it. */
  fail(error: unknown): void;
  /** Tells the listener if the exchange fails, whether by `fail` or because a request does. */
  whenFailed(listener: (error: unknown) => void): void;
}

/** Gets a client its tokens of one kind. */
export interface TokenProvider {
  /** Calls `then` with the token for one message, at once if it can. Otherwise it throws, or calls `exchange.fail`. */
  get(exchange: Exchange, then: (token: Token) => void): void;
  /** The service has refused the last token, so one that was kept is not to be used again. */
  forget?(): void;
}

/** Checks the tokens of one kind at a host. */
export interface TokenAuthenticator<T extends Token = Token> extends TokenReader<T> {
  /** What the message lacks if it has no such token, as in `a UsernameToken`. */
  readonly description: string;
  /** The answer to a leg of its own negotiation, which goes out unsecured. Nothing, for any other message. */
  answer?(message: IncomingMessage, hookContext: AuthenticationContext): PromiseLike<OutgoingMessage> | undefined;
  /** Does the slow part of `read` beforehand, given the elements of the Security header that came in the clear. */
  prepare?(elements: readonly XmlElement[]): MaybePromise<void>;
  /** Who the owner of a token is. It is asked once the message has been verified, and throws to refuse the caller. */
  identify(token: T, hookContext: AuthenticationContext): MaybePromise<Identity | undefined>;
  dispose?(): void;
}
