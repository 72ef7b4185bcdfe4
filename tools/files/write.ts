import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { ServiceModelError } from '../../src/errors.js';
import { reasonOf } from './read.js';

/** Writes a file, and makes its folder if need be. */
export function writeOutput(path: string, content: string | Uint8Array): void {
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
  } catch (cause) {
    throw new ServiceModelError('INVALID_CONFIGURATION', `Cannot write ${path}: ${reasonOf(cause)}.`, { cause });
  }
}
