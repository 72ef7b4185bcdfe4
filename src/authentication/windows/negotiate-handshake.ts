// The handshake of .NET's NegotiateStream: MS-NNS 2.2.1 and 3.
import type { Duplex } from 'node:stream';
import type { ProtectionLevel } from '../../channel/security-settings.js';
import { isError, messageOf, type ServiceModelError } from '../../errors.js';
import { securityFailed } from '../errors.js';
import type { ClientSettings, HostSettings } from '../tls.js';
import { protectStream } from './negotiate-stream.js';
import { createAcceptorFactory, createInitiator, mechanismFor } from './provider.js';
import type { SecuredStream, SecurityContext } from './security-context.js';

const Frame = { done: 0x14, error: 0x15, inProgress: 0x16 } as const;
const HEADER_BYTES = 5;
const LOGON_DENIED = 0x8009030c;
const TRUST_FAILURE = 0x6fe;
/** No mechanism needs more than four. */
const MAX_ROUNDS = 8;
const LEVELS: readonly ProtectionLevel[] = ['none', 'sign', 'encryptAndSign'];

/** Logs on over a raw stream, and gives the protected one. */
export function createNegotiateClient(settings: ClientSettings): (raw: Duplex) => Promise<SecuredStream> {
  const { protectionLevel = 'encryptAndSign' } = settings.security;
  const mechanism = mechanismFor(settings.options.credentials);
  const advice =
    mechanism === 'ntlm'
      ? 'Check "credentials". If the service allows only Kerberos, set "credentials.allowNtlm" to false.'
      : 'Check "credentials", and that "identity" names the account that the service runs under.';
  // As .NET does: SPNEGO cannot be protected without a signature.
  const logon = {
    service: 'host',
    spnego: protectionLevel !== 'none',
    protectionLevel,
    channelBinding: undefined,
  } as const;
  return async (raw) => {
    const context = await createInitiator(settings, logon);
    try {
      return await new Handshake(raw, context, protectionLevel, advice).initiate();
    } catch (error) {
      context.dispose();
      throw securityFailed(`The ${mechanism} logon to ${settings.address} failed. ${messageOf(error)}`, error);
    }
  };
}

/** Authenticates a caller over a raw stream, and gives the protected one. */
export async function createNegotiateHost(settings: HostSettings): Promise<(raw: Duplex) => Promise<SecuredStream>> {
  const { protectionLevel = 'encryptAndSign' } = settings.security;
  const createAcceptor = await createAcceptorFactory(settings, protectionLevel);
  return (raw) => acceptNegotiate(raw, createAcceptor(), protectionLevel);
}

/** The host's side of one handshake. */
export async function acceptNegotiate(
  raw: Duplex,
  context: SecurityContext,
  level: ProtectionLevel,
): Promise<SecuredStream> {
  try {
    return await new Handshake(raw, context, level, '').accept();
  } catch (error) {
    context.dispose();
    throw error;
  }
}

class Handshake {
  readonly #raw: Duplex;
  readonly #context: SecurityContext;
  readonly #leastLevel: ProtectionLevel;
  readonly #advice: string;
  #rounds = 0;

  constructor(raw: Duplex, context: SecurityContext, leastLevel: ProtectionLevel, advice: string) {
    this.#raw = raw;
    this.#context = context;
    this.#leastLevel = leastLevel;
    this.#advice = advice;
  }

  async initiate(): Promise<SecuredStream> {
    const context = this.#context;
    let output = await this.#step();
    for (;;) {
      if (output !== undefined) this.#write(context.protection ? Frame.done : Frame.inProgress, output);
      const { isDone, token } = await this.#read();
      output = context.protection ? undefined : await this.#step(token);
      if (isDone && context.protection && output === undefined) return this.#secured();
      if (isDone || output === undefined) throw securityFailed('The two sides disagree on whether it is complete.');
    }
  }

