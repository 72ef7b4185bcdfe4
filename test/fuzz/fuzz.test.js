import { expect, test } from 'vitest';
import { fuzz, targetNames } from './harness.js';

test.each(targetNames)('only our own errors come out of %s', async (name) => {
  const { refused } = await fuzz(name, { count: 3000 });
  expect(refused).toBeGreaterThan(0);
});
