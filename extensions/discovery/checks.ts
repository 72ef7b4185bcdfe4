import { isNCName } from '../../src/extension-surface.js';
import { ServiceModelError, type QualifiedName, type ServiceContract } from '../../src/index.js';

/** The longest time that a timer can wait. */
const MAX_MS = 2 ** 31 - 1;

/** The error for a wrong option. */
export function invalid(message: string, cause?: unknown): ServiceModelError {
  return new ServiceModelError('INVALID_CONFIGURATION', message, cause === undefined ? undefined : { cause });
}

/** Checks a count or a time. */
export function checkInteger(option: string, value: number, least: number, most = MAX_MS): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw invalid(`${option} must be a whole number from ${least} to ${most}, not ${String(value)}.`);
}

/** Checks options that are functions if they are given. */
export function checkFunctions(options: Record<string, unknown>): void {
  for (const [option, value] of Object.entries(options)) {
    if (value !== undefined && typeof value !== 'function') throw invalid(`${option} must be a function.`);
  }
}

/** Checks URIs. They travel in a list that white space divides, so they may hold none. */
export function checkUris(option: string, uris: readonly string[] = []): string[] {
  if (!Array.isArray(uris)) throw invalid(`${option} must be an array of URIs.`);
  return uris.map((uri) => {
    if (typeof uri === 'string' && URL.canParse(uri) && !/[\s\p{Cc}]/u.test(uri)) return uri;
    throw invalid(`${option} takes absolute URIs with no white space, not "${String(uri)}".`);
  });
}

/** The names of a contract, if there is one, and of other types. */
export function typeNames(
  contract: ServiceContract | undefined,
  types: readonly QualifiedName[] = [],
): QualifiedName[] {
  const wrong = (): Error => invalid('contract takes a service contract, and types an array of { name, namespace }.');
  if (!Array.isArray(types)) throw wrong();
  return [...(contract === undefined ? [] : [contract?.description]), ...types].map((type) => {
    if (typeof type?.name !== 'string' || typeof type.namespace !== 'string' || !isNCName(type.name)) throw wrong();
    return { name: type.name, namespace: type.namespace };
  });
}
