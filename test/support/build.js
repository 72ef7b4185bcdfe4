import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { root } from '../../scripts/entry-points.js';

/** Many tests run dist/, as do all worker threads and child processes, so it has to be fresh. */
export default function build() {
  execFileSync(process.execPath, [join(root, 'scripts/build.js')], { stdio: 'inherit' });
}
