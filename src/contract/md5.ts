const SHIFTS = [7, 12, 17, 22, 5, 9, 14, 20, 4, 11, 16, 23, 6, 10, 15, 21];

/** MD5 (RFC 1321), for the names of generic contracts only. Browsers have none, and Node's is off in FIPS mode. */
export function md5(input: Uint8Array): Uint8Array {
  const padded = new Uint8Array((((input.length + 8) >>> 6) + 1) * 64);
  const words = new DataView(padded.buffer);
  padded.set(input);
  padded[input.length] = 0x80;
  words.setBigUint64(padded.length - 8, BigInt(input.length) * 8n, true);

  const state = new Int32Array([0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476]);
  for (let block = 0; block < padded.length; block += 64) {
    let [a = 0, b = 0, c = 0, d = 0] = state;
    for (let step = 0; step < 64; step++) {
      const round = step >>> 4;
      const mixed = [(b & c) | (~b & d), (d & b) | (~d & c), b ^ c ^ d, c ^ (b | ~d)][round]!;
      const word = [step, 5 * step + 1, 3 * step + 5, 7 * step][round]! % 16;
      const sine = Math.floor(Math.abs(Math.sin(step + 1)) * 2 ** 32);
      const sum = (a + mixed + sine + words.getInt32(block + word * 4, true)) | 0;
      const shift = SHIFTS[round * 4 + (step % 4)]!;
      [a, b, c, d] = [d, (b + ((sum << shift) | (sum >>> (32 - shift)))) | 0, b, c];
    }
    [a, b, c, d].forEach((value, index) => (state[index]! += value));
  }

  const digest = new DataView(new ArrayBuffer(16));
  state.forEach((value, index) => digest.setInt32(index * 4, value, true));
  return new Uint8Array(digest.buffer);
}
