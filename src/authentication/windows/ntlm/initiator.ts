import { securityFailed } from '../../errors.js';
import type { InitiatorRequest, MessageProtection, SecurityContext } from '../security-context.js';
import { channelBindingHash, hmacMd5, ntHashOf, proveResponse, responseKeyOf, utf16 } from './keys.js';
import {
  Attribute,
  fileTimeNow,
  Flag,
  HAS_MIC,
  MIC_OFFSET,
  readChallenge,
  writeAuthenticate,
  writeBlob,
  writeNegotiate,
} from './messages.js';
import { NtlmProtection } from './protection.js';
import { Rc4 } from './rc4.js';

const { randomBytes } = process.getBuiltinModule('node:crypto');

/** Whom a client logs on as. */
export interface Account {
  readonly userName: string;
  readonly domain: string;
  readonly password: string;
}

const ALWAYS_ASKED =
  Flag.unicode |
  Flag.requestTarget |
  Flag.ntlm |
  Flag.alwaysSign |
  Flag.extendedSessionSecurity |
  Flag.version |
  Flag.key128 |
  Flag.key56;

const ASKED_FOR_LEVEL = {
  none: 0,
  sign: Flag.sign | Flag.keyExchange,
  encryptAndSign: Flag.sign | Flag.seal | Flag.keyExchange,
};

/** The client side of NTLMv2. It always sends a MIC, and never an LM or NTLMv1 response. */
export class NtlmInitiator implements SecurityContext {
  readonly identity = undefined;
  protection: MessageProtection | undefined;
  readonly #account: Account;
  readonly #request: InitiatorRequest;
  readonly #asked: number;

  constructor(account: Account, request: InitiatorRequest) {
    this.#account = account;
    this.#request = request;
    this.#asked = ALWAYS_ASKED | ASKED_FOR_LEVEL[request.protectionLevel];
  }

  async step(token?: Uint8Array): Promise<Uint8Array> {
    if (this.protection !== undefined) throw securityFailed('The service sent an NTLM message after the last one.');
    return token === undefined ? writeNegotiate(this.#asked) : this.#answer(token);
  }

  dispose(): void {}

  #answer(token: Uint8Array): Uint8Array {
    const { userName, domain, password } = this.#account;
    const { target, channelBinding } = this.#request;
    const { flags: offered, serverChallenge, attributes } = readChallenge(token);
    if (!(offered & Flag.unicode))
      throw securityFailed('The service offers NTLM only without Unicode, which is refused.');
    const flags = (offered & (this.#asked | Flag.targetInfo)) | Flag.version;

    const attributeFlags = Buffer.alloc(4);
    attributeFlags.writeInt32LE((attributes.get(Attribute.flags)?.readInt32LE() ?? 0) | HAS_MIC);
    attributes.set(Attribute.flags, attributeFlags);
    attributes.set(Attribute.targetName, utf16(target));
    attributes.set(Attribute.channelBinding, channelBinding ? channelBindingHash(channelBinding) : Buffer.alloc(16));
    const blob = writeBlob(attributes.get(Attribute.timestamp) ?? fileTimeNow(), randomBytes(8), attributes);
    const responseKey = responseKeyOf(ntHashOf(password), userName, domain);
    const { proof, sessionBaseKey } = proveResponse(responseKey, serverChallenge, blob);

    const exchangesKey = flags & Flag.keyExchange;
    const sessionKey = exchangesKey ? randomBytes(16) : sessionBaseKey;
    const message = writeAuthenticate({
      flags,
      userName,
      domain,
      ntResponse: Buffer.concat([proof, blob]),
      encryptedSessionKey: exchangesKey ? new Rc4(sessionBaseKey).apply(sessionKey) : new Uint8Array(),
    });
    message.set(hmacMd5(sessionKey, writeNegotiate(this.#asked), token, message), MIC_OFFSET);
    this.protection = new NtlmProtection(sessionKey, flags, 'client');
    return message;
  }
}
