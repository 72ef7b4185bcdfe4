import type { IncomingMessage } from 'node:http';
import type { WebEndpoint } from './endpoint.js';

/** The endpoints of a port or of a mount. */
export interface Routes {
  find(path: string, kind?: string): WebEndpoint | undefined;
}

/** A request's path and query, also when it is written for a proxy, or a router has cut its own part off. */
export function targetOf(request: IncomingMessage): string {
  const target = (request as { originalUrl?: string }).originalUrl ?? request.url ?? '/';
  return target[0] === '/' ? target : target.replace(/^\w+:\/\/[^/?]*\/?/, '/');
}

/** Whether a request asks for WebSocket, and not for some other upgrade. */
export function wantsWebSocket(request: IncomingMessage): boolean {
  return request.headers.upgrade?.toLowerCase() === 'websocket';
}

/** The endpoint at a request's path. One of the other kind will do, since it can say what is wrong. */
export function findEndpoint(routes: Routes, request: IncomingMessage, isUpgrade: boolean): WebEndpoint | undefined {
  const target = targetOf(request);
  const query = target.indexOf('?');
  const path = query < 0 ? target : target.slice(0, query);
  return isUpgrade
    ? (routes.find(path, 'websocket') ?? routes.find(path))
    : (routes.find(path) ?? routes.find(path, 'websocket'));
}
