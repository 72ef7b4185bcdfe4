// Who gets in at a host with TransportWithMessageCredential and user names.
import type {
  AuthenticationContext,
  BindingSecurity,
  HostSecurityOptions,
  Identity,
} from '../../channel/security-settings.js';
import { attempt } from '../../maybe-promise.js';
import { FaultError } from '../../message/fault-error.js';
import type { IncomingMessage, OutgoingMessage } from '../../message/message.js';
import type { XmlElement } from '../../xml/index.js';
import { authenticatePassword, reportRefusal } from '../../authentication/callers.js';
import { ContextStore, type HeldContext } from './context-store.js';
import {
  checkTimestamp,
  FIVE_MINUTES_MS,
  onlyChild,
  readUserNameToken,
  takeSecurityHeader,
  timestampXml,
  withSecurityHeader,
} from './header.js';
import { DSIG, invalidSecurity, securityFault, TRUST_VERSIONS, WSSE, WSU, type TrustVersion } from './names.js';
import { computeKey, verifySignature } from './signature.js';
import { contextNameOf, invalidRequest, newEntropy, readTrustRequest, trustAction, trustResponse } from './trust.js';

const FIFTEEN_HOURS_MS = 15 * 3_600_000;

/** What becomes of a request: it runs for this caller, or gets the protocol's own answer. */
export type Decision =
  | { readonly identity: Identity; readonly context?: string }
  | { readonly reply: OutgoingMessage; readonly endsSession?: boolean };

/** The admission of one endpoint. A hook that takes longer than `timeoutMs` refuses its caller. */
export function createAdmission(
  security: BindingSecurity,
  options: HostSecurityOptions,
  timeoutMs: number | undefined,
): Admission {
  return new (security.establishSecurityContext ? ConversationAdmission : Admission)(security, options, timeoutMs);
}

/** Takes a user name and password in every message. */
export class Admission {
  protected readonly security: BindingSecurity;
  protected readonly options: HostSecurityOptions;
  readonly #timeoutMs: number | undefined;

  constructor(security: BindingSecurity, options: HostSecurityOptions, timeoutMs: number | undefined) {
    this.security = security;
    this.options = options;
    this.#timeoutMs = timeoutMs;
  }

  /** Judges a request, or the reply to a callback. It throws the `FaultError` that refuses it. */
  admit(message: IncomingMessage, hookContext?: AuthenticationContext): Decision | Promise<Decision> {
    const refuse = (error: unknown): never => {
      reportRefusal(this.options, (error instanceof FaultError && error.cause) || error);
      throw error;
    };
    return attempt(
      () => this.judge(message, hookContext),
      (decision) => decision,
      refuse,
    ) as Decision | Promise<Decision>;
  }

  /** Gives a reply or a callback its timestamp. */
  secure(message: OutgoingMessage): OutgoingMessage {
    return this.security.includeTimestamp === false ? message : withSecurityHeader(message, timestampXml());
  }

  dispose(): void {}

  protected judge(message: IncomingMessage, hookContext?: AuthenticationContext): Decision | Promise<Decision> {
    const header = checkedHeader(message, this.security, undefined);
    return this.authenticate(header, hookContext).then((identity) => ({ identity }));
  }

  protected authenticate(header: XmlElement, hookContext: AuthenticationContext | undefined): Promise<Identity> {
    return authenticatePassword(
      this.options,
      readUserNameToken(header),
      'userName',
      this.#timeoutMs,
      hookContext,
    ).catch((cause: unknown) => {
      throw securityFault('FailedAuthentication', 'The user name or the password was not accepted.', WSSE, cause);
    });
  }
}

/** Takes a user name and password once, for a context whose key then signs each message: WS-SecureConversation. */
export class ConversationAdmission extends Admission {
  readonly contexts: ContextStore;
  readonly #version: TrustVersion;

  constructor(security: BindingSecurity, options: HostSecurityOptions, timeoutMs: number | undefined) {
    super(security, options, timeoutMs);
    this.contexts = new ContextStore(options.maxSecurityContexts ?? 10_000);
    this.#version = TRUST_VERSIONS[security.trustVersion ?? 'february2005'];
  }

  override dispose(): void {
    this.contexts.clear();
  }

  protected override judge(
    message: IncomingMessage,
    hookContext?: AuthenticationContext,
  ): Decision | Promise<Decision> {
    const version = this.#version;
    const header = checkedHeader(message, this.security, version);
    if (message.action === trustAction(version, 'RST', 'Issue'))
      return this.#grant('Issue', message, header, hookContext);
    if (message.action === trustAction(version, 'RST', 'Renew'))
      return this.#grant('Renew', message, header, hookContext);

    const { identifier, context } = this.#provenContext(header, Date.now());
    if (message.action !== trustAction(version, 'RST', 'Cancel')) {
      this.contexts.set(identifier, context);
      return { identity: context.identity, context: identifier };
    }
    const request = readTrustRequest(version, 'Cancel', message.readBodyXml());
    if (request.target !== identifier) throw invalidRequest(version, 'A context can cancel only itself.');
    this.contexts.delete(identifier);
    return { reply: this.secure(trustResponse(version, 'Cancel', request)), endsSession: true };
  }

