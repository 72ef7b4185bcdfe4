// What both sides of HTTP Digest compute (RFC 7616). Texts here are as HTTP carries them: a character for each byte.

/** By the lower-case name of the algorithm, the strongest first. Each also has a form that ends in `-sess`. */
export const HASHES: ReadonlyMap<string, string> = new Map([
  ['sha-512-256', 'sha512-256'],
  ['sha-256', 'sha256'],
  ['md5', 'md5'],
]);

/** A value of the parameter `algorithm`. */
export interface DigestAlgorithm {
  /** Node's name for it. */
  readonly hash: string;
  /** The nonces go into the key, as IIS has it. */
  readonly isSession: boolean;
}

/** All that goes into a response. */
export interface DigestInput {
  readonly algorithm: DigestAlgorithm;
  readonly userName: string;
  readonly password: string;
  readonly realm: string;
  readonly nonce: string;
  readonly method: string;
  readonly uri: string;
  readonly cnonce: string;
  /** The number of this use of the nonce, in hex. Absent for a server from before `qop` (RFC 2069). */
  readonly nc: string | undefined;
}

/** The algorithm of this name, if we have it. */
export function algorithmOf(name = 'MD5'): DigestAlgorithm | undefined {
  const hash = HASHES.get(name.toLowerCase().replace(/-sess$/, ''));
  return hash === undefined ? undefined : { hash, isSession: /-sess$/i.test(name) };
}

/** The parameter `response`, for `qop=auth`. */
export function digestResponse(input: DigestInput): string {
  const { algorithm, userName, password, realm, nonce, method, uri, cnonce, nc } = input;
  const { createHash } = process.getBuiltinModule('node:crypto');
  const hash = (...parts: string[]): string =>
    createHash(algorithm.hash).update(parts.join(':'), 'latin1').digest('hex');
  const secret = hash(userName, realm, password);
  const key = algorithm.isSession ? hash(secret, nonce, cnonce) : secret;
  return hash(key, nonce, ...(nc === undefined ? [] : [nc, cnonce, 'auth']), hash(method, uri));
}
