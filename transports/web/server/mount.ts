// Endpoints in somebody else's server. Its sockets, TLS and limits on connections stay its own.
import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import { Server as NetServer, type Socket } from 'node:net';
import type { HttpMiddleware } from '../../../src/channel/transport-options.js';
import type { Listener } from '../../../src/channel/transport.js';
import { ServiceModelError } from '../../../src/errors.js';
import { canonicalPath } from '../../sockets/addresses.js';
import { listenFailed } from '../../sockets/socket-errors.js';
import { awaitingContinue, type WebEndpoint } from './endpoint.js';
import { middlewareRoutes } from './middleware.js';
import { handBack } from './responses.js';
import { sentTargetOf, wantsWebSocket } from './requests.js';
import { findEndpoint, type EndpointTable } from './routing.js';
import { EXACT, isReadAlike, isSpellingOf, leniencyOf, type Leniency } from './spelling.js';

class MountedEndpoints implements EndpointTable {
  /** By their paths, the longest first. */
  entries: { path: string; endpoint: WebEndpoint }[] = [];

  find(path: string, kind: string | undefined, request: IncomingMessage): WebEndpoint | undefined {
    const wanted = canonicalPath(path);
    const endpoint = this.entries.find(
      ({ path, endpoint }) =>
        endpoint.kind === kind &&
        (path === wanted || (endpoint.settings.servesSubpaths && wanted.startsWith(`${path}/`))),
    )?.endpoint;
    if (!endpoint) return undefined;
    const isRouted = (leniency: Leniency): boolean =>
      isReadAlike(sentTargetOf(request), leniency) &&
      isSpellingOf(endpoint.url.pathname, path, endpoint.settings.servesSubpaths, leniency);
    // Most requests are exact, and are spared the look at the framework.
    return isRouted(EXACT) || isRouted(leniencyOf(endpoint.settings.options.mount, request)) ? endpoint : undefined;
  }
}

const mounts = new WeakMap<object, MountedEndpoints>();

/** Serves an endpoint from a server or a middleware. */
export function mount(endpoint: WebEndpoint, target: Server | HttpMiddleware): Listener {
  const server = target instanceof NetServer ? target : undefined;
  if (!server && !middlewareRoutes.has(target)) {
    const message = "mount takes a node:http server, such as app.listen()'s or fastify.server, or an httpMiddleware().";
    throw new ServiceModelError('INVALID_CONFIGURATION', message);
  }
  let routes = mounts.get(target);
  if (!routes) {
    mounts.set(target, (routes = new MountedEndpoints()));
    if (server) intercept(server, routes);
    else middlewareRoutes.set(target, routes);
  }
  const path = canonicalPath(endpoint.url.pathname);
  if (routes.entries.some((entry) => entry.path === path && entry.endpoint.kind === endpoint.kind)) {
    throw listenFailed(endpoint.settings.address, 'another endpoint of that mount already has the path');
  }
  const update = (entries: MountedEndpoints['entries']): void => {
    routes.entries = entries.sort((a, b) => b.path.length - a.path.length);
    server?.off('upgrade', unclaimedUpgrade);
    if (entries.some((entry) => entry.endpoint.kind === 'websocket')) server?.on('upgrade', unclaimedUpgrade);
  };
  update([...routes.entries, { path, endpoint }]);

  const url = new URL(endpoint.settings.address);
  const bound = server?.address();
  if (url.port === '0' && typeof bound === 'object' && bound) url.port = String(bound.port);
  return {
    address: url.href,
    drain() {},
    close: async () => update(routes.entries.filter((entry) => entry.endpoint !== endpoint)),
  };
}

/** Listeners cannot stop one another, and ours must keep its requests from those of Express or Fastify. */
function intercept(server: Server, routes: EndpointTable): void {
  const emit = server.emit.bind(server) as (event: string, ...values: unknown[]) => boolean;
  server.emit = (event: string, ...values: unknown[]): boolean => {
    const request = values[0] as IncomingMessage;
    const isUpgrade = event === 'upgrade' && wantsWebSocket(request);
    const isOurKind = isUpgrade || event === 'request' || event === 'checkContinue';
    const endpoint = isOurKind && findEndpoint(routes, request, isUpgrade);
    if (!endpoint) return emit(event, ...values);
    if (event === 'checkContinue') awaitingContinue.add(values[1] as ServerResponse);
    if (isUpgrade) void endpoint.upgrade(request, values[1] as Socket, values[2] as Uint8Array);
    else endpoint.request(request, values[1] as ServerResponse);
    return true;
  };
}

/**
 * A server reports upgrades only while someone listens, and otherwise takes them for plain requests. If we alone
 * listen, one that is not ours, such as a POST that offers HTTP/2, goes back to be read as it would have been.
 */
function unclaimedUpgrade(this: Server, request: IncomingMessage, socket: Socket, rest: Uint8Array): void {
  if (this.listenerCount('upgrade') > 1) return;
  const { method, url, httpVersion, rawHeaders } = request;
  const lines = rawHeaders.map((name, at) =>
    at % 2 || /^upgrade$/i.test(name) ? '' : `${name}: ${rawHeaders[at + 1]}\r\n`,
  );
  socket.unshift(
    Buffer.concat([Buffer.from(`${method} ${url} HTTP/${httpVersion}\r\n${lines.join('')}\r\n`, 'latin1'), rest]),
  );
  handBack(this, socket);
}
