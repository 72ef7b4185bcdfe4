// A client's user name and password in the Security header, and what a service says to them.
import type { BindingSecurity, ClientSecurityOptions } from '../../channel/security-settings.js';
import { messageOf } from '../../errors.js';
import { FaultError } from '../../message/fault-error.js';
import type { IncomingMessage, OutgoingMessage } from '../../message/message.js';
import { secretHider, secretsOf } from '../../reporting/secrets.js';
import { securityFailed } from '../../authentication/errors.js';
import { qualifiedUserName } from '../../authentication/http/authorization.js';
import { parseXmlDocument } from '../../xml/index.js';
import {
  checkTimestamp,
  onlyChild,
  takeSecurityHeader,
  timestampXml,
  userNameTokenXml,
  withSecurityHeader,
} from './header.js';
import { TRUST_VERSIONS, WCF_SECURITY, WSSE, WSU } from './names.js';
import { newElementId } from './trust.js';

/** A larger fault is the service's own, and not worth a tree. */
const MAX_SECURITY_FAULT_BYTES = 1024 * 1024;

const ADVICE = new Map([
  ['FailedAuthentication', 'Check "credentials".'],
  ['InvalidSecurityToken', 'Check "credentials".'],
  ['InvalidSecurity', "Check both clocks, and that the binding's security is the same as the service's."],
  [
    'BadContextToken',
    `The call did not run. If it goes on, compare "establishSecurityContext" and "trustVersion" with the service's.`,
  ],
]);

/** Proves a client by its user name and password. */
export class UserNameLogon {
  readonly tokenXml: string;
  readonly #security: BindingSecurity;
  readonly #address: string;
  readonly #options: ClientSecurityOptions;

  constructor(security: BindingSecurity, address: string, options: ClientSecurityOptions) {
    const { credentials = {} } = options;
    this.tokenXml = userNameTokenXml(newElementId(), qualifiedUserName(credentials), credentials.password ?? '');
    this.#security = security;
    this.#address = address;
    this.#options = options;
  }

  secure(message: OutgoingMessage): OutgoingMessage {
    const timestamp = this.#security.includeTimestamp === false ? '' : timestampXml();
    return withSecurityHeader(message, timestamp + this.tokenXml);
  }

  /** Throws to refuse a message from the service. */
  check(message: IncomingMessage): void {
    const fault = this.securityFaultOf(message);
    if (fault !== undefined) throw this.refusal(fault);
  }

  /**
   * Checks the timestamp of a reply, and gives the fault that it holds if security was its cause. A reply without a
   * timestamp is taken: TLS vouches for it, and an unsigned timestamp would add nothing.
   */
  securityFaultOf(message: IncomingMessage): FaultError | undefined {
    let isSecured: boolean;
    try {
      const header = takeSecurityHeader(message);
      const timestamp = onlyChild(header, 'Timestamp', WSU);
      if (timestamp !== undefined) checkTimestamp(timestamp, this.#security.maxClockSkewMs);
      isSecured = header !== undefined;
    } catch (error) {
      const problem = messageOf(error);
      throw securityFailed(`A message from ${this.#address} was refused, although the call may have run. ${problem}`);
    }
    const fault = message.isFault ? this.#peekAtFault(message) : undefined;
    // Once the caller is known, a WS-Security code means that access is denied, which is the service's own fault to send.
    return isSecured && fault?.codes.at(-1)?.namespace === WSSE ? undefined : fault;
  }

  /** The error for a security fault. */
  refusal(fault: FaultError): Error {
    const { name } = fault.codes.at(-1)!;
    const message = `${this.#address} refused the message (${name}): ${fault.reason} ${ADVICE.get(name) ?? ''}`;
    return securityFailed(message.trim(), fault);
  }

  /** A service's words, which may quote the token. */
  #withoutPassword(text: string): string {
    return secretHider(secretsOf({ address: this.#address, options: this.#options }), { keepsWords: true })(text);
  }

  /** Looks at a fault without using up the body. */
  #peekAtFault(message: IncomingMessage): FaultError | undefined {
    if ((message.weight ?? 0) > MAX_SECURITY_FAULT_BYTES) return undefined;
    const fault = parseXmlDocument(message.toXml()).element('Body')?.element('Fault');
    const value = fault?.element('faultcode') ?? fault?.element('Code')?.element('Subcode')?.element('Value');
    const code = value?.resolveQName(value.text.trim());
    const namespaces = Object.values(TRUST_VERSIONS).flatMap(({ trust, conversation }) => [trust, conversation]);
    if (code === undefined || ![WSSE, WCF_SECURITY, ...namespaces].includes(code.namespace)) return undefined;
    const reason = fault?.element('faultstring') ?? fault?.element('Reason')?.element('Text');
    const codes = ['Sender', { name: code.localName, namespace: code.namespace }];
    return new FaultError(this.#withoutPassword(reason?.text ?? ''), { codes });
  }
}
