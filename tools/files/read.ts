import { readFileSync, statSync } from 'node:fs';
import { messageOf, ServiceModelError } from '../../src/errors.js';
import { logLine } from '../reports.js';

const REASONS = new Map([
  ['ENOENT', 'there is no such file'],
  ['ENOTDIR', 'there is no such file'],
  ['EISDIR', 'it is a folder'],
  ['EACCES', 'permission is denied'],
]);

/** Why a file could not be used, in plain words. */
export function reasonOf(cause: unknown): string {
  return REASONS.get((cause as NodeJS.ErrnoException).code ?? '') ?? messageOf(cause);
}

/** A file's bytes. `checkSize` can refuse it before they are read. */
export function readInput(path: string, checkSize?: (bytes: number) => void): Uint8Array {
  try {
    checkSize?.(statSync(path).size);
    return readFileSync(path);
  } catch (cause) {
    if (cause instanceof ServiceModelError) throw cause;
    // It may be an address that lacks its scheme, with a key in its query. The cause quotes it too.
    const shown = path.replace(/\?[^?=]*=.*/s, '?***');
    throw new ServiceModelError(
      'INVALID_METADATA',
      `Cannot read ${shown}: ${reasonOf(cause)}.`,
      shown === path ? { cause } : {},
    );
  }
}

/** The error for something wrong at a line of a file. */
export function invalidAt({ source, line }: { source: string; line: number }, message: string): ServiceModelError {
  return new ServiceModelError('INVALID_METADATA', logLine(`${source}:${line}: ${message}`));
}
