import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import type { HttpMiddleware } from '../../../src/channel/transport-options.js';
import { refuse, refuseUpgrade } from './responses.js';
import { wantsWebSocket } from './requests.js';
import { findEndpoint, type EndpointTable } from './routing.js';

/** Every middleware, with its endpoints once it has any. */
export const middlewareRoutes = new WeakMap<object, EndpointTable | undefined>();

/** Makes a handler for Express, Connect or node:http. It serves the endpoints that are given it as their `mount`. */
export function httpMiddleware(): HttpMiddleware {
  const middleware = (request: IncomingMessage, response: ServerResponse, next?: () => void): void => {
    const routes = middlewareRoutes.get(middleware);
    const endpoint = routes && findEndpoint(routes, request, false);
    if (endpoint) endpoint.request(request, response);
    else if (next) next();
    else refuse(response, { status: 404 });
  };
  middleware.upgrade = (request: IncomingMessage, socket: Duplex, head: Uint8Array, next?: () => void): void => {
    const routes = middlewareRoutes.get(middleware);
    const endpoint = routes && wantsWebSocket(request) && findEndpoint(routes, request, true);
    if (endpoint) void endpoint.upgrade(request, socket as Socket, head);
    else if (next) next();
    else refuseUpgrade(socket, { status: 404 });
  };
  middlewareRoutes.set(middleware, undefined);
  return middleware;
}