  async accept(): Promise<SecuredStream> {
    for (;;) {
      const output = await this.#step((await this.#read()).token);
      const isDone = this.#context.protection !== undefined;
      this.#write(isDone ? Frame.done : Frame.inProgress, output ?? new Uint8Array());
      if (isDone) return this.#secured();
    }
  }

  #secured(): SecuredStream {
    if (this.#raw.destroyed) throw endedEarly();
    return { stream: protectStream(this.#raw, this.#context), identity: this.#context.identity };
  }

  async #step(token?: Uint8Array): Promise<Uint8Array | undefined> {
    let status = LOGON_DENIED;
    try {
      if (++this.#rounds > MAX_ROUNDS) throw securityFailed('The handshake does not come to an end.');
      const output = await this.#context.step(token);
      const level = this.#context.protection?.level;
      if (level === undefined || LEVELS.indexOf(level) >= LEVELS.indexOf(this.#leastLevel)) return output;
      status = TRUST_FAILURE;
      throw securityFailed(
        `The peer agrees only to "${level}", and the binding's "protectionLevel" is "${this.#leastLevel}".`,
      );
    } catch (error) {
      // .NET Framework takes the last four bytes as big-endian, and later versions the first four as little-endian.
      const payload = Buffer.alloc(8);
      payload.writeUInt32LE(status);
      payload.writeUInt32BE(status, 4);
      this.#write(Frame.error, payload);
      throw error;
    }
  }

  #write(type: number, token: Uint8Array): void {
    if (token.length > 0xffff) throw securityFailed('A security token is too long for a NegotiateStream frame.');
    const header = Uint8Array.of(type, 1, 0, token.length >> 8, token.length & 0xff);
    if (this.#raw.writable) this.#raw.write(Buffer.concat([header, token]));
  }

  async #read(): Promise<{ isDone: boolean; token: Uint8Array }> {
    const header = await readExactly(this.#raw, HEADER_BYTES);
    const type = header[0]!;
    if (type < Frame.done || type > Frame.inProgress || header[1] !== 1) {
      throw securityFailed('The peer sent something other than a NegotiateStream handshake frame.');
    }
    const token = await readExactly(this.#raw, header.readUInt16BE(3));
    if (type !== Frame.error) return { isDone: type === Frame.done, token };

    const isLittleEndian = token.length >= 8 && ![0, -1].includes(token.readInt32LE());
    const status = token.length < 8 ? 0 : isLittleEndian ? token.readUInt32LE() : token.readUInt32BE(4);
    throw securityFailed(
      status === TRUST_FAILURE
        ? `The peer demands a higher "protectionLevel" than "${this.#leastLevel}", or a higher impersonation level.`
        : `The peer refused it with status 0x${status.toString(16)}. ${this.#advice}`.trim(),
    );
  }
}

function endedEarly(cause?: unknown): ServiceModelError {
  return securityFailed('The connection ended during the handshake, as it may when credentials are refused.', cause);
}

/** Takes just these bytes, so that what follows the handshake stays in the stream. */
function readExactly(raw: Duplex, count: number): Promise<Buffer> {
  if (count === 0) return Promise.resolve(Buffer.alloc(0));
  return new Promise((resolve, reject) => {
    const bytes = Buffer.alloc(count);
    let filled = 0;
    const stop = () => raw.pause().off('data', take).off('end', fail).off('close', fail).off('error', fail);
    function fail(cause?: unknown): void {
      stop();
      reject(endedEarly(isError(cause) ? cause : undefined));
    }
    function take(chunk: Buffer): void {
      const taken = chunk.copy(bytes, filled);
      filled += taken;
      if (filled < count) return;
      stop();
      if (taken < chunk.length) raw.unshift(chunk.subarray(taken));
      resolve(bytes);
    }
    if (raw.destroyed || raw.readableEnded) return fail(raw.errored);
    // Not `read(count)`: on Deno, only `resume` makes a paused socket read again.
    raw.on('data', take).on('end', fail).on('close', fail).on('error', fail).resume();
  });
}
