// The user's own modules, for --contract, --reuse and serve.
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { hasKind } from '../../src/contract/checks.js';
import type { ServiceContract } from '../../src/contract/service-contract.js';
import { messageOf } from '../../src/errors.js';
import { findFile } from '../files/paths.js';
import { usageError } from './output.js';

/** A module's exports. The properties of a plain default export count too, since CommonJS has only those. */
export type Exports = Readonly<Record<string, unknown>>;

/** Imports the module at a path. TypeScript needs a Node that strips types, or tsx in the module's project. */
export async function loadModule(path: string): Promise<Exports> {
  if (findFile(path) === undefined) throw usageError(`Cannot load ${path}: there is no such file.`);
  const file = resolve(path);
  if (/\.[cm]?ts$/.test(file)) await allowTypeScript(file);
  try {
    const exports = (await import(pathToFileURL(file).href)) as Exports;
    const main = exports.default;
    const isBag = typeof main === 'object' && main !== null && Object.values(main).some(isContract);
    return isBag ? { ...main, ...exports } : exports;
  } catch (cause) {
    const isOwnError = cause instanceof Error && !('code' in cause);
    throw usageError(`Cannot load ${path}: ${isOwnError ? cause.stack : messageOf(cause)}`, cause);
  }
}

/** The service contracts among a module's exports. Throws if there is none. */
export function contractsIn(exports: Exports, path: string): ServiceContract[] {
  const contracts = [...new Set(Object.values(exports).filter(isContract))];
  if (contracts.length > 0) return contracts;
  throw usageError(`${path} exports no contract. Export one that serviceContract() made.`);
}

/** Whether `serviceContract` made it. */
export function isContract(value: unknown): value is ServiceContract {
  return hasKind(value, 'serviceContract');
}

async function allowTypeScript(file: string): Promise<void> {
  let tsx: string;
  try {
    tsx = createRequire(file).resolve('tsx');
  } catch (cause) {
    if ((process.features as { typescript?: unknown }).typescript) return;
    throw usageError(
      `This Node cannot load ${file}. Compile it, install tsx in its project, or use Node 22.18 or later.`,
      cause,
    );
  }
  await import(pathToFileURL(tsx).href);
}
