// Kerberos behind the same interface as NTLM. Load it by dynamic import.
import type { Credentials, Identity, ProtectionLevel } from '../../../channel/security-settings.js';
import { securityFailed } from '../../errors.js';
import type {
  ChannelBindingPolicy,
  InitiatorRequest,
  MessageProtection,
  SecurityContext,
} from '../security-context.js';
import { GssFlag, loadGssapi, type Gssapi, type Handle } from './gssapi.js';
import { acceptStep, initiateStep, type Advance } from './steps.js';

/** Starts the client side, with a password or else with the tickets of the process. The service must prove itself. */
export async function createKerberosInitiator(
  credentials: Credentials | undefined,
  { target, protectionLevel, channelBinding }: InitiatorRequest,
): Promise<SecurityContext> {
  const gss = await loadGssapi();
  const flags =
    GssFlag.mutual |
    GssFlag.replay |
    GssFlag.sequence |
    (protectionLevel === 'none' ? 0 : GssFlag.integrity) |
    (protectionLevel === 'encryptAndSign' ? GssFlag.confidentiality : 0);
  return new KerberosContext(gss, await initiateStep(gss, credentials, { target, flags, channelBinding }));
}

/** Reads a host's keys. The result starts the host side of one logon. */
export async function createKerberosAcceptorFactory(
  keytab: string | undefined,
): Promise<(policy: ChannelBindingPolicy) => SecurityContext> {
  const gss = await loadGssapi();
  const stepUnder = await acceptStep(gss, keytab);
  return (policy) => new KerberosContext(gss, stepUnder(policy));
}

class KerberosContext implements SecurityContext {
  identity: Identity | undefined;
  protection: MessageProtection | undefined;
  readonly #gss: Gssapi;
  readonly #advance: Advance;
  readonly #handle: Handle = [null];
  #isBusy = false;
  #isDisposed = false;

  constructor(gss: Gssapi, advance: Advance) {
    this.#gss = gss;
    this.#advance = advance;
  }

  async step(input?: Uint8Array): Promise<Uint8Array | undefined> {
    if (this.#isDisposed || this.#isBusy || this.protection) throw securityFailed('A Kerberos token came out of turn.');
    this.#isBusy = true;
    try {
      const { token, isComplete, flags, identity } = await this.#advance(this.#handle, input);
      if (isComplete) this.protection = new KerberosProtection(this.#gss, this.#handle, flags);
      this.identity = identity;
      return token.length > 0 ? token : undefined;
    } finally {
      this.#isBusy = false;
      if (this.#isDisposed) this.dispose();
    }
  }

  dispose(): void {
    this.#isDisposed = true;
    // Another thread is using the context during a step.
    if (!this.#isBusy) this.#gss.release('deleteContext', this.#handle);
  }
}

class KerberosProtection implements MessageProtection {
  readonly level: ProtectionLevel;
  readonly #gss: Gssapi;
  readonly #context: Handle;
  #nextSequence: bigint | undefined;

  constructor(gss: Gssapi, context: Handle, flags: number) {
    this.level = flags & GssFlag.confidentiality ? 'encryptAndSign' : flags & GssFlag.integrity ? 'sign' : 'none';
    this.#gss = gss;
    this.#context = context;
  }

  wrap(message: Uint8Array): Uint8Array {
    return this.#gss.wrap(this.#context, message, this.level === 'encryptAndSign');
  }

  unwrap(token: Uint8Array): Uint8Array {
    const { message, wasSealed } = this.#gss.unwrap(this.#context, token);
    if (this.level === 'encryptAndSign' && !wasSealed) throw securityFailed('A Kerberos message came unencrypted.');
    // The library checks the order only if the client asked it to, so the signed count of RFC 4121 is checked here.
    if (token[0] === 0x05 && token[1] === 0x04) {
      const sequence = new DataView(token.buffer, token.byteOffset).getBigUint64(8);
      if (sequence !== (this.#nextSequence ?? sequence))
        throw securityFailed('A Kerberos message was replayed or reordered.');
      this.#nextSequence = sequence + 1n;
    }
    return message;
  }

  signMechanisms(list: Uint8Array): Uint8Array {
    return this.#gss.getMic(this.#context, list);
  }

  verifyMechanisms(list: Uint8Array, signature: Uint8Array): void {
    this.#gss.verifyMic(this.#context, list, signature);
  }
}
