import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { entryPoints } from './scripts/entry-points.js';

const alias = entryPoints
  .filter(({ condition }) => condition === 'import')
  .map(({ specifier, source }) => ({ find: new RegExp(`^${specifier}$`), replacement: source }));

const project = (test) => ({ resolve: { alias }, test });

export default defineConfig({
  test: {
    // Many tests wait on another process, so the core that vitest would leave free is used too.
    maxWorkers: availableParallelism(),
    globalSetup: 'test/support/build.js',
    projects: [
      project({
        name: 'unit',
        include: ['test/**/*.test.{js,ts}'],
        exclude: ['test/interop/**', 'test/toolchains/**'],
        testTimeout: 30_000,
        hookTimeout: 30_000,
      }),
      project({
        name: 'interop',
        include: ['test/interop/**/*.test.{js,ts}'],
        testTimeout: 120_000,
        hookTimeout: 300_000,
      }),
      project({
        name: 'toolchains',
        include: ['test/toolchains/*.test.js'],
        testTimeout: 300_000,
        hookTimeout: 900_000,
      }),
    ],
  },
});
