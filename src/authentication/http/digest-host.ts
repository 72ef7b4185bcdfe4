// The host side of HTTP Digest.
import type { AuthenticationContext, Identity } from '../../channel/security-settings.js';
import { askHook, HookFailure, secretsEqual } from '../callers.js';
import { securityFailed } from '../errors.js';
import type { HostSettings } from '../tls.js';
import { decodeCredential, encodingsOf } from './charsets.js';
import { DigestNonces } from './digest-nonces.js';
import { algorithmOf, digestResponse, type DigestInput } from './digest.js';
import { quoted, type AuthParameters } from './parameters.js';

/** .NET takes the first challenge, and .NET Framework has only MD5. */
const OFFERED_ALGORITHMS = ['MD5', 'SHA-256'];
/** IIS's. Not every client takes an empty realm. */
const DEFAULT_REALM = 'Digest';

/** Challenges the callers of one endpoint, and checks their answers. */
export class DigestHost {
  readonly #settings: HostSettings;
  readonly #realm: string;
  readonly #nonces = new DigestNonces();

  constructor(settings: HostSettings) {
    this.#settings = settings;
    this.#realm = settings.security.realm || DEFAULT_REALM;
  }

  /** The WWW-Authenticate headers of a 401. `isStale` tells the caller to answer again with the same password. */
  challenges(isStale = false): string[] {
    const start = `Digest realm=${quoted(this.#realm)}, nonce="${this.#nonces.issue()}", qop="auth", charset=utf-8`;
    return OFFERED_ALGORITHMS.map((name) => `${start}, algorithm=${name}${isStale ? ', stale=true' : ''}`);
  }

  /** The caller's identity, or nothing if its answer is right but old or used. Rejects if the answer is wrong. */
  async check(
    answer: AuthParameters,
    method: string,
    target: string,
    context: AuthenticationContext,
  ): Promise<Identity | undefined> {
    const input = this.#inputOf(answer, method, target);
    const name = userNameIn(answer);
    const password = await this.#passwordOf(name, context);
    const response = answer.get('response') ?? '';
    // An unknown caller takes as long as a known one.
    const isRight = encodingsOf(name).some((userName) =>
      encodingsOf(password ?? '').some((bytes) => {
        const secrets = { userName: userName.toString('latin1'), password: bytes.toString('latin1') };
        return secretsEqual(response.toLowerCase(), digestResponse({ ...input, ...secrets }));
      }),
    );
    if (password === undefined) throw securityFailed(`The host's "passwordOf" refused the caller.`);
    if (!isRight) throw securityFailed('The Digest response is that of a wrong password.');
    const isFresh = this.#nonces.spend(input.nonce, parseInt(input.nc!, 16));
    return isFresh ? { name, authenticationType: 'digest' } : undefined;
  }

  #inputOf(answer: AuthParameters, method: string, target: string): Omit<DigestInput, 'userName' | 'password'> {
    const [realm, nonce, uri, cnonce, nc] = ['realm', 'nonce', 'uri', 'cnonce', 'nc'].map((key) => answer.get(key));
    const algorithm = algorithmOf(answer.get('algorithm'));
    if (!algorithm) throw securityFailed('The Digest response names an unknown algorithm.');
    if (!nonce || !cnonce || !/^[\da-f]{1,8}$/i.test(nc ?? '') || answer.get('qop')?.toLowerCase() !== 'auth') {
      throw securityFailed('The Digest response lacks one of nonce, cnonce, nc and qop=auth.');
    }
    if (realm !== this.#realm) throw securityFailed('The Digest response is for another realm.');
    if (uri?.replace(/^https?:\/\/[^/]*/i, '') !== target) {
      throw securityFailed(
        'The Digest response is for another path or query. A proxy on the way must not change them.',
      );
    }
    return { algorithm, realm, nonce, method, uri, cnonce, nc };
  }

  async #passwordOf(name: string, context: AuthenticationContext): Promise<string | undefined> {
    const { options, openTimeoutMs } = this.#settings;
    const backslash = name.indexOf('\\');
    const account = { userName: name.slice(backslash + 1), domain: name.slice(0, Math.max(backslash, 0)) };
    const password = await askHook('passwordOf', () => options.passwordOf?.(account, context), openTimeoutMs);
    if (!password) return undefined;
    if (typeof password === 'string') return password;
    throw new HookFailure('passwordOf', 'must give Digest the password as text. An NT hash is of use only to NTLM');
  }
}

function userNameIn(answer: AuthParameters): string {
  const escaped = /^utf-8'[^']*'(.+)$/i.exec(answer.get('username*') ?? '')?.[1];
  const name = escaped
    ? process.getBuiltinModule('node:querystring').unescape(escaped)
    : decodeCredential(Buffer.from(answer.get('username') ?? '', 'latin1'));
  if (name === '') throw securityFailed('The Digest response has no user name.');
  return name;
}
