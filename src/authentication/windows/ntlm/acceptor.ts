import type { HostSecurityOptions, Identity } from '../../../channel/security-settings.js';
import { askHook, HookFailure } from '../../callers.js';
import { securityFailed } from '../../errors.js';
import type { ChannelBindingPolicy, MessageProtection, SecurityContext } from '../security-context.js';
import { channelBindingHash, hmacMd5, ntHashOf, proveResponse, responseKeyOf, sameProof, utf16 } from './keys.js';
import {
  Attribute,
  fileTimeNow,
  Flag,
  HAS_MIC,
  MIC_OFFSET,
  readAuthenticate,
  readBlob,
  readChallenge,
  readNegotiate,
  writeChallenge,
} from './messages.js';
import { NtlmProtection } from './protection.js';
import { Rc4 } from './rc4.js';

const { randomBytes } = process.getBuiltinModule('node:crypto');

/** What a host demands of an NTLM caller. */
export interface NtlmPolicy {
  readonly passwordOf: (account: {
    userName: string;
    domain: string;
  }) => ReturnType<NonNullable<HostSecurityOptions['passwordOf']>>;
  /** How long `passwordOf` may take. */
  readonly openTimeoutMs?: number | undefined;
  readonly channelBinding: ChannelBindingPolicy;
  /** Whether a caller who does not announce a MIC is refused. One that is announced is always checked. */
  readonly requiresMic: boolean;
}

/** The three messages of one logon, as they went over the wire. */
export interface NtlmExchange {
  readonly negotiate: Uint8Array;
  readonly challenge: Uint8Array;
  readonly authenticate: Uint8Array;
}

const ALWAYS_OFFERED = Flag.unicode | Flag.requestTarget | Flag.ntlm | Flag.targetIsServer | Flag.targetInfo;

const OFFERED_IF_ASKED =
  Flag.sign |
  Flag.seal |
  Flag.alwaysSign |
  Flag.extendedSessionSecurity |
  Flag.identify |
  Flag.version |
  Flag.key128 |
  Flag.keyExchange |
  Flag.key56;

/** Strangers read the challenge, so it does not give the machine's real name. */
const HOST_NAME = utf16('SERVICE');

const NTLMV1_RESPONSE_BYTES = 24;

/** The host side of NTLMv2. */
export class NtlmAcceptor implements SecurityContext {
  identity: Identity | undefined;
  protection: MessageProtection | undefined;
  readonly #policy: NtlmPolicy;
  #opening: Omit<NtlmExchange, 'authenticate'> | undefined;

  constructor(policy: NtlmPolicy) {
    this.#policy = policy;
  }

