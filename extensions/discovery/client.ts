import { refuseUnknownOptions } from '../../src/extension-surface.js';
import { ServiceModelError, type QualifiedName, type ServiceContract } from '../../src/index.js';
import { checkFunctions, checkInteger, checkUris, invalid, typeNames } from './checks.js';
import { checkEndpoint, type DiscoveryEndpoint } from './endpoint.js';
import { tell } from './listeners.js';
import { MATCHING_RULES, addressKey, scopeKey } from './matching.js';
import type { EndpointMetadata, Question, ScopeMatchBy } from './metadata.js';

/** The options of `resolve`. */
export interface ResolveOptions {
  /** How long to wait for answers. Default 3000. */
  readonly durationMs?: number | undefined;
  readonly signal?: AbortSignal | undefined;
}

/** What to find. With nothing given, every endpoint matches. */
export interface FindCriteria extends ResolveOptions {
  readonly contract?: ServiceContract | undefined;
  /** Further types that the endpoint must have. */
  readonly types?: readonly QualifiedName[] | undefined;
  /** Each must match one of the endpoint's. */
  readonly scopes?: readonly string[] | undefined;
  /** Default `prefix`. */
  readonly matchBy?: ScopeMatchBy | undefined;
  /** The search ends as soon as it has this many. Default 1000. */
  readonly maxResults?: number | undefined;
  /** Hears of each endpoint as it is found. */
  readonly onFound?: ((endpoint: EndpointMetadata) => void) | undefined;
}

/** Finds endpoints. It holds nothing between searches, so it needs no closing. */
export class DiscoveryClient {
  readonly #endpoint: DiscoveryEndpoint;

  constructor(endpoint: DiscoveryEndpoint) {
    this.#endpoint = checkEndpoint('DiscoveryClient', endpoint);
  }

  /** Probes, and gives the endpoints that answered, in the order in which they did. */
  async find(criteria: FindCriteria = {}): Promise<EndpointMetadata[]> {
    const names = ['contract', 'types', 'scopes', 'matchBy', 'maxResults', 'onFound', 'durationMs', 'signal'];
    refuseUnknownOptions('find', criteria, names);
    const { matchBy = 'prefix', maxResults, onFound } = criteria;
    const most = checkInteger('maxResults', maxResults ?? 1000, 1);
    checkFunctions({ onFound });
    if (!MATCHING_RULES.includes(matchBy)) throw invalid(`matchBy is one of ${MATCHING_RULES.join(', ')}.`);
    const scopes = checkUris('scopes', criteria.scopes);
    const misfit = scopes.find((scope) => scopeKey(scope, matchBy) === undefined);
    if (misfit !== undefined) throw invalid(`matchBy "${matchBy}" can never match the scope ${misfit}.`);
    const probe = { types: typeNames(criteria.contract, criteria.types), scopes, matchBy, maxResults };

    const found = new Map<string, EndpointMetadata>();
    await this.#ask({ kind: 'Probe', probe }, criteria, (match) => {
      const key = addressKey(match.address);
      const earlier = found.get(key);
      if (earlier === undefined || earlier.metadataVersion < match.metadataVersion) found.set(key, match);
      if (earlier === undefined) tell('onFound', onFound, match);
      return found.size >= most;
    });
    return [...found.values()];
  }

  /** Asks where the endpoint with this `address` is. Gives nothing if nobody knows. */
  async resolve(address: string, options: ResolveOptions = {}): Promise<EndpointMetadata | undefined> {
    refuseUnknownOptions('resolve', options, ['durationMs', 'signal']);
    checkUris('resolve', [address]);
    let found: EndpointMetadata | undefined;
    await this.#ask({ kind: 'Resolve', address }, options, (match) => {
      if (addressKey(match.address) === addressKey(address)) found = match;
      return found !== undefined;
    });
    return found;
  }

  /** `take` returns whether it has enough. */
  async #ask(question: Question, options: ResolveOptions, take: (match: EndpointMetadata) => boolean): Promise<void> {
    const { signal } = options;
    const durationMs = checkInteger('durationMs', options.durationMs ?? 3000, 1);
    const ending = new AbortController();
    const end = (): void => ending.abort();
    const onMatch = (match: EndpointMetadata): void => void (!ending.signal.aborted && take(match) && end());
    signal?.addEventListener('abort', end);
    try {
      if (!signal?.aborted) await this.#endpoint.ask({ question, durationMs, done: ending.signal, onMatch });
    } finally {
      signal?.removeEventListener('abort', end);
    }
    if (signal?.aborted) throw searchAborted(this.#endpoint, signal);
  }
}

/** The error of a search that a signal has ended. */
export function searchAborted({ address }: DiscoveryEndpoint, signal: AbortSignal): ServiceModelError {
  return new ServiceModelError('ABORTED', `The search through ${address} was aborted.`, { cause: signal.reason });
}
