// What a binding and a contract ask to have signed and encrypted. Both sides work it out alike.
import {
  sendsUserNameInClear,
  type BindingSecurity,
  type ProtectionLevel,
  type ProtectionOrder,
  type SignedPartName,
} from '../../../channel/security-settings.js';
import type { CommonLayerContext } from '../../../channel/stack/layer.js';
import type { ContractDescription, QualifiedName } from '../../../contract/description.js';
import type { MessageVersion } from '../../../message/version.js';
import { TRUST_VERSIONS, type TrustVersion } from '../names.js';
import type { Token } from '../tokens/token.js';
import { suiteOf, type AlgorithmSuite } from '../xml/algorithms.js';

/** Its header chooses a durable instance. */
const DURABLE_CONTEXT = 'http://schemas.microsoft.com/ws/2006/05/context';
const NO_LIMITS = { maxMessageBytes: Infinity, maxDepth: Infinity };

/** The rules of one endpoint, with every default filled in. */
export class ProtectionRules {
  readonly security: BindingSecurity;
  readonly suite: AlgorithmSuite;
  readonly trust: TrustVersion;
  readonly version: MessageVersion;
  readonly limits: typeof NO_LIMITS;
  /** The message is signed and encrypted, rather than left to the transport. */
  readonly protectsMessage: boolean;
  readonly order: ProtectionOrder;
  readonly derivesKeys: boolean;
  /** On a client of an issuer: the key that endorses each request for a token. */
  requestKey: Token | undefined;
  readonly #contractHeaders: ReadonlySet<string>;
  readonly #contractHeaderNames: ReadonlySet<string>;
  readonly #requestActions: ReadonlySet<string | undefined>;

  constructor(security: BindingSecurity, version: MessageVersion, limits = NO_LIMITS, contract?: ContractDescription) {
    this.security = security;
    this.suite = suiteOf(security);
    this.trust = TRUST_VERSIONS[security.trustVersion ?? 'february2005'];
    this.version = version;
    this.limits = limits;
    this.protectsMessage = security.mode === 'message';
    this.order = security.protectionOrder ?? 'signBeforeEncryptAndEncryptSignature';
    this.derivesKeys = security.requireDerivedKeys ?? (this.protectsMessage && !security.asymmetric);
    const operations = contract ? [...contract.operations, ...contract.callbacks] : [];
    const headers = operations.flatMap(({ request, reply }) => [...request.headers, ...(reply?.headers ?? [])]);
    this.#requestActions = new Set(contract?.operations.map(({ request }) => request.action));
    this.#contractHeaders = new Set(headers.map(({ name, namespace }) => `${name} ${namespace}`));
    this.#contractHeaderNames = new Set(headers.map(({ name }) => name));
  }

  /** Those of a layer. */
  static of(security: BindingSecurity, { binding, contract }: CommonLayerContext): ProtectionRules {
    const { encoding, maxMessageBytes, maxDepth } = binding;
    return new ProtectionRules(security, encoding.version, { maxMessageBytes, maxDepth }, contract);
  }

  /** Whether the signature covers this part, and must. */
  signs(part: SignedPartName): boolean {
    return this.security.signedParts?.includes(part) ?? part !== 'token';
  }

  /** What the body of a message with this action needs. */
  levelOf(action: string | undefined): ProtectionLevel {
    if (action?.startsWith(this.trust.trust)) return action.endsWith('/SCT/Cancel') ? 'sign' : 'encryptAndSign';
    const { protectionLevel = 'encryptAndSign', replyProtectionLevels: levels } = this.security;
    return action && levels && Object.hasOwn(levels, action) && !this.#requestActions.has(action)
      ? levels[action]!
      : protectionLevel;
  }

  /** Whether one of the contract's messages has this header, which is then protected as the body is. */
  isContractHeader({ name, namespace }: QualifiedName): boolean {
    return this.#contractHeaders.size > 0 && this.#contractHeaders.has(`${name} ${namespace}`);
  }

  /** Whether the runtime may act on this header. A lenient reader takes a contract's header from any namespace. */
  isActedOn({ name, namespace }: QualifiedName, level: ProtectionLevel): boolean {
    return namespace === DURABLE_CONTEXT || (level !== 'none' && this.#contractHeaderNames.has(name));
  }

  /** Whether a token that has no key is encrypted, and then it is signed too. If not, TLS hides it. */
  get encryptsTokens(): boolean {
    return !sendsUserNameInClear(this.security);
  }

  /** WS-Security 1.0 has no way to encrypt a header. */
  get encryptsHeaders(): boolean {
    return this.security.securityVersion !== '1.0';
  }
}