  async step(token: Uint8Array = new Uint8Array()): Promise<Uint8Array | undefined> {
    const opening = this.#opening;
    if (opening === undefined) {
      const challenge = challengeFor(token);
      this.#opening = { negotiate: token, challenge };
      return challenge;
    }
    // A challenge is good for one answer.
    this.#opening = undefined;
    Object.assign(this, await verifyExchange({ ...opening, authenticate: token }, this.#policy));
    return undefined;
  }

  dispose(): void {}
}

function challengeFor(negotiate: Uint8Array): Uint8Array {
  return writeChallenge({
    flags: ALWAYS_OFFERED | (readNegotiate(negotiate) & OFFERED_IF_ASKED),
    serverChallenge: randomBytes(8),
    attributes: new Map([
      [Attribute.computerName, HOST_NAME],
      [Attribute.domainName, HOST_NAME],
      [Attribute.dnsComputerName, HOST_NAME],
      // gss-ntlmssp announces its MIC only in a flags attribute that it can fill in.
      [Attribute.flags, Buffer.alloc(4)],
      [Attribute.timestamp, fileTimeNow()],
    ]),
  });
}

/** Judges a whole logon. Rejects with `SECURITY_FAILED`. */
export async function verifyExchange(
  exchange: NtlmExchange,
  policy: NtlmPolicy,
): Promise<{ identity: Identity; protection: MessageProtection }> {
  const challenge = readChallenge(exchange.challenge);
  const { userName, domain, ntResponse, encryptedSessionKey, flags: chosen } = readAuthenticate(exchange.authenticate);
  if (userName === '') throw securityFailed('The caller tried an anonymous NTLM logon, which is refused.');
  // Windows allows neither, and `DOMAIN\user` would read as another account, or as another line of a log.
  if (domain.includes('\\') || /\p{Cc}/u.test(domain + userName)) {
    throw securityFailed("The caller's NTLM account has a control character, or a backslash in its domain.");
  }
  if (ntResponse.length <= NTLMV1_RESPONSE_BYTES) {
    throw securityFailed('The caller answered with NTLMv1 or LM, which are refused. It must use NTLMv2.');
  }
  const blob = ntResponse.subarray(16);
  const attributes = readBlob(blob);

  const ntHash = await ntHashFor(policy, userName, domain);
  // An unknown account costs the same work, and gets the same answer, as a wrong password.
  const responseKey = responseKeyOf(ntHash ?? ntHashOf(randomBytes(16).toString('hex')), userName, domain);
  const { proof, sessionBaseKey } = proveResponse(responseKey, challenge.serverChallenge, blob);
  const name = domain === '' ? userName : `${domain}\\${userName}`;
  if (!sameProof(proof, ntResponse.subarray(0, 16))) {
    throw securityFailed(`The NTLM logon of ${JSON.stringify(name)} failed: no such account, or a wrong password.`);
  }

  const flags = chosen & challenge.flags;
  const exchangesKey = flags & Flag.keyExchange && (flags & (Flag.sign | Flag.seal) || encryptedSessionKey.length > 0);
  if (exchangesKey && encryptedSessionKey.length !== 16) throw securityFailed('The NTLM session key has a wrong size.');
  const sessionKey = exchangesKey ? new Rc4(sessionBaseKey).apply(encryptedSessionKey) : sessionBaseKey;

  if ((attributes.get(Attribute.flags)?.readInt32LE() ?? 0) & HAS_MIC) checkMic(exchange, sessionKey);
  else if (policy.requiresMic) throw securityFailed("The caller's NTLM message has no MIC.");
  checkChannelBinding(attributes.get(Attribute.channelBinding), policy.channelBinding);
  return {
    identity: { name, authenticationType: 'ntlm', userName, domain },
    protection: new NtlmProtection(sessionKey, flags, 'host'),
  };
}

async function ntHashFor(
  { passwordOf, openTimeoutMs }: NtlmPolicy,
  userName: string,
  domain: string,
): Promise<Uint8Array | undefined> {
  const secret = await askHook('passwordOf', () => passwordOf({ userName, domain }), openTimeoutMs);
  // Empty text is what `domain && ...` or `?? ''` leaves. Windows too refuses an empty password over the network.
  if (!secret) return undefined;
  if (typeof secret === 'string') return ntHashOf(secret);
  if (secret instanceof Uint8Array && secret.length === 16) return secret;
  throw new HookFailure('passwordOf', 'must return a password, the 16 bytes of an NT hash, or nothing');
}

function checkMic({ negotiate, challenge, authenticate }: NtlmExchange, sessionKey: Uint8Array): void {
  const end = MIC_OFFSET + 16;
  const withoutMic = [authenticate.subarray(0, MIC_OFFSET), new Uint8Array(16), authenticate.subarray(end)];
  if (!sameProof(hmacMd5(sessionKey, negotiate, challenge, ...withoutMic), authenticate.subarray(MIC_OFFSET, end))) {
    throw securityFailed("The MIC of the caller's NTLM message is wrong: the handshake was changed on its way.");
  }
}

function checkChannelBinding(sent: Uint8Array | undefined, { expected, required }: ChannelBindingPolicy): void {
  if (sent === undefined || sent.every((byte) => byte === 0)) {
    if (required) throw securityFailed(`The caller sent no channel binding, and "extendedProtection" is "always".`);
  } else if (expected !== undefined && !sameProof(sent, channelBindingHash(expected))) {
    throw securityFailed(
      `The caller's channel binding names another certificate than the host's, so the logon was relayed. ` +
        `Behind a proxy that has its own certificate, set "extendedProtection" to "never".`,
    );
  }
}
