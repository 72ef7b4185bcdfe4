/** The RC4 key stream, which NTLM seals with. Node's OpenSSL no longer offers it. */
export class Rc4 {
  readonly #state = Uint8Array.from({ length: 256 }, (_, index) => index);
  #i = 0;
  #j = 0;

  constructor(key: Uint8Array) {
    const state = this.#state;
    for (let i = 0, j = 0; i < 256; i++) {
      const held = state[i]!;
      j = (j + held + key[i % key.length]!) & 0xff;
      state[i] = state[j]!;
      state[j] = held;
    }
  }

  /** Encrypts or decrypts, going on from where the last call stopped. */
  apply(input: Uint8Array, output: Uint8Array = Buffer.allocUnsafe(input.length)): Uint8Array {
    const state = this.#state;
    let i = this.#i;
    let j = this.#j;
    for (let index = 0; index < input.length; index++) {
      i = (i + 1) & 0xff;
      const first = state[i]!;
      j = (j + first) & 0xff;
      const second = state[j]!;
      state[i] = second;
      state[j] = first;
      output[index] = input[index]! ^ state[(first + second) & 0xff]!;
    }
    this.#i = i;
    this.#j = j;
    return output;
  }
}
