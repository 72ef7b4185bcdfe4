// Lets the declarations in dist/types compile in a project that has neither Node's types nor the newest `lib`, as a
// browser's has not. The options that take Node's objects are then unchecked. Run it after tsc.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './entry-points.js';

const folder = join(root, 'dist/types');
const DISPOSABLE_LIB = '/// <reference lib="esnext.disposable" />\n';
const NEEDS_NODE = /^(?! *\/?\*).*(?:['"]node:|\bNodeJS\.|\bBuffer\b)/gm;

for (const name of readdirSync(folder, { recursive: true }).filter((each) => each.endsWith('.d.ts'))) {
  const file = join(folder, name);
  const text = readFileSync(file, 'utf8');
  const lib = /Disposable\b|Symbol\.(?:asyncD|d)ispose/.test(text) ? DISPOSABLE_LIB : '';
  writeFileSync(file, lib + text.replace(NEEDS_NODE, "// @ts-ignore: needs Node's types.\n$&"));
}
