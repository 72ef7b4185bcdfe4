// The client side of NTLM and Negotiate over HTTP (RFC 4559). Load it by dynamic import.
import type { Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';
import { securityFailed } from '../errors.js';
import type { ClientSettings } from '../tls.js';
import { channelBindingOf } from '../windows/channel-binding.js';
import { createInitiator, mechanismFor } from '../windows/provider.js';
import type { SecurityContext } from '../windows/security-context.js';
import { httpRefusal, parseChallenges, type ChallengeHeader } from './challenges.js';

/** Authenticates one connection. All its requests must go over that connection, one at a time. */
export class HttpHandshake {
  readonly #settings: ClientSettings;
  readonly #serverCertificate: Uint8Array | undefined;
  #scheme = '';
  #context: SecurityContext | undefined;

  /** A TLS socket must not have resumed a session, since Node then does not show the server's certificate. */
  constructor(settings: ClientSettings, socket: Socket) {
    this.#settings = settings;
    this.#serverCertificate = (socket as Partial<TLSSocket>).getPeerCertificate?.()?.raw;
  }

  /** Takes the WWW-Authenticate of a 401 and gives the next Authorization. Rejects when the server has said no. */
  async answer(header: ChallengeHeader): Promise<string> {
    try {
      let input: Uint8Array | undefined;
      if (this.#context === undefined) {
        this.#context = await this.#start(header);
      } else {
        input = this.#tokenIn(header);
        if (input === undefined || this.#context.protection) throw httpRefusal(this.#settings, 401, header);
      }
      const output = await this.#context.step(input);
      if (output === undefined) throw httpRefusal(this.#settings, 401, header);
      return `${this.#scheme} ${Buffer.from(output).toString('base64')}`;
    } catch (error) {
      this.dispose();
      throw error;
    }
  }

  /** Takes the WWW-Authenticate of the first answer that is not a 401. Rejects if the server's own proof is wrong. */
  async finish(header: ChallengeHeader): Promise<void> {
    const context = this.#context;
    const input = this.#tokenIn(header);
    try {
      // Servers and proxies may leave the last token out, and .NET's client lets them.
      if (context === undefined || context.protection || input === undefined) return;
      await context.step(input);
      if (!context.protection) throw securityFailed(`${this.#settings.address} did not finish proving who it is.`);
    } finally {
      this.dispose();
    }
  }

  /** Frees what a handshake holds when it is given up halfway. */
  dispose(): void {
    this.#context?.dispose();
  }

  #start(header: ChallengeHeader): Promise<SecurityContext> {
    const { security, options } = this.#settings;
    const canUseNtlm = mechanismFor(options.credentials) === 'ntlm';
    const wanted = security.clientCredential === 'ntlm' ? ['ntlm', 'negotiate'] : ['negotiate', canUseNtlm && 'ntlm'];
    const offers = parseChallenges(header);
    const [offer] = wanted.flatMap((name) => offers.filter(({ scheme }) => scheme.toLowerCase() === name));
    if (offer === undefined) throw httpRefusal(this.#settings, 401, header);
    this.#scheme = offer.scheme;
    return createInitiator(this.#settings, {
      service: 'HTTP',
      spnego: offer.scheme.toLowerCase() === 'negotiate',
      protectionLevel: 'sign',
      channelBinding: this.#serverCertificate && channelBindingOf(this.#serverCertificate),
    });
  }

  #tokenIn(header: ChallengeHeader): Uint8Array | undefined {
    const scheme = this.#scheme.toLowerCase();
    const token = parseChallenges(header).find((it) => it.scheme.toLowerCase() === scheme && it.token)?.token;
    return token === undefined ? undefined : Buffer.from(token, 'base64');
  }
}
