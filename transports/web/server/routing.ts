import type { IncomingMessage } from 'node:http';
import type { WebEndpoint } from './endpoint.js';

/** The endpoints of a port or of a mount. */
export interface Routes {
  find(path: string, kind: string | undefined, request: IncomingMessage): WebEndpoint | undefined;
}

/** A request's target as it was sent, also when a router has cut its own part off. */
export function sentTargetOf(request: IncomingMessage): string {
  return (request as { originalUrl?: string }).originalUrl ?? request.url ?? '/';
}

/** A request's path and query, also when it is written for a proxy. */
export function targetOf(request: IncomingMessage): string {
  const target = sentTargetOf(request);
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
    ? (routes.find(path, 'websocket', request) ?? routes.find(path, undefined, request))
    : (routes.find(path, undefined, request) ?? routes.find(path, 'websocket', request));
}
