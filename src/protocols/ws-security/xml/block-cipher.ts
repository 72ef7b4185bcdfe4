// CBC as XML Encryption has it: the IV comes first, and the last byte says how many are padding.
//
// Making a cipher costs more than a small message does, so each key keeps one and its messages run on in one chain. A random
// block is encrypted ahead of each, and its cipher text is that message's IV (RFC 4346, 6.2.3.2).
import type { Cipher as NodeCipher, Decipher } from 'node:crypto';
import type { Cipher } from './algorithms.js';
import { nodeCrypto } from './keys.js';

const RANDOM_POOL_BYTES = 4096;

const encryptions = new WeakMap<Uint8Array, { readonly name: string; readonly chain: NodeCipher }>();
const decryptions = new WeakMap<Uint8Array, { readonly name: string; readonly chain: Decipher }>();
let randomPool: Uint8Array = /* @__PURE__ */ new Uint8Array(0);

/** Asking the system for a few bytes at a time would cost more than the cipher. */
function randomBlock(length: number): Uint8Array {
  if (randomPool.length < length) randomPool = nodeCrypto().randomBytes(RANDOM_POOL_BYTES);
  const block = randomPool.subarray(0, length);
  randomPool = randomPool.subarray(length);
  return block;
}

/** The IV and the cipher text. The padding is that of PKCS #7, as WCF writes it. */
export function encrypt(plain: Uint8Array, key: Uint8Array, { name, blockBytes }: Cipher): Buffer {
  let known = encryptions.get(key);
  if (known?.name !== name) {
    known = { name, chain: nodeCrypto().createCipheriv(name, key, randomBlock(blockBytes)).setAutoPadding(false) };
    encryptions.set(key, known);
  }
  const padding = blockBytes - (plain.length % blockBytes);
  const padded = Buffer.allocUnsafe(blockBytes + plain.length + padding);
  padded.set(randomBlock(blockBytes));
  padded.set(plain, blockBytes);
  return known.chain.update(padded.fill(padding, padded.length - padding));
}

/** The plain text of whole blocks, unless its padding is wrong. Some stacks fill all but its last byte at random. */
export function decrypt(bytes: Uint8Array, key: Uint8Array, { name, blockBytes }: Cipher): Uint8Array | undefined {
  let known = decryptions.get(key);
  if (known?.name !== name) {
    known = { name, chain: nodeCrypto().createDecipheriv(name, key, new Uint8Array(blockBytes)).setAutoPadding(false) };
    decryptions.set(key, known);
  }
  // The IV goes through as a block, and what comes of it is dropped.
  const padded = known.chain.update(bytes);
  const padding = padded[padded.length - 1]!;
  return padding === 0 || padding > blockBytes ? undefined : padded.subarray(blockBytes, padded.length - padding);
}
