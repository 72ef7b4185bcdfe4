// How a client shows its credentials: in every message, or in the request for a security context.
import type { IncomingMessage, OutgoingMessage } from '../../../message/message.js';
import { protect } from '../protection/protect.js';
import type { ProtectionRules } from '../protection/rules.js';
import type { Exchange, Token, TokenProvider } from '../tokens/token.js';
import { expectingSecret, type Expectation, type Replies, type Reply } from './replies.js';

/** Where a client's tokens come from. */
export interface ClientTokens {
  /** Signs the message. There is none where the transport protects it. */
  readonly protecting?: TokenProvider | undefined;
  /** Says who the client is, unless the other has. */
  readonly supporting?: TokenProvider | undefined;
  /** A user name beside a certificate. */
  readonly userName?: TokenProvider | undefined;
  /** Where each side signs with its own certificate: the service's, and how to know its replies. */
  readonly service?: { readonly token: Token | undefined; readonly expectation: Expectation } | undefined;
}

/** A request that is ready to go. */
export interface SecuredRequest {
  readonly message: OutgoingMessage;
  open(reply: IncomingMessage): Reply;
}

/** Secures requests with a client's credentials. */
export class Logon {
  readonly rules: ProtectionRules;
  readonly replies: Replies;
  readonly #tokens: ClientTokens;

  constructor(rules: ProtectionRules, tokens: ClientTokens, replies: Replies) {
    this.rules = rules;
    this.replies = replies;
    this.#tokens = tokens;
  }

  /** Calls `then` as a provider does. `renewed` is the context that the request renews, whose key endorses it. */
  secure(message: OutgoingMessage, exchange: Exchange, then: (request: SecuredRequest) => void, renewed?: Token): void {
    const { protecting, supporting, userName } = this.#tokens;
    const get = (provider: TokenProvider | undefined, next: (token?: Token) => void) =>
      provider ? provider.get(exchange, next) : next();
    const present = (...tokens: (Token | undefined)[]) => tokens.filter((each) => each !== undefined);
    get(protecting, (token) =>
      get(supporting, (proof) =>
        get(userName, (name) => then(this.#request(message, token, present(name, proof, renewed)))),
      ),
    );
  }

  #request(message: OutgoingMessage, token: Token | undefined, supporting: Token[]): SecuredRequest {
    const { protecting, supporting: proving, service } = this.#tokens;
    let values: readonly string[] = [];
    const signed = (all: readonly string[]) => void (values = all);
    const expected: Expectation = {
      ...(service?.expectation ?? expectingSecret(...(token ? [token] : []))),
      confirmations: this.rules.security.requireSignatureConfirmation ? () => values : undefined,
      mayBeUnsecured: this.rules.security.enableUnsecuredResponse,
    };
    return {
      message: protect(message, this.rules, { token, recipient: service?.token, supporting, signed }),
      open: (incoming) => {
        const reply = this.replies.open(incoming, expected);
        if (reply.fault) for (const provider of [protecting, proving]) provider?.forget?.();
        return reply;
      },
    };
  }
}
