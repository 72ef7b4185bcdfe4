// A client's side of federation: its token is handed to it, or comes from a function or from an issuer.
import { securityFailed } from '../../../authentication/errors.js';
import type { BindingSecurity, Credentials, IssuedToken } from '../../../channel/security-settings.js';
import type { ClientLayerContext } from '../../../channel/stack/layer.js';
import { messageOf, ServiceModelError } from '../../../errors.js';
import { attempt, isThenable } from '../../../maybe-promise.js';
import { callHook } from '../../../reporting/hooks.js';
import { noteSecrets } from '../../../reporting/secrets.js';
import type { TokenProvider } from '../tokens/token.js';
import { heldToken, type HeldToken } from './held-token.js';
import { askIssuer, issuerFor, type Issuer } from './issuer.js';
import { TokenCache, type Outcome } from './token-cache.js';

const HOOK = 'credentials.issuedToken';
/** Interceptors can send a factory's calls to any number of addresses. */
const MAX_CACHED_SERVICES = 256;

/** What the channels of a factory share. */
interface Shared {
  issuer?: Issuer;
  readonly caches: Map<string, TokenCache>;
}

/** By a factory's options, which are its own object. */
const factories = new WeakMap<object, Shared>();

/** The provider of one channel. */
export function issuedTokenProvider(security: BindingSecurity, context: ClientLayerContext): TokenProvider {
  const { options, address, startOnWorker, reportError } = context;
  const isBlocking = startOnWorker !== undefined;
  const { issuedToken: handed, issuer } = options.credentials ?? {};
  const appliesTo = issuer?.appliesTo ?? address;
  const shared: Shared = factories.get(options) ?? { caches: new Map() };
  factories.set(options, shared);
  const cache = cacheFor(shared, appliesTo);
  const fetch = (outcome: Outcome): void => {
    if (typeof handed === 'function') askFunction(handed, security, appliesTo, context, outcome);
    else if (handed) outcome.got(heldToken(handed, security));
    else askIssuer((shared.issuer ??= issuerFor(security, address, options)), security, appliesTo, context, outcome);
  };
  let last: HeldToken | undefined;
  return {
    get(exchange, then) {
      const got = (token: HeldToken): void => {
        if (token !== last) noteSecrets(options, [...token.secrets, ...(last?.secrets ?? [])]);
        then((last = token));
      };
      cache.get({ got, failed: (error) => exchange.fail(error) }, isBlocking, fetch, reportError);
    },
    forget: () => cache.forget(last),
  };
}

function cacheFor({ caches }: Shared, appliesTo: string): TokenCache {
  const cache = caches.get(appliesTo) ?? new TokenCache();
  caches.delete(appliesTo);
  if (caches.size === MAX_CACHED_SERVICES) caches.delete(caches.keys().next().value!);
  caches.set(appliesTo, cache);
  return cache;
}

function askFunction(
  give: Exclude<Credentials['issuedToken'], IssuedToken | undefined>,
  security: BindingSecurity,
  appliesTo: string,
  { binding, startOnWorker }: ClientLayerContext,
  outcome: Outcome,
): void {
  // What it threw may quote a secret, so that is only the cause.
  const threw = (cause: unknown): void => {
    const isLate = cause instanceof ServiceModelError && cause.code === 'TIMEOUT' && cause.message.startsWith(HOOK);
    outcome.failed(isLate ? cause : securityFailed(`The function in "${HOOK}" threw.`, cause));
  };
  const take = (issued: IssuedToken): void => {
    try {
      outcome.got(heldToken(issued, security));
    } catch (error) {
      outcome.failed(securityFailed(`The token from "${HOOK}" cannot be used. ${messageOf(error)}`));
    }
  };
  let answer: IssuedToken | Promise<IssuedToken>;
  try {
    answer = callHook(HOOK, () => give({ appliesTo }), { timeoutMs: binding.openTimeoutMs, option: 'openTimeoutMs' });
  } catch (error) {
    return threw(error);
  }
  if (!startOnWorker || !isThenable(answer)) return void attempt(() => answer, take, threw);
  answer.then(undefined, () => {});
  const problem = `A blocking channel cannot wait for the promise from "${HOOK}". Return the token itself, or use a promise or callback channel.`;
  outcome.failed(new ServiceModelError('NOT_SUPPORTED', problem));
}
