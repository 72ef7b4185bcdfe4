// An application guards a path as its own router reads it. A mounted endpoint that answered to any other spelling,
// such as /%61dmin for /admin, could be reached past the guard.
import type { IncomingMessage } from 'node:http';
import { Server } from 'node:net';
import { withoutTrailing } from '../../../src/text.js';

/** What a framework's routes overlook in a path. */
export interface Leniency {
  readonly ignoresCase: boolean;
  readonly ignoresTrailingSlash: boolean;
  /** Whether it takes the path out of a target such as `http://host/path`, so that its guards see that path. */
  readonly parsesUrls: boolean;
}

/** The parts of an Express 4 or 5 application that decide how it routes. */
interface ExpressApp {
  readonly parent?: ExpressApp;
  readonly _router?: ExpressRouter;
  readonly router?: ExpressRouter;
  enabled(setting: string): boolean;
}

interface ExpressRouter {
  readonly caseSensitive?: boolean;
  readonly strict?: boolean;
  readonly stack?: readonly { readonly handle?: ExpressRouter }[];
}

/** Fastify's routes by default, and all that is safe with a router that we do not know. */
export const EXACT: Leniency = { ignoresCase: false, ignoresTrailingSlash: false, parsesUrls: false };

/** Express reads such a target with `url.parse`, which rewrites some characters. */
const PARSED_AS_URL = /^[^/]|[#\s]/;
const PLAIN_URL = /^https?:\/\/(?:[\w.-]+|\[[\d:a-f]+\])(?::\d+)?\/[\w%./~-]*(?:\?|$)/i;
/** A backslash, an empty or a dot segment, or an escape for a letter, a digit, `-` or `_`. */
const DISGUISED = /\\|\/\/|\/(?:\.|%2e){1,2}(?:\/|$)|%(?:2d|3\d|[46][1-9a-f]|[57][\da]|5f)/i;

/** The leniency of a mount's application. With Express it is that of the strictest router, which may hold the guard. */
export function leniencyOf(mount: unknown, request: IncomingMessage): Leniency {
  const handler = mount instanceof Server ? mount.listeners('request')[0] : (request as { app?: unknown }).app;
  const routers = new Set<ExpressRouter>();
  for (let app = handler; isExpress(app); app = app.parent) {
    // Express 4 throws for `router`.
    const router = 'lazyrouter' in app ? app._router : app.router;
    if (router) routers.add(router);
  }
  if (routers.size === 0) return EXACT;
  for (const { stack = [] } of routers) for (const { handle } of stack) if (handle?.stack) routers.add(handle);
  return {
    ignoresCase: ![...routers].some((router) => router.caseSensitive),
    ignoresTrailingSlash: ![...routers].some((router) => router.strict),
    parsesUrls: true,
  };
}

function isExpress(handler: unknown): handler is ExpressApp {
  return typeof handler === 'function' && typeof (handler as Partial<ExpressApp>).enabled === 'function';
}

/** Whether a framework finds the same path in a request's target as we do. */
export function isReadAlike(target: string, { parsesUrls }: Leniency): boolean {
  return !PARSED_AS_URL.test(target) || (parsesUrls && PLAIN_URL.test(target));
}

/** Whether a framework's route for the path `own` would take `given`. */
export function isSpellingOf(own: string, given: string, servesSubpaths: boolean, leniency: Leniency): boolean {
  const base = withoutTrailing('/', own);
  const start = given.slice(0, base.length);
  if (start !== base && !(leniency.ignoresCase && start.toLowerCase() === base.toLowerCase())) return false;
  const rest = given.slice(base.length);
  if (servesSubpaths) return rest === '' || (rest[0] === '/' && !DISGUISED.test(rest));
  return rest === own.slice(base.length) || (leniency.ignoresTrailingSlash && (rest === '' || rest === '/'));
}
