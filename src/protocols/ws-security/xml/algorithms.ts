// The algorithm suites of WS-SecurityPolicy, and the names that XML Signature and XML Encryption have for their parts.
import type { AlgorithmSuiteName, BindingSecurity, HashName } from '../../../channel/security-settings.js';
import { DSIG, XENC } from '../names.js';

const DSIG_MORE = 'http://www.w3.org/2001/04/xmldsig-more#';

/** For each hash, its name as a digest and in the two kinds of signature. */
export const HASHES: Readonly<Record<HashName, { digest: string; hmac: string; rsa: string }>> = {
  sha1: { digest: `${DSIG}sha1`, hmac: `${DSIG}hmac-sha1`, rsa: `${DSIG}rsa-sha1` },
  sha256: { digest: `${XENC}sha256`, hmac: `${DSIG_MORE}hmac-sha256`, rsa: `${DSIG_MORE}rsa-sha256` },
  sha512: { digest: `${XENC}sha512`, hmac: `${DSIG_MORE}hmac-sha512`, rsa: `${DSIG_MORE}rsa-sha512` },
};

/** A block cipher in CBC mode. */
export interface Cipher {
  readonly uri: string;
  /** As Node calls it. */
  readonly name: string;
  readonly keyBytes: number;
  readonly blockBytes: number;
}

const aes = (bits: number): Cipher => ({
  uri: `${XENC}aes${bits}-cbc`,
  name: `aes-${bits}-cbc`,
  keyBytes: bits / 8,
  blockBytes: 16,
});

/** By the first word of a suite's name. */
export const CIPHERS: Readonly<Record<string, Cipher>> = {
  basic256: aes(256),
  basic192: aes(192),
  basic128: aes(128),
  tripleDes: { uri: `${XENC}tripledes-cbc`, name: 'des-ede3-cbc', keyBytes: 24, blockBytes: 8 },
};

/** The algorithms that both sides of a binding use. No others are accepted. */
export interface AlgorithmSuite {
  readonly name: AlgorithmSuiteName;
  readonly digestHash: HashName;
  readonly signatureHash: HashName;
  readonly cipher: Cipher;
  /** How a key is encrypted for a certificate. */
  readonly keyWrap: 'oaep' | 'rsa15';
  /** The length of a key that is derived for signing. */
  readonly signingKeyBytes: number;
}

/** The suite of a binding. */
export function suiteOf(security: BindingSecurity): AlgorithmSuite {
  const name = security.algorithmSuite ?? 'basic256';
  const cipher = CIPHERS[name.replace(/Sha256|Rsa15/g, '')]!;
  const hash = name.includes('Sha256') ? 'sha256' : 'sha1';
  return {
    name,
    digestHash: security.digestHash ?? hash,
    signatureHash: security.signatureHash ?? hash,
    cipher,
    keyWrap: name.endsWith('Rsa15') ? 'rsa15' : 'oaep',
    signingKeyBytes: Math.min(cipher.keyBytes, 24),
  };
}
