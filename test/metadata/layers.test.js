import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../../scripts/entry-points.js';

// The linter's rule for layers does not see import().
test('the host imports nothing of metadata, not even lazily', () => {
  const folder = join(root, 'src/host');
  const files = readdirSync(folder, { recursive: true }).filter((file) => file.endsWith('.ts'));
  const importsMetadata = (file) => /\.\/(metadata|assembly)\//.test(readFileSync(join(folder, file), 'utf8'));
  expect(files).toContain('service-host-base.ts');
  expect(files.filter(importsMetadata)).toEqual([]);
});
