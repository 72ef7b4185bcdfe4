import type { IncomingMessage } from 'node:http';
import type { WebEndpoint } from './endpoint.js';
import { targetOf } from './requests.js';

/** The endpoints of a port or of a mount. */
export interface EndpointTable {
  find(path: string, kind: string | undefined, request: IncomingMessage): WebEndpoint | undefined;
}

/** The endpoint at a request's path. One of the other kind will do, since it can say what is wrong. */
export function findEndpoint(
  routes: EndpointTable,
  request: IncomingMessage,
  isUpgrade: boolean,
): WebEndpoint | undefined {
  const target = targetOf(request);
  const query = target.indexOf('?');
  const path = query < 0 ? target : target.slice(0, query);
  return isUpgrade
    ? (routes.find(path, 'websocket', request) ?? routes.find(path, undefined, request))
    : (routes.find(path, undefined, request) ?? routes.find(path, 'websocket', request));
}
