import { execFile } from 'node:child_process';
import { createRequire } from 'node:module';

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');

/** What `tsc` has to say about a project: nothing, if it compiles. */
export function typeErrors(project) {
  return new Promise((resolve) => {
    execFile(process.execPath, [tsc, '--project', project], { maxBuffer: 1 << 26 }, (error, stdout) =>
      resolve(error ? stdout || error.message : ''),
    );
  });
}
