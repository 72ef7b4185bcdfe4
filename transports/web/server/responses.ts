// Answers that carry no message.
import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import type { Server } from 'node:net';
import type { Duplex } from 'node:stream';
import type { ErrorCode, ServiceModelError } from '../../../src/errors.js';
import { spelled, usualName } from '../header-names.js';
import { printable } from '../headers.js';

/** A status with an empty body, as WCF sends. The reason phrase says what was wrong. */
export interface Refusal {
  readonly status: number;
  readonly reason?: string;
  readonly headers?: OutgoingHttpHeaders;
}

/** How long a refused request may go on arriving. Closing on it at once would reset the refusal away. */
export const LINGER_MS = 5000;

/** Longer reason phrases are cut. */
export const MAX_REASON_LENGTH = 400;

const STATUSES: Partial<Record<ErrorCode, number>> = {
  SECURITY_FAILED: 403,
  ENDPOINT_NOT_FOUND: 404,
  TIMEOUT: 408,
  QUOTA_EXCEEDED: 413,
  BINDING_MISMATCH: 415,
  SERVER_TOO_BUSY: 503,
};

/** The refusal that tells a caller of an error. */
export function refusalOf(error: ServiceModelError): Refusal {
  const headers = error.code === 'TIMEOUT' ? { connection: 'close' } : undefined;
  return { status: STATUSES[error.code] ?? 400, reason: error.message, headers };
}

/** Answers a request, and drops the rest of its body. */
export function refuse(response: ServerResponse, refusal: Refusal, lingerMs = LINGER_MS): void {
  if (response.headersSent) return void response.destroy();
  response.writeHead(refusal.status, reasonOf(refusal), spelled({ ...refusal.headers, 'content-length': 0 })).end();
  dropRest(response.req, lingerMs);
}

/** Reads away what is left of an answered request, so that its connection can carry the next. */
export function dropRest(request: IncomingMessage, lingerMs = LINGER_MS): void {
  request.removeAllListeners('data').resume();
  if (request.complete) return;
  const timer = setTimeout(() => request.complete || request.socket.destroy(), lingerMs).unref();
  request.once('close', () => clearTimeout(timer));
}

/** The head of a response, for a socket that the HTTP server has let go of. */
export function headOf(answer: Refusal): string {
  const lines = Object.entries(answer.headers ?? {}).flatMap(([name, values]) =>
    [values ?? []].flat().map((value) => `${usualName(name)}: ${printable(String(value), Infinity)}\r\n`),
  );
  return `HTTP/1.1 ${answer.status} ${reasonOf(answer)}\r\n${lines.join('')}\r\n`;
}

/** Answers a request for an upgrade, and closes its connection. */
export function refuseUpgrade(socket: Duplex, refusal: Refusal): void {
  const headers = { ...refusal.headers, 'content-length': 0, connection: 'close' };
  const timer = setTimeout(() => socket.destroy(), LINGER_MS).unref();
  socket.on('error', () => {}).once('close', () => clearTimeout(timer));
  socket.resume().end(headOf({ ...refusal, headers }));
}

function reasonOf({ status, reason }: Refusal): string {
  return printable(reason ?? process.getBuiltinModule('node:http').STATUS_CODES[status] ?? '', MAX_REASON_LENGTH);
}

/** Returns a socket to the server that let go of it for an upgrade, so that it is read as HTTP again. */
export function handBack(server: Server, socket: Duplex): void {
  server.emit('encrypted' in socket ? 'secureConnection' : 'connection', socket);
}
