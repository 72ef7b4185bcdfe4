import type { IncomingMessage } from 'node:http';
import type { ListenerSettings } from '../../../src/channel/transport.js';
import type { HttpRequest } from '../../../src/message/http-exchange.js';

/** A request's target as it was sent, also when a router has cut its own part off. */
export function sentTargetOf(request: IncomingMessage): string {
  return (request as { originalUrl?: string }).originalUrl ?? request.url ?? '/';
}

/** A request's path and query, also when it is written for a proxy. */
export function targetOf(request: IncomingMessage): string {
  const target = sentTargetOf(request);
  return target[0] === '/' ? target : target.replace(/^\w+:\/\/[^/?]*\/?/, '/');
}

/** What handlers and hooks are shown of a request. If it `isGated`, its credentials may have been taken out. */
export function httpRequestOf(request: IncomingMessage, isGated: boolean): HttpRequest {
  const { method = '', headers, rawHeaders } = request;
  const target = targetOf(request);
  const at = target.indexOf('?');
  return {
    method,
    path: at < 0 ? target : target.slice(0, at),
    query: at < 0 ? '' : target.slice(at + 1),
    headers,
    rawHeaders: isGated && headers.authorization === undefined ? withoutAuthorization(rawHeaders) : rawHeaders,
  };
}

function withoutAuthorization(rawHeaders: readonly string[]): string[] {
  return rawHeaders.filter((_, at) => rawHeaders[at - (at % 2)]!.toLowerCase() !== 'authorization');
}

/** Whether an endpoint takes every method and content type, as REST does. */
export function takesAnyRequest({ servesSubpaths, takesOnlyMessages }: ListenerSettings): boolean {
  return servesSubpaths && !takesOnlyMessages;
}

/** Whether a request asks for WebSocket, and not for some other upgrade. */
export function wantsWebSocket(request: IncomingMessage): boolean {
  return request.headers.upgrade?.toLowerCase() === 'websocket';
}
