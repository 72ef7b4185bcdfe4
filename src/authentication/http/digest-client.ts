// The client side of HTTP Digest.
import type { Credentials } from '../../channel/security-settings.js';
import { ServiceModelError } from '../../errors.js';
import { qualifiedUserName } from './authorization.js';
import type { ChallengeHeader } from './challenges.js';
import { encodingsOf } from './charsets.js';
import { algorithmOf, digestResponse, HASHES, type DigestAlgorithm } from './digest.js';
import { parametersUnder, quoted, type AuthParameters } from './parameters.js';

/** One challenge of a server, which answers any number of requests until the server calls it stale. */
export class DigestChallenge {
  readonly #offer: AuthParameters;
  readonly #algorithm: DigestAlgorithm;
  /** IIS makes its session key once for each nonce, so this stays the same. */
  readonly #cnonce = process.getBuiltinModule('node:crypto').randomBytes(16).toString('hex');
  #count = 0;

  private constructor(offer: AuthParameters, algorithm: DigestAlgorithm) {
    this.#offer = offer;
    this.#algorithm = algorithm;
  }

  /** The strongest Digest challenge in a header, if there is any. Throws if we can answer none of them. */
  static in(header: ChallengeHeader, address: string): DigestChallenge | undefined {
    const offers = parametersUnder('digest', header);
    if (offers.length === 0) return undefined;
    for (const hash of HASHES.values()) {
      for (const offer of offers) {
        const algorithm = algorithmOf(offer.get('algorithm'));
        const takesAuth = (offer.get('qop') ?? 'auth').split(',').some((qop) => qop.trim().toLowerCase() === 'auth');
        if (algorithm?.hash === hash && takesAuth && offer.has('nonce')) return new DigestChallenge(offer, algorithm);
      }
    }
    throw new ServiceModelError(
      'NOT_SUPPORTED',
      `${address} asks for a kind of Digest authentication that is not supported. ` +
        `A challenge must have a nonce, allow the qop "auth", and name MD5, SHA-256 or SHA-512-256.`,
    );
  }

  /** The server found the last answer right, but its nonce too old. */
  get isStale(): boolean {
    return this.#offer.get('stale')?.toLowerCase() === 'true';
  }

  /** Whether the server is likely to hash a byte for each character. IIS does, and is all but alone in its `-sess`. */
  get prefersSingleBytes(): boolean {
    return this.#algorithm.isSession;
  }

  /** The Authorization header for the next request. */
  answer(credentials: Credentials, method: string, uri: string, inSingleBytes: boolean): string {
    const offer = this.#offer;
    const encode = (text: string, isSingle: boolean): string =>
      encodingsOf(text)
        .at(isSingle ? -1 : 0)!
        .toString('latin1');
    const name = qualifiedUserName(credentials);
    const isUtf8 = offer.get('charset')?.toLowerCase() === 'utf-8';
    const input = {
      algorithm: this.#algorithm,
      userName: encode(name, inSingleBytes),
      password: encode(credentials.password ?? '', inSingleBytes),
      realm: offer.get('realm') ?? '',
      nonce: offer.get('nonce')!,
      method,
      uri,
      cnonce: this.#cnonce,
      nc: offer.has('qop') ? (++this.#count).toString(16).padStart(8, '0') : undefined,
    };
    const parameters = [
      `username=${quoted(encode(name, inSingleBytes && !isUtf8))}`,
      `realm=${quoted(input.realm)}`,
      `nonce=${quoted(input.nonce)}`,
      `uri=${quoted(uri)}`,
      offer.has('algorithm') && `algorithm=${offer.get('algorithm')}`,
      (input.nc || this.#algorithm.isSession) && `cnonce="${input.cnonce}"`,
      input.nc && `nc=${input.nc}, qop=auth`,
      `response="${digestResponse(input)}"`,
      offer.has('opaque') && `opaque=${quoted(offer.get('opaque')!)}`,
      isUtf8 && this.#algorithm.isSession && 'charset=utf-8',
    ];
    return `Digest ${parameters.filter(Boolean).join(', ')}`;
  }
}
