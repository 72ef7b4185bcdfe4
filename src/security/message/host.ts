// The host side of TransportWithMessageCredential with a user name.
import type { Admission, HostProtocol } from '../../channel/protocol.js';
import type { BindingSecurity, HostSecurityOptions, Identity } from '../../channel/security-settings.js';
import type { IncomingMessage, OutgoingMessage } from '../../message/message.js';
import type { XmlElement } from '../../xml/index.js';
import { authenticatePassword } from '../callers.js';
import { ContextStore, type HeldContext } from './context-store.js';
import {
  addSecurityHeader,
  checkTimestamp,
  FIVE_MINUTES_MS,
  onlyChild,
  readUserNameToken,
  takeSecurityHeader,
  timestampXml,
} from './header.js';
import { DSIG, invalidSecurity, securityFault, TRUST_VERSIONS, WSSE, WSU, type TrustVersion } from './names.js';
import { computeKey, verifySignature } from './signature.js';
import { contextNameOf, invalidRequest, newEntropy, readTrustRequest, trustAction, trustResponse } from './trust.js';

const FIFTEEN_HOURS_MS = 15 * 3_600_000;

/** Takes a user name and password in every message. */
export class UserNameHost implements HostProtocol {
  readonly #security: BindingSecurity;
  readonly #options: HostSecurityOptions;

  constructor(security: BindingSecurity, options: HostSecurityOptions) {
    this.#security = security;
    this.#options = options;
  }

  received(message: IncomingMessage): Promise<Admission> {
    const header = checkedHeader(message, this.#security, undefined);
    return authenticate(header, this.#options).then((identity) => ({ identity }));
  }

  sending(message: OutgoingMessage): void {
    if (this.#security.includeTimestamp !== false) addSecurityHeader(message, timestampXml());
  }
}

/** Takes a user name and password once, for a context whose key then signs each message: WS-SecureConversation. */
export class ConversationHost implements HostProtocol {
  readonly #security: BindingSecurity;
  readonly #options: HostSecurityOptions;
  readonly #version: TrustVersion;
  readonly #contexts: ContextStore;

  constructor(security: BindingSecurity, options: HostSecurityOptions) {
    this.#security = security;
    this.#options = options;
    this.#version = TRUST_VERSIONS[security.trustVersion ?? 'february2005'];
    this.#contexts = new ContextStore(options.maxSecurityContexts ?? 10_000);
  }

  received(message: IncomingMessage): Admission | Promise<Admission> {
    const version = this.#version;
    const header = checkedHeader(message, this.#security, version);
    if (message.action === trustAction(version, 'RST', 'Issue')) return this.#grant('Issue', message, header);
    if (message.action === trustAction(version, 'RST', 'Renew')) return this.#grant('Renew', message, header);

    const { identifier, context } = this.#provenContext(header, Date.now());
    if (message.action !== trustAction(version, 'RST', 'Cancel')) {
      this.#contexts.set(identifier, context);
      return { identity: context.identity };
    }
    const request = readTrustRequest(version, 'Cancel', message.readBodyXml());
    if (request.target !== identifier) throw invalidRequest(version, 'A context can cancel only itself.');
    this.#contexts.delete(identifier);
    return { reply: this.sending(trustResponse(version, 'Cancel', request)), endsSession: true };
  }

  sending(message: OutgoingMessage): OutgoingMessage {
    addSecurityHeader(message, timestampXml());
    return message;
  }

  dispose(): void {
    this.#contexts.clear();
  }

  async #grant(operation: 'Issue' | 'Renew', message: IncomingMessage, header: XmlElement): Promise<Admission> {
    const version = this.#version;
    const identity = await authenticate(header, this.#options);
    const request = readTrustRequest(version, operation, message.readBodyXml());
    if (request.entropy === undefined) throw invalidRequest(version, "The request needs the client's Entropy.");
    // The password has just been checked again, so a key that ran out while its client was idle may still be renewed.
    const old = operation === 'Renew' ? this.#provenContext(header, -Infinity) : undefined;
    if (old && (request.target !== old.identifier || identity.name !== old.context.identity.name)) {
      throw invalidRequest(version, 'A context can renew only itself, and only for the same user.');
    }

    const newId = () => `urn:uuid:${crypto.randomUUID()}`;
    const createdAt = Date.now();
    const expiresAt = Math.min(createdAt + (this.#options.securityContextLifetimeMs ?? FIFTEEN_HOURS_MS), LAST_DATE_MS);
    const grant = {
      identifier: old?.identifier ?? newId(),
      instance: old && newId(),
      entropy: newEntropy(),
      createdAt,
      expiresAt,
    };
    const key = computeKey(request.entropy, grant.entropy, request.keyBytes);
    const last = old?.context.current;
    this.#contexts.set(grant.identifier, {
      identity,
      current: { instance: grant.instance, key, expiresAt },
      previous: last && { ...last, expiresAt: Math.min(last.expiresAt, createdAt + FIVE_MINUTES_MS) },
    });
    return { reply: this.sending(trustResponse(version, operation, request, grant)) };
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
    const context = this.#contexts.get(name.identifier);
    const key = [context?.current, context?.previous].find((it) => it !== undefined && it.instance === name.instance);
    if (context === undefined || key === undefined || key.expiresAt <= time) {
      throw securityFault('BadContextToken', 'The security context is unknown, cancelled or expired.', conversation);
    }
    verifySignature(header, key.key, this.#security.algorithmSuite);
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

function authenticate(header: XmlElement, options: HostSecurityOptions): Promise<Identity> {
  return authenticatePassword(options, readUserNameToken(header), 'userName').catch((cause: unknown) => {
    throw securityFault('FailedAuthentication', 'The user name or the password was not accepted.', WSSE, cause);
  });
}
