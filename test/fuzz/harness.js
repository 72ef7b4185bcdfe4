// A seeded mutation fuzzer. Each file of targets/ is one target, whose default export is
//   seeds    valid inputs (Uint8Array or string), or a function that gives them
//   tokens   optional pieces of syntax to splice in
//   run      parses one input; it may be async, and may throw nothing but a ServiceModelError
// Targets import from src/ by path, so that the long script and vitest load the same classes.
import { readdirSync } from 'node:fs';
import { ServiceModelError } from '../../src/errors.js';

const folder = new URL('./targets/', import.meta.url);
const EDGES = [[0], [0x7f], [0x80], [0xff], [0xff, 0xff], [0xff, 0xff, 0xff, 0x7f], [0xff, 0xff, 0xff, 0xff, 0x07]];
const MAX_INPUT_BYTES = 65536;

export const targetNames = readdirSync(folder).map((file) => file.replace(/\.js$/, ''));

/** Gives a function that draws an integer below its argument (xorshift). */
export function createRandom(seed) {
  let state = Math.imul(seed, 0x9e3779b1) | 1;
  return (bound) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return Math.floor(((state >>> 0) / 2 ** 32) * bound);
  };
}

/** Gives a function that makes the next input. */
export function createMutator({ seeds, tokens = [] }, seed) {
  const random = createRandom(seed);
  const pick = (list) => list[random(list.length)];
  const toBuffers = (list) => list.map((item) => Buffer.from(item));
  const [inputs, pieces] = [toBuffers(seeds), toBuffers([...EDGES, ...tokens])];

  function mutate(input) {
    const at = random(input.length + 1);
    const splice = (removed, ...added) =>
      Buffer.concat([input.subarray(0, at), ...added, input.subarray(at + removed)]);
    const sliceOf = (bytes, start = random(bytes.length)) => bytes.subarray(start, start + 1 + random(48));
    const piece = pick(pieces);
    return pick([
      () => splice(1, Buffer.of(random(256))),
      () => splice(1, Buffer.of(input[at] ^ (1 << random(8)))),
      () => splice(1 + random(8)),
      () => splice(0, piece),
      () => splice(piece.length, piece),
      () => splice(0, sliceOf(pick(inputs))),
      () => splice(0, ...Array(1 + random(random(20) === 0 ? 400 : 3)).fill(sliceOf(input, at))),
      () => (random(3) === 0 ? input.subarray(0, at) : splice(1)),
    ])();
  }

  return () => {
    let input = pick(inputs);
    for (let count = 1 + random(1 + random(5)); count > 0; count--) input = mutate(input);
    return input.subarray(0, MAX_INPUT_BYTES);
  };
}

/** Runs a target on its seeds, which must pass, and then on `count` mutations. Gives how many it took and refused. */
export async function fuzz(name, { count, seed = 1 }) {
  const { default: target } = await import(new URL(`${name}.js`, folder).href);
  const seeds = typeof target.seeds === 'function' ? await target.seeds() : target.seeds;
  for (const input of seeds) await target.run(Buffer.from(input));

  const next = createMutator({ seeds, tokens: target.tokens }, seed);
  let refused = 0;
  for (let index = 0; index < count; index++) {
    const input = next();
    try {
      await target.run(Buffer.from(input));
    } catch (cause) {
      if (!(cause instanceof ServiceModelError)) {
        throw new Error(`${name} failed on input ${index} of seed ${seed}, in base64: ${input.toString('base64')}`, {
          cause,
        });
      }
      refused++;
    }
  }
  return { accepted: count - refused, refused };
}
