import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { entryPoints } from './scripts/entry-points.js';
import { allTests, internalTests } from './test/support/test-files.js';

const alias = entryPoints
  .filter(({ condition }) => condition === 'import')
  .map(({ specifier, source }) => ({ find: new RegExp(`^${specifier}$`), replacement: source }));

const BUILT = /\/dist\//;

/** These need only Node too, but start many processes or the compiler. */
const SLOW = [
  'test/cli/',
  'test/docs/docs.test.js',
  'test/failure/cuts.test.js',
  'test/failure/small-heap.test.js',
  'test/failure/small-heap-readers.test.js',
  'test/farm/farm.test.js',
  'test/fuzz/fuzz.test.js',
  'test/rest/types.test.js',
  'test/types/',
  'test/wsdl/generated-code.test.js',
];

/** A suite as two projects: its tests that import the source, and the others, for which Node loads the built package. */
function suite(name, isMember, timeouts) {
  const files = (isInternal) =>
    allTests.filter((file) => isMember(file) && internalTests.includes(file) === isInternal);
  return [
    { resolve: { alias }, test: { name: `${name}-source`, include: files(true), ...timeouts } },
    { test: { name: `${name}-package`, include: files(false), server: { deps: { external: [BUILT] } }, ...timeouts } },
  ];
}

const isIn = (folder) => (file) => file.startsWith(`test/${folder}/`);
const isSlow = (file) => SLOW.some((start) => file.startsWith(start));
const isUnit = (file) => ![isIn('interop'), isIn('toolchains'), isSlow].some((is) => is(file));

export default defineConfig({
  test: {
    // Many tests wait on another process, so the core that vitest would leave free is used too.
    maxWorkers: availableParallelism(),
    globalSetup: 'test/support/build.js',
    projects: [
      ...suite('unit', isUnit, { testTimeout: 30_000, hookTimeout: 30_000 }),
      ...suite('slow', isSlow, { testTimeout: 60_000, hookTimeout: 60_000 }),
      ...suite('interop', isIn('interop'), { testTimeout: 120_000, hookTimeout: 300_000 }),
      {
        resolve: { alias },
        test: {
          name: 'toolchains',
          include: ['test/toolchains/*.test.js'],
          testTimeout: 300_000,
          hookTimeout: 900_000,
        },
      },
    ],
  },
});