  async #grant(
    operation: 'Issue' | 'Renew',
    message: IncomingMessage,
    header: XmlElement,
    hookContext: AuthenticationContext | undefined,
  ): Promise<Decision> {
    const version = this.#version;
    const identity = await this.authenticate(header, hookContext);
    const request = readTrustRequest(version, operation, message.readBodyXml());
    if (request.entropy === undefined) throw invalidRequest(version, "The request needs the client's Entropy.");
    // The password has just been checked again, so a key that ran out while its client was idle may still be renewed.
    const old = operation === 'Renew' ? this.#provenContext(header, -Infinity) : undefined;
    if (old && (request.target !== old.identifier || identity.name !== old.context.identity.name)) {
      throw invalidRequest(version, 'A context can renew only itself, and only for the same user.');
    }

    const newId = () => `urn:uuid:${crypto.randomUUID()}`;
    const createdAt = Date.now();
    const expiresAt = Math.min(createdAt + (this.options.securityContextLifetimeMs ?? FIFTEEN_HOURS_MS), LAST_DATE_MS);
    const grant = {
      identifier: old?.identifier ?? newId(),
      instance: old && newId(),
      entropy: newEntropy(),
      createdAt,
      expiresAt,
    };
    const key = computeKey(request.entropy, grant.entropy, request.keyBytes);
    const last = old?.context.current;
    this.contexts.set(grant.identifier, {
      identity,
      current: { instance: grant.instance, key, expiresAt },
      previous: last && { ...last, expiresAt: Math.min(last.expiresAt, createdAt + FIVE_MINUTES_MS) },
    });
    return { reply: this.secure(trustResponse(version, operation, request, grant)) };
  }

  /** The context whose key signed this header, and was still good at the given time. */
  #provenContext(header: XmlElement, time: number): { identifier: string; context: HeldContext } {
    const { conversation } = this.#version;
    const name = contextNameOf(this.#version, onlyChild(header, 'SecurityContextToken', conversation));
    if (name === undefined) {
      throw invalidSecurity(
        'This endpoint uses WS-SecureConversation. The client needs "establishSecurityContext: true".',
      );
    }
    const context = this.contexts.get(name.identifier);
    const key = [context?.current, context?.previous].find((it) => it !== undefined && it.instance === name.instance);
    if (context === undefined || key === undefined || key.expiresAt <= time) {
      throw securityFault('BadContextToken', 'The security context is unknown, cancelled or expired.', conversation);
    }
    verifySignature(header, key.key, this.security.algorithmSuite);
    return { identifier: name.identifier, context };
  }
}

/** The last day that .NET can read. */
const LAST_DATE_MS = 253_402_214_400_000;

/** The message's Security header, with a good timestamp and nothing in it that would go unchecked. */
function checkedHeader(
  message: IncomingMessage,
  security: BindingSecurity,
  version: TrustVersion | undefined,
): XmlElement {
  for (const [name, other] of Object.entries(TRUST_VERSIONS)) {
    if (other === version || !message.action?.startsWith(`${other.trust}/RST/SCT`)) continue;
    throw invalidSecurity(
      version === undefined
        ? 'This endpoint does not use WS-SecureConversation. The client needs "establishSecurityContext: false".'
        : `The client's "trustVersion" is "${name}", and this endpoint has the other one.`,
    );
  }
  const header = takeSecurityHeader(message);
  if (header === undefined) {
    throw invalidSecurity(
      'The message has no Security header. This endpoint needs the security mode "transportWithMessageCredential".',
    );
  }
  const known = [`${WSU} Timestamp`, `${WSSE} UsernameToken`];
  if (version !== undefined) known.push(`${version.conversation} SecurityContextToken`, `${DSIG} Signature`);
  const unknown = header.elements().find(({ namespace, localName }) => !known.includes(`${namespace} ${localName}`));
  if (unknown !== undefined) {
    throw securityFault(
      'UnsupportedSecurityToken',
      `${unknown.localName.slice(0, 64)} is not supported in the Security header. This endpoint takes a user name; ` +
        `it has neither Message security nor federation.`,
    );
  }
  const timestamp = onlyChild(header, 'Timestamp', WSU);
  if (timestamp !== undefined) checkTimestamp(timestamp, security.maxClockSkewMs);
  else if (security.includeTimestamp !== false) {
    throw invalidSecurity('The Security header has no Timestamp. "includeTimestamp" must be the same on both sides.');
  }
  return header;
}
