// Runs the fuzz targets at length: node scripts/fuzz.js [--count 1000000] [--seed 1] [TARGET...]
import { parseArgs } from 'node:util';
import { register } from 'tsx/esm/api';

register();
const { fuzz, targetNames } = await import('../test/fuzz/harness.js');

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { count: { type: 'string', default: '1000000' }, seed: { type: 'string', default: '1' } },
});
const [count, seed] = [Number(values.count), Number(values.seed)];
const names = positionals.length > 0 ? positionals : targetNames;
if (!Number.isInteger(count) || !Number.isInteger(seed) || names.some((name) => !targetNames.includes(name))) {
  console.error(`Usage: node scripts/fuzz.js [--count N] [--seed N] [TARGET...]\nTargets: ${targetNames.join(', ')}`);
  process.exit(2);
}

for (const name of names) {
  const started = Date.now();
  const { accepted, refused } = await fuzz(name, { count, seed });
  console.log(`${name}: ${accepted} accepted, ${refused} refused, in ${Math.round((Date.now() - started) / 1000)} s`);
}
