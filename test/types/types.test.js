import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { typeErrors } from '../support/tsc.js';

test('right code compiles, and each line marked as wrong does not', { timeout: 120_000 }, () => {
  expect(typeErrors(fileURLToPath(new URL('tsconfig.json', import.meta.url)))).toBe('');
});
