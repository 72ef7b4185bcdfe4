// docs/toolchains.md says what test/toolchains runs, and what the package holds.
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { browserEntryPoints, entryPoints, manifest, root, targetsOf } from '../../scripts/entry-points.js';

const read = (file) => readFileSync(join(root, file), 'utf8');

test('the page lists each tool that is installed, with its version', () => {
  const { devDependencies } = JSON.parse(read('test/toolchains/package.json'));
  const installed = Object.entries(devDependencies)
    .filter(([name]) => !/^(@types\/|react)/.test(name))
    .map(([name, version]) => (version.startsWith('npm:') ? version.slice(4) : `${name}@${version}`));
  const listed = [...read('docs/toolchains.md').matchAll(/`([a-z-]+@[\d.]+)`/g)].map(([, each]) => each);
  expect(listed.sort()).toEqual(installed.sort());
});

test('every import path leads each kind of tool to the same build', () => {
  for (const entry of entryPoints.filter(({ condition }) => condition === 'import')) {
    const forBrowsers = browserEntryPoints.find(({ specifier }) => specifier === entry.specifier);
    const expected = { browser: targetsOf(forBrowsers, 'browser'), ...targetsOf(entry) };
    // As text, because the order of conditions counts.
    const actual = manifest.exports[entry.specifier.replace(manifest.name, '.')];
    expect(JSON.stringify(actual, null, 2)).toBe(JSON.stringify(expected, null, 2));
  }
});

test('no line that Node may print for an uncaught error is longer than a screen', () => {
  const files = readdirSync(join(root, 'dist'), { recursive: true }).filter((file) => /\.c?js$/.test(file));
  const hasLongLine = (file) =>
    read(join('dist', file))
      .split('\n')
      .some((line) => line.length > 2000 && !/^(import|export) /.test(line));
  // The help pages' scripts are texts for browsers, which Node does not run.
  expect(files.filter(hasLongLine).filter((file) => !file.includes('-page-script'))).toEqual([]);
});
