// Kerberos behind the same interface as NTLM. Load it by dynamic import.
import type { Credentials, Identity, ProtectionLevel } from '../../../channel/security-settings.js';
import { messageOf } from '../../../errors.js';
import { misconfigured, securityFailed } from '../../errors.js';
import type {
  ChannelBindingPolicy,
  InitiatorRequest,
  MessageProtection,
  SecurityContext,
} from '../security-context.js';
import { GssFlag, loadGssapi, type Gssapi, type GssStep, type Handle } from './gssapi.js';

/** Tickets or keys. The library's copy is freed when the last context and the last factory have let go of this. */
interface Credential {
  readonly handle: Handle;
}

const unusedCredentials = new FinalizationRegistry<() => void>((release) => release());

function newCredential(gss: Gssapi): Credential {
  const handle: Handle = [null];
  const credential = { handle };
  unusedCredentials.register(credential, () => gss.release('releaseCredential', handle));
  return credential;
}

/** A logon is shared by a factory's connections until half its ticket's life is over. */
const logons = new WeakMap<Credentials, { credential: Promise<Credential>; staleAt: number }>();

function logOn(gss: Gssapi, credentials: Credentials): Promise<Credential> {
  const known = logons.get(credentials);
  if (known !== undefined && Date.now() < known.staleAt) return known.credential;
  const { userName = '', domain, password = '' } = credentials;
  const principal = domain ? `${userName}@${domain}` : userName.replace(/^(.+)\\([^\\]+)$/, '$2@$1');
  const credential = newCredential(gss);
  const logon = {
    staleAt: Infinity,
    credential: gss.logOn(principal, password, credential.handle).then(
      (seconds) => {
        logon.staleAt = Date.now() + seconds * 500;
        return credential;
      },
      (error: unknown) => {
        logons.delete(credentials);
        throw error;
      },
    ),
  };
  logons.set(credentials, logon);
  return logon.credential;
}

const IDENTITY_ADVICE = 'If the service runs under another name, give that in "identity: { spn }" or "{ upn }".';
const NO_PASSWORD_ADVICE = `Get a ticket with kinit, or give "credentials: { userName, password }". ${IDENTITY_ADVICE}`;

/** Starts the client side, with a password or else with the tickets of the process. The service must prove itself. */
export async function createKerberosInitiator(
  credentials: Credentials | undefined,
  { target, protectionLevel, channelBinding }: InitiatorRequest,
): Promise<SecurityContext> {
  const gss = await loadGssapi();
  const credential = credentials?.password === undefined ? newCredential(gss) : await logOn(gss, credentials);
  const flags =
    GssFlag.mutual |
    GssFlag.replay |
    GssFlag.sequence |
    (protectionLevel === 'none' ? 0 : GssFlag.integrity) |
    (protectionLevel === 'encryptAndSign' ? GssFlag.confidentiality : 0);
  return new KerberosContext(gss, (context, token) =>
    gss.initiate(context, credential.handle, { target, flags, channelBinding }, token).catch((error: unknown) => {
      const advice = credentials?.password === undefined ? NO_PASSWORD_ADVICE : IDENTITY_ADVICE;
      throw securityFailed(`${messageOf(error)} ${advice}`, error);
    }),
  );
}

/** Reads a host's keys. The result starts the host side of one logon. */
export async function createKerberosAcceptorFactory(
  keytab: string | undefined,
): Promise<(policy: ChannelBindingPolicy) => SecurityContext> {
  const gss = await loadGssapi();
  const keys = newCredential(gss);
  await gss.readKeytab(keytab, keys.handle).catch((error: unknown) => {
    throw misconfigured(`${messageOf(error)} Check the host's option "kerberos: { keytab }".`, error);
  });
  return ({ expected, required }) =>
    new KerberosContext(gss, async (context, token) => {
      const step = await gss.accept(context, keys.handle, expected, token);
      if (!step.isComplete) return step;
      if (step.flags & GssFlag.anonymous) throw securityFailed('The caller has an anonymous Kerberos ticket.');
      if (required && !(step.flags & GssFlag.channelBound)) {
        throw securityFailed('The caller sent no channel binding, and "extendedProtection" is "always".');
      }
      return { ...step, identity: { name: step.caller, authenticationType: 'kerberos' } };
    });
}

type Advance = (context: Handle, token: Uint8Array | undefined) => Promise<GssStep & { identity?: Identity }>;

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
