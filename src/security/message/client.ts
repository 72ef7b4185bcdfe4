// The client side of TransportWithMessageCredential with a user name. It never awaits, so that it can also block.
import type { ClientProtocol, ClientProtocolContext, SendRequest } from '../../channel/protocol.js';
import type { BindingSecurity } from '../../channel/security-settings.js';
import { messageOf } from '../../errors.js';
import { FaultError } from '../../message/fault-error.js';
import type { IncomingMessage, OutgoingMessage } from '../../message/message.js';
import { parseXmlDocument } from '../../xml/index.js';
import { securityFailed } from '../errors.js';
import { qualifiedUserName } from '../http/authorization.js';
import {
  addSecurityHeader,
  checkTimestamp,
  onlyChild,
  takeSecurityHeader,
  timestampXml,
  userNameTokenXml,
} from './header.js';
import { TRUST_VERSIONS, WCF_SECURITY, WSSE, WSU, type TrustVersion } from './names.js';
import { nodeCrypto, signatureXml } from './signature.js';
import {
  newElementId,
  newEntropy,
  readIssuedContext,
  readTrustRequest,
  trustAction,
  trustRequest,
  trustResponse,
  type IssuedContext,
} from './trust.js';

/** As WCF's client: after 60% of a key's life, and after ten hours at the latest. */
const renewalDelayMs = ({ lifetimeMs }: IssuedContext) => Math.min(lifetimeMs * 0.6, 10 * 3_600_000);

/** Sends the user name and password in every message. */
export class UserNameClient implements ClientProtocol {
  readonly #security: BindingSecurity;
  readonly #address: string;
  readonly #token: string;

  constructor(security: BindingSecurity, context: ClientProtocolContext) {
    this.#security = security;
    this.#address = context.address;
    this.#token = tokenFor(context);
  }

