// Negotiate: SPNEGO (RFC 4178, MS-SPNG) around NTLM or Kerberos.
import type { Identity } from '../../channel/security-settings.js';
import { securityFailed } from '../errors.js';
import { isNtlmMessage } from './ntlm/messages.js';
import type { MessageProtection, SecurityContext } from './security-context.js';
import {
  mechanismOf,
  Oid,
  readOffer,
  readResponse,
  State,
  writeMechanisms,
  writeOffer,
  writeResponse,
  type Response,
} from './spnego-tokens.js';

/** What Negotiate chooses between. */
export type Mechanism = 'ntlm' | 'kerberos';

const MECHANISMS = new Map<string, Mechanism>([
  [Oid.ntlm, 'ntlm'],
  [Oid.kerberos, 'kerberos'],
  [Oid.microsoftKerberos, 'kerberos'],
]);

/** The client side. It offers one mechanism, so nobody can talk it into another. */
export class SpnegoInitiator implements SecurityContext {
  readonly identity = undefined;
  protection: MessageProtection | undefined;
  readonly #mechanism: Mechanism;
  readonly #inner: SecurityContext;
  readonly #list: Uint8Array;
  #sentMic = false;
  #verifiedMic = false;

  constructor(mechanism: Mechanism, inner: SecurityContext) {
    this.#mechanism = mechanism;
    this.#inner = inner;
    this.#list = writeMechanisms([Oid[mechanism]]);
  }

  async step(input?: Uint8Array): Promise<Uint8Array | undefined> {
    if (input === undefined) return writeOffer(this.#list, await this.#inner.step());
    const response = readResponse(input);
    if (response.state === State.rejected) throw securityFailed(`The service rejected the ${this.#mechanism} logon.`);
    if (response.mechanism !== undefined && MECHANISMS.get(response.mechanism) !== this.#mechanism) {
      throw securityFailed(`The service chose another mechanism than ${this.#mechanism}, the only one offered.`);
    }
    const token = response.token && (await this.#inner.step(response.token));
    const keys = this.#inner.protection;
    const signer = keys?.level === 'none' ? undefined : keys;
    if (signer && response.mic) {
      signer.verifyMechanisms(this.#list, response.mic);
      this.#verifiedMic = true;
    }

    if (response.state === State.completed) {
      if (keys === undefined || token) throw securityFailed('The service ended the logon before it was complete.');
      if (this.#sentMic && !this.#verifiedMic) throw securityFailed("The service's last token has no mechListMIC.");
      this.protection = keys;
      return undefined;
    }
    const mic = this.#sentMic ? undefined : signer?.signMechanisms(this.#list);
    if (!token && !mic) throw securityFailed("The service's SPNEGO token does not carry the logon any further.");
    this.#sentMic ||= mic !== undefined;
    return writeResponse({ state: State.incomplete, token, mic });
  }

  dispose(): void {
    this.#inner.dispose();
  }
}

/** Starts the acceptor of each mechanism that a host allows. `inSpnego` is false for a caller who sends it bare. */
export type Acceptors = { readonly [Name in Mechanism]?: ((inSpnego: boolean) => SecurityContext) | undefined };

/** The host side. Like Windows, it also takes the bare tokens of a mechanism. */
export class SpnegoAcceptor implements SecurityContext {
  identity: Identity | undefined;
  protection: MessageProtection | undefined;
  readonly #acceptors: Acceptors;
  #inner: SecurityContext | undefined;
  /** Nothing, for a bare mechanism. */
  #list: Uint8Array | undefined;
  #requiresMic = false;
  #sentMic = false;

  constructor(acceptors: Acceptors) {
    this.#acceptors = acceptors;
  }

  async step(input: Uint8Array = new Uint8Array()): Promise<Uint8Array | undefined> {
    if (this.#inner === undefined) {
      const oid = isNtlmMessage(input) ? Oid.ntlm : mechanismOf(input);
      if (oid === Oid.spnego) return this.#answerOffer(input);
      this.#inner = this.#choose([oid], false).inner;
    }
    if (this.#list !== undefined)
      return writeResponse(await this.#advance(this.#inner, this.#list, readResponse(input)));
    const output = await this.#inner.step(input);
    this.#adopt(this.#inner);
    return output;
  }

  dispose(): void {
    this.#inner?.dispose();
  }

  #choose(oids: readonly string[], inSpnego: boolean): { oid: string; inner: SecurityContext } {
    for (const oid of oids) {
      const mechanism = MECHANISMS.get(oid);
      const inner = mechanism && this.#acceptors[mechanism]?.(inSpnego);
      if (inner) return { oid, inner };
    }
    const offered = [...new Set(oids.map((oid) => MECHANISMS.get(oid) ?? 'an unknown mechanism'))].join(' and ');
    throw securityFailed(
      `The caller offers ${offered || 'nothing'}, which this endpoint does not accept. ` +
        `NTLM needs the host's "passwordOf"; Kerberos needs its "kerberos" and clientCredential "windows".`,
    );
  }

  async #answerOffer(input: Uint8Array): Promise<Uint8Array> {
    const { mechanisms, list, token } = readOffer(input);
    const { oid, inner } = this.#choose(mechanisms, true);
    const isFirstChoice = oid === mechanisms[0];
    this.#inner = inner;
    this.#list = list;
    this.#requiresMic = !isFirstChoice || oid === Oid.ntlm;
    if (isFirstChoice && token)
      return writeResponse({ ...(await this.#advance(inner, list, { token })), mechanism: oid });
    return writeResponse({ state: isFirstChoice ? State.incomplete : State.micRequested, mechanism: oid });
  }

  async #advance(inner: SecurityContext, list: Uint8Array, response: Response): Promise<Response> {
    const token = inner.protection ? undefined : await inner.step(response.token);
    const keys = inner.protection;
    if (keys === undefined) return { state: State.incomplete, token };

    let mic: Uint8Array | undefined;
    if (keys.level !== 'none' && (this.#requiresMic || response.mic)) {
      if (response.mic) keys.verifyMechanisms(list, response.mic);
      // A caller can sign only when it has seen the mechanism's last token, which for Kerberos is ours.
      else if (token === undefined) throw securityFailed("The caller's last token has no mechListMIC.");
      mic = this.#sentMic ? undefined : keys.signMechanisms(list);
      this.#sentMic = true;
      if (!response.mic) return { state: State.incomplete, token, mic };
    }
    this.#adopt(inner);
    return { state: State.completed, token, mic };
  }

  #adopt({ identity, protection }: SecurityContext): void {
    this.identity = identity;
    this.protection = protection;
  }
}
