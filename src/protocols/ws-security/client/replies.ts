// Checks what comes from a service.
import { errorOfFault } from '../../../calls/faults.js';
import type { ClientSecurityOptions } from '../../../channel/security-settings.js';
import { messageOf } from '../../../errors.js';
import type { FaultError } from '../../../message/fault-error.js';
import type { IncomingMessage } from '../../../message/message.js';
import { DSIG, invalidSecurity, XENC } from '../names.js';
import { readEnvelope } from '../protection/envelope.js';
import type { Proof } from '../protection/protection.js';
import { ReplayCache } from '../protection/replay-cache.js';
import type { ProtectionRules } from '../protection/rules.js';
import { securityHeaderIn, unseal } from '../protection/unseal.js';
import { SecurityFaults } from '../security-faults.js';
import type { Token, TokenReader } from '../tokens/token.js';

const MAX_REMEMBERED_REPLIES = 10_000;

/** How a message from the service must be protected. */
export interface Expectation {
  readonly readers: readonly TokenReader[];
  /** Throws unless this token is the service's. */
  checkSigner(token: Token): void;
  /** The request's signature values, if the reply must confirm them. */
  readonly confirmations?: (() => readonly string[]) | undefined;
  /** It is taken as it is, if it is neither signed nor encrypted. */
  readonly mayBeUnsecured?: boolean | undefined;
}

/** A message that has been checked. */
export interface Reply {
  readonly message: IncomingMessage;
  /** Set if it is a fault of the security protocols. */
  readonly fault: FaultError | undefined;
  /** False if it came unsigned, so that anybody on the way could have written it. */
  readonly isAuthentic: boolean;
}

/** One client's checks. */
export class Replies {
  readonly faults: SecurityFaults;
  readonly #rules: ProtectionRules;
  readonly #address: string;
  readonly #seen: ReplayCache;

  constructor(rules: ProtectionRules, address: string, options: ClientSecurityOptions) {
    this.faults = new SecurityFaults(rules.security, address, options);
    this.#rules = rules;
    this.#address = address;
    this.#seen = new ReplayCache(MAX_REMEMBERED_REPLIES, rules.security);
  }

  /** Throws `SECURITY_FAILED` unless the message is protected as expected, or is a security fault. */
  open(message: IncomingMessage, expected: Expectation): Reply {
    const { faults } = this;
    if (!this.#rules.protectsMessage) return { message, fault: faults.overTransport(message), isAuthentic: true };
    let proof: Proof | undefined;
    try {
      proof = this.#verify(message, expected);
    } catch (error) {
      throw faults.distrust(messageOf(error));
    }
    if (proof) return { message: proof.message, fault: faults.in(proof.message, true), isAuthentic: true };
    if (expected.mayBeUnsecured) return { message, fault: faults.overTransport(message), isAuthentic: false };
    const fault = faults.in(message, false);
    if (fault) return { message, fault, isAuthentic: false };
    if (!message.isFault)
      throw faults.distrust('It is not signed. If the service never signs its replies, set "enableUnsecuredResponse".');
    const unsigned = errorOfFault(message, this.#address, faults.secrets);
    throw faults.distrust(
      `It is a fault that is not signed, as from a service with other security: ${unsigned.message}`,
      unsigned,
    );
  }

  /** Nothing, for a message that is not secured. */
  #verify(
    message: IncomingMessage,
    { readers, checkSigner, confirmations, mayBeUnsecured }: Expectation,
  ): Proof | undefined {
    const rules = this.#rules;
    const envelope = readEnvelope(message, rules);
    const header = securityHeaderIn(envelope, rules);
    if (header === undefined) return undefined;
    const isProtected = header.elements().some(({ namespace }) => namespace === DSIG || namespace === XENC);
    if (mayBeUnsecured && !isProtected) return undefined;
    const proof = unseal(message, envelope, { rules, readers, run: (_, read) => read() }) as Proof;
    checkSigner(proof.signer!.token);
    // Both sides sign with the same secret, so only its address tells a request that has been sent back.
    if (message.to === this.#address) throw invalidSecurity('It is addressed to the service.');
    const spelt = (values: readonly string[]) =>
      values
        .map((value) => value.replace(/\s/g, ''))
        .sort()
        .join();
    if (confirmations && spelt(confirmations()) !== spelt(proof.confirmations)) {
      throw invalidSecurity(
        'It does not confirm the signatures of the request, as "requireSignatureConfirmation" asks.',
      );
    }
    // A reply is tied to its request by a signed RelatesTo, if it has one.
    if (message.relatesTo === undefined && rules.security.detectReplays !== false) this.#seen.admit(proof);
    return proof;
  }
}

/** Expects a message under one of these secrets. */
export function expectingSecret(...tokens: readonly Token[]): Expectation {
  const find = (name: string) => tokens.find(({ names }) => names?.includes(name));
  return {
    readers: [{ find }],
    checkSigner(token) {
      if (!tokens.includes(token)) throw invalidSecurity('It is signed with another key than the request.');
    },
  };
}
