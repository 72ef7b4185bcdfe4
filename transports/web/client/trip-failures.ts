// Why a request got no whole response.
import type { Socket } from 'node:net';
import type { ConnectorSettings } from '../../../src/channel/transport.js';
import { messageOf, ServiceModelError } from '../../../src/errors.js';
import { hasCertificate, mayAskLate } from '../../../src/authentication/late-certificates.js';
import { tlsFailure } from '../../../src/authentication/tls-failures.js';
import { connectFailed, connectionLost, systemCodeOf } from '../../sockets/socket-errors.js';
import { dropUnparsedBytes } from '../secrets.js';
import { RAISE_LIMIT, WCF_MESSAGE_BYTES } from './host-refusals.js';

/** The 64 KiB that .NET takes, and room for the headers that gateways add on the way. */
export const MAX_HEADER_BYTES = 72 * 1024;

/** How far a request had come when it failed. */
export interface TripProgress {
  readonly stage: 'connecting' | 'requesting' | 'reading';
  /** Absent if a dispatcher of the user's has it. */
  readonly socket: Socket | undefined;
  readonly requestBytes: number;
}

const OTHER_PROTOCOL = 'If it speaks net.tcp, use netTcpBinding; if TLS, an https: or wss: address.';

/** One of our errors for undici's or the socket's. */
export function tripFailure(cause: Error, settings: ConnectorSettings, progress: TripProgress): ServiceModelError {
  if (cause instanceof ServiceModelError) return cause;
  const { address, options } = settings;
  const code = systemCodeOf(cause);
  dropUnparsedBytes(cause);
  if (code === 'UND_ERR_INVALID_ARG' || code === 'UND_ERR_NOT_SUPPORTED') {
    const message = `The request to ${address} cannot be sent as HTTP: ${messageOf(cause)}.`;
    return new ServiceModelError('INVALID_VALUE', message, { cause });
  }
  const distrust = tlsFailure(cause, address);
  if (distrust && options.dispatcher) distrust.message += ' A dispatcher takes TLS options as "connect".';
  if (distrust) return distrust;
  if (progress.stage === 'connecting') return connectFailed(address, cause);
  if (code === 'UND_ERR_HEADERS_OVERFLOW') {
    const limit = options.dispatcher ? "the dispatcher's maxHeaderSize" : `the limit of ${MAX_HEADER_BYTES} bytes`;
    const message = `The HTTP headers of the reply from ${address} are larger than ${limit}.`;
    return new ServiceModelError('QUOTA_EXCEEDED', message, { cause });
  }
  // undici also gives this name to a reply that is only cut short.
  if (cause.name === 'HTTPParserError' && !/EOF state/i.test(cause.message)) return malformed(cause, address, progress);
  // undici says this of any flaw that follows a Content-Length.
  if (code === 'UND_ERR_RES_CONTENT_LENGTH_MISMATCH' && progress.stage === 'requesting')
    return malformed(cause, address, progress);
  const error = connectionLost(address, cause);
  if (progress.stage === 'requesting') error.message += guessesAtSilence(settings, progress).join('');
  return error;
}

function malformed(cause: Error, address: string, { stage }: TripProgress): ServiceModelError {
  if (/Expected HTTP\//.test(cause.message)) {
    const advice = usesTls(address) ? 'Check the port.' : OTHER_PROTOCOL;
    return new ServiceModelError('BINDING_MISMATCH', `${address} did not answer in HTTP. ${advice}`, { cause });
  }
  const part = stage === 'reading' ? 'chunk in its HTTP body' : 'HTTP header or status line';
  const reason = /\(([^()]+)\)$/.exec(cause.message)?.[1];
  const message =
    `The reply from ${address} has a malformed ${part}${reason ? ` (${reason})` : ''}, so it cannot be read. ` +
    `The call may have run. The fault is the host's, or that of a proxy on the way.`;
  return new ServiceModelError('PROTOCOL_ERROR', message, { cause });
}

function guessesAtSilence(settings: ConnectorSettings, { socket, requestBytes }: TripProgress): string[] {
  const guesses: string[] = [];
  if (requestBytes > WCF_MESSAGE_BYTES) {
    guesses.push(
      ` The request had ${requestBytes} bytes or more, and a host may hang up on one that is too large: ` +
        `check ${RAISE_LIMIT}.`,
    );
  }
  if (socket?.bytesRead !== 0) return guesses;
  if (socket && mayAskLate(socket)) {
    const certificate = hasCertificate(settings.options.tls) ? '' : ', and a certificate';
    guesses.push(
      ` IIS hangs up so when it wants a client certificate over TLS 1.3: if it does, give ` +
        `"tls: { maxVersion: 'TLSv1.2' }"${certificate}.`,
    );
  }
  if (guesses.length > 0) return guesses;
  return [` The host never said a word, as when it goes down.${usesTls(settings.address) ? '' : ` ${OTHER_PROTOCOL}`}`];
}

function usesTls(address: string): boolean {
  return /^(https|wss):/i.test(address);
}
