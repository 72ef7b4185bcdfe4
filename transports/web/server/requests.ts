import type { IncomingMessage } from 'node:http';
import type { ListenerSettings } from '../../../src/channel/transport.js';

/** A request's target as it was sent, also when a router has cut its own part off. */
export function sentTargetOf(request: IncomingMessage): string {
  return (request as { originalUrl?: string }).originalUrl ?? request.url ?? '/';
}

/** A request's path and query, also when it is written for a proxy. */
export function targetOf(request: IncomingMessage): string {
  const target = sentTargetOf(request);
  return target[0] === '/' ? target : target.replace(/^\w+:\/\/[^/?]*\/?/, '/');
}

/** Whether an endpoint takes every method and content type, as REST does. */
export function takesAnyRequest({ servesSubpaths, takesOnlyMessages }: ListenerSettings): boolean {
  return servesSubpaths && !takesOnlyMessages;
}

/** Whether a request asks for WebSocket, and not for some other upgrade. */
export function wantsWebSocket(request: IncomingMessage): boolean {
  return request.headers.upgrade?.toLowerCase() === 'websocket';
}
