// What a client makes of a service's security faults.
import { securityFailed } from '../../authentication/errors.js';
import type { BindingSecurity, ClientSecurityOptions } from '../../channel/security-settings.js';
import { messageOf, ServiceModelError } from '../../errors.js';
import { FaultError } from '../../message/fault-error.js';
import type { IncomingMessage } from '../../message/message.js';
import { secretHider, secretsOf } from '../../reporting/secrets.js';
import { parseXmlDocument } from '../../xml/index.js';
import { checkTimestamp, onlyChild, takeSecurityHeader } from './header.js';
import { TRUST_VERSIONS, WCF_SECURITY, WSSE, WSU } from './names.js';

/** A larger fault is the service's own, and not worth a tree. */
const MAX_SECURITY_FAULT_BYTES = 1024 * 1024;

const ADVICE = new Map([
  ['FailedAuthentication', 'Check "credentials".'],
  ['InvalidSecurityToken', 'Check "credentials".'],
  ['InvalidSecurity', "Check both clocks, and that the binding's security is the same as the service's."],
  [
    'BadContextToken',
    `It has no such security context, so the call did not run. If it goes on, compare "establishSecurityContext" and "trustVersion" with the service's.`,
  ],
]);

/** Tells the faults of the security protocols from a service's own, for one client. */
export class SecurityFaults {
  readonly #security: BindingSecurity;
  readonly #address: string;
  readonly #options: ClientSecurityOptions;

  constructor(security: BindingSecurity, address: string, options: ClientSecurityOptions) {
    this.#security = security;
    this.#address = address;
    this.#options = options;
  }

  /**
   * For a message that the transport has protected: checks its timestamp, and gives its security fault. One without a
   * timestamp is taken, since TLS vouches for it, and an unsigned timestamp would add nothing.
   */
  overTransport(message: IncomingMessage): FaultError | undefined {
    let isSecured: boolean;
    try {
      const header = takeSecurityHeader(message, this.#security);
      const timestamp = onlyChild(header, 'Timestamp', WSU);
      if (timestamp !== undefined) checkTimestamp(timestamp, this.#security);
      isSecured = header !== undefined;
    } catch (error) {
      throw this.distrust(messageOf(error));
    }
    return this.in(message, isSecured);
  }

  /** The fault in a message, if security was its cause. The body is not used up. */
  in(message: IncomingMessage, isSecured: boolean): FaultError | undefined {
    if (!message.isFault || (message.weight ?? 0) > MAX_SECURITY_FAULT_BYTES) return undefined;
    const fault = parseXmlDocument(message.toXml()).element('Body')?.element('Fault');
    const value = fault?.element('faultcode') ?? fault?.element('Code')?.element('Subcode')?.element('Value');
    const code = value?.resolveQName(value.text.trim());
    const namespaces = Object.values(TRUST_VERSIONS).flatMap(({ trust, conversation }) => [trust, conversation]);
    // Once the caller is known, a WS-Security code means that access is denied, which is the service's own fault to send.
    if (code === undefined || ![!isSecured && WSSE, WCF_SECURITY, ...namespaces].includes(code.namespace))
      return undefined;
    const reason = fault?.element('faultstring') ?? fault?.element('Reason')?.element('Text');
    const codes = ['Sender', { name: code.localName, namespace: code.namespace }];
    // A service's words may quote the token.
    return new FaultError(secretHider(this.secrets, { keepsWords: true })(reason?.text ?? ''), { codes });
  }

  get secrets(): string[] {
    return secretsOf({ address: this.#address, options: this.#options });
  }

  /** The error for a security fault. */
  refusal(fault: FaultError): ServiceModelError {
    const { name } = fault.codes.at(-1)!;
    // .NET's reason for this one blames idle timeouts, also where the bindings differ. It stays in the cause.
    const reason = name === 'BadContextToken' ? '' : ` ${fault.reason}`;
    const message = `${this.#address} refused the message (${name}):${reason} ${ADVICE.get(name) ?? ''}`.trim();
    return new ServiceModelError(name === 'ServerTooBusy' ? 'SERVER_TOO_BUSY' : 'SECURITY_FAILED', message, {
      cause: fault,
    });
  }

  /** The error for a message that this side refuses. */
  distrust(problem: string, cause?: unknown): ServiceModelError {
    return securityFailed(
      `A message from ${this.#address} was refused, although the call may have run. ${problem}`,
      cause,
    );
  }
}
