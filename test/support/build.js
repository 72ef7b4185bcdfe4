import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { root } from '../../scripts/entry-points.js';

/** Tests import the source, but their worker threads and child processes run dist/, so it has to be fresh. */
export default function build() {
  execFileSync(process.execPath, [join(root, 'scripts/build.js')], { stdio: 'inherit' });
}
