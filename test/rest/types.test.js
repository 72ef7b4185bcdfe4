import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { typeErrors } from '../support/tsc.js';

test('web settings are checked against the contract', { timeout: 120_000 }, () => {
  expect(typeErrors(fileURLToPath(new URL('tsconfig.json', import.meta.url)))).toBe('');
});