  sending(message: OutgoingMessage): void {
    addSecurityHeader(message, this.#security.includeTimestamp === false ? this.#token : timestampXml() + this.#token);
  }

  received(message: IncomingMessage): void {
    const fault = checkReply(message, this.#security, this.#address);
    if (fault !== undefined) throw refusal(this.#address, fault);
  }
}

/** Trades the user name and password for a context, and signs each message with its key: WS-SecureConversation. */
export class ConversationClient implements ClientProtocol {
  readonly #security: BindingSecurity;
  readonly #version: TrustVersion;
  readonly #address: string;
  readonly #token: string;
  #context: IssuedContext | undefined;
  /** The host has said that it does not know the context, so the next call asks for a new one. */
  #isLost = false;
  #renewAt = 0;
  #underWay: PromiseLike<unknown> | undefined;

  constructor(security: BindingSecurity, context: ClientProtocolContext) {
    nodeCrypto();
    this.#security = security;
    this.#version = TRUST_VERSIONS[security.trustVersion ?? 'february2005'];
    this.#address = context.address;
    this.#token = tokenFor(context);
  }

  prepare(send: SendRequest): PromiseLike<unknown> | undefined {
    if (this.#underWay !== undefined) return this.#underWay;
    if (!this.#isLost && Date.now() < this.#renewAt) return undefined;
    const work = this.#request(send, this.#isLost ? undefined : this.#context);
    // On a blocking channel this is cleared again before `then` returns.
    this.#underWay = work;
    const clear = () => (this.#underWay = undefined);
    work.then(clear, clear);
    return work;
  }

  sending(message: OutgoingMessage): void {
    if (this.#context === undefined) throw securityFailed(`There is no security context with ${this.#address}.`);
    this.#secure(message, '', this.#context);
  }

  received(message: IncomingMessage): void {
    const fault = checkReply(message, this.#security, this.#address);
    if (fault === undefined) return;
    const { name, namespace } = fault.codes.at(-1)!;
    if (name === 'ExpiredSecurityContextTokenKey') this.#renewAt = 0;
    else if (namespace !== WSSE) this.#isLost = true;
    throw refusal(this.#address, fault);
  }

  /** A .NET service that closes a duplex session first cancels its context, and waits for this answer. */
  answer(message: IncomingMessage): OutgoingMessage | undefined {
    const version = this.#version;
    if (message.action !== trustAction(version, 'RST', 'Cancel')) return undefined;
    const request = readTrustRequest(version, 'Cancel', message.readBodyXml());
    if (request.target !== this.#context?.identifier) {
      throw securityFailed(`${this.#address} cancelled a security context that is not this channel's.`);
    }
    this.#isLost = true;
    return this.#secure(trustResponse(version, 'Cancel', request), '', this.#context);
  }

  closing(send: SendRequest): PromiseLike<unknown> | undefined {
    const target = this.#context;
    if (target === undefined || this.#isLost) return undefined;
    this.#isLost = true;
    // The context ends by itself in time, so a host that cannot cancel it is no reason to fail the close.
    const ignore = () => {};
    return send(this.#secure(trustRequest(this.#version, 'Cancel', { target }), '', target)).then(ignore, ignore);
  }

  #request(send: SendRequest, target: IssuedContext | undefined): PromiseLike<unknown> {
    const entropy = newEntropy();
    const request = trustRequest(this.#version, target ? 'Renew' : 'Issue', { entropy, target });
    return send(this.#secure(request, this.#token, target)).then((reply) => {
      const securityFault = checkReply(reply, this.#security, this.#address);
      if (!reply.isFault) return this.#adopt(reply, entropy);
      // Some hosts cannot renew, and one that has restarted has nothing to renew. A wrong password is not tried twice.
      if (target && securityFault?.codes.at(-1)?.name !== 'FailedAuthentication') return this.#request(send, undefined);
      if (securityFault !== undefined) throw refusal(this.#address, securityFault);
      const { reason, codes } = reply.readFault();
      throw securityFailed(
        `${this.#address} did not issue a security context: ${reason} If its binding has none, set ` +
          `"establishSecurityContext: false"; if it is a WS2007HttpBinding, set "trustVersion: '1.3'". ` +
          `If it takes no credentials in the message, use security { mode: 'transport' }.`,
        new FaultError(reason, { codes }),
      );
    });
  }

  #adopt(reply: IncomingMessage, entropy: Uint8Array): void {
    try {
      this.#context = readIssuedContext(this.#version, reply.readBodyXml(), entropy);
    } catch (error) {
      throw securityFailed(`The security context from ${this.#address} cannot be used. ${messageOf(error)}`);
    }
    this.#isLost = false;
    this.#renewAt = Date.now() + renewalDelayMs(this.#context);
  }

  #secure(message: OutgoingMessage, userNameToken: string, context: IssuedContext | undefined): OutgoingMessage {
    const timestamp = timestampXml();
    const signature =
      context && signatureXml(timestamp, context.key, context.keyReferenceXml, this.#security.algorithmSuite);
    addSecurityHeader(message, timestamp + userNameToken + (context?.tokenXml ?? '') + (signature ?? ''));
    return message;
  }
}

function tokenFor({ options: { credentials = {} } }: ClientProtocolContext): string {
  return userNameTokenXml(newElementId(), qualifiedUserName(credentials), credentials.password ?? '');
}

/**
 * Checks the timestamp of a reply, and gives the fault that it holds if security was its cause. A reply without a
 * timestamp is taken: TLS vouches for it, and an unsigned timestamp would add nothing.
 */
function checkReply(message: IncomingMessage, security: BindingSecurity, address: string): FaultError | undefined {
  let isSecured: boolean;
  try {
    const header = takeSecurityHeader(message);
    const timestamp = onlyChild(header, 'Timestamp', WSU);
    if (timestamp !== undefined) checkTimestamp(timestamp, security.maxClockSkewMs);
    isSecured = header !== undefined;
  } catch (error) {
    throw securityFailed(`A message from ${address} was refused, although the call may have run. ${messageOf(error)}`);
  }
  const fault = message.isFault ? securityFaultIn(message) : undefined;
  // Once the caller is known, a WS-Security code means that access is denied, which is the service's own fault to send.
  return isSecured && fault?.codes.at(-1)?.namespace === WSSE ? undefined : fault;
}

/** Looks at a fault without using up the body. */
function securityFaultIn(message: IncomingMessage): FaultError | undefined {
  const fault = parseXmlDocument(message.toXml()).element('Body')?.element('Fault');
  const value = fault?.element('faultcode') ?? fault?.element('Code')?.element('Subcode')?.element('Value');
  const code = value?.resolveQName(value.text.trim());
  const namespaces = Object.values(TRUST_VERSIONS).flatMap(({ trust, conversation }) => [trust, conversation]);
  if (code === undefined || ![WSSE, WCF_SECURITY, ...namespaces].includes(code.namespace)) return undefined;
  const reason = fault?.element('faultstring') ?? fault?.element('Reason')?.element('Text');
  return new FaultError(reason?.text ?? '', { codes: ['Sender', { name: code.localName, namespace: code.namespace }] });
}

const ADVICE = new Map([
  ['FailedAuthentication', 'Check "credentials".'],
  ['InvalidSecurityToken', 'Check "credentials".'],
  ['InvalidSecurity', "Check both clocks, and that the binding's security is the same as the service's."],
  [
    'BadContextToken',
    `The call did not run. If it goes on, compare "establishSecurityContext" and "trustVersion" with the service's.`,
  ],
]);

function refusal(address: string, fault: FaultError): Error {
  const { name } = fault.codes.at(-1)!;
  return securityFailed(
    `${address} refused the message (${name}): ${fault.reason} ${ADVICE.get(name) ?? ''}`.trim(),
    fault,
  );
}
