// Opens the socket that a request travels on: straight or through a proxy, with TLS or without.
import { once } from 'node:events';
import { connect, isIP, type Socket } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import type { ConnectorSettings } from '../../../src/channel/transport.js';
import { ServiceModelError } from '../../../src/errors.js';
import { secretsOf, withoutSecrets } from '../../../src/reporting/secrets.js';
import { clientTrustsMoreThanCa, tlsFailure } from '../../../src/authentication/tls.js';
import { NO_BYTES } from '../../../src/xml/bytes.js';
import { hostOf } from '../../sockets/addresses.js';
import { connectFailed, systemCodeOf } from '../../sockets/socket-errors.js';
import { portOf } from '../addresses.js';
import { dropUnparsedBytes, secretsIn } from '../secrets.js';
import { statusError } from '../status-errors.js';
import type { Proxy, Destination } from './destination.js';

const KEEP_ALIVE_MS = 60_000;
const NO_TLS_ADVICE = ' If it speaks plain HTTP, use an http: or ws: address; if net.tcp, netTcpBinding.';

/** Connects within `openTimeoutMs`, unless `abort` is used first. */
export async function dial(
  destination: Destination,
  settings: ConnectorSettings,
  abort: AbortController,
): Promise<Socket> {
  const { url, proxy } = destination;
  const { signal } = abort;
  // Before the socket exists, whose events would not wait.
  const tls =
    destination.tls && clientTrustsMoreThanCa(settings)
      ? (await import('../../../src/authentication/service-certificates.js')).trustingCaAlone(
          destination.tls,
          settings.address,
        )
      : destination.tls;
  const timer = setTimeout(() => {
    abort.abort(new Error(`no connection within ${settings.openTimeoutMs} ms (openTimeoutMs)`));
  }, settings.openTimeoutMs);
  const first = proxy?.url ?? url;
  let socket = connect({ host: hostOf(first), port: portOf(first), noDelay: true }).on('error', ignore);
  try {
    await once(socket.setKeepAlive(true, KEEP_ALIVE_MS), 'connect', { signal });
    if (proxy?.url.protocol === 'https:') socket = await secure(socket, proxy.url, {}, signal);
    if (proxy && destination.tunnels) await tunnel(socket, url, proxy, settings, signal);
    return tls ? await secure(socket, url, tls, signal) : socket;
  } catch (error) {
    socket.destroy();
    if (error instanceof ServiceModelError) throw error;
    dropUnparsedBytes(error);
    const target = proxy ? `${settings.address} through the proxy ${proxy.url.origin}` : settings.address;
    const failure = tlsFailure(error, target) ?? connectFailed(target, signal.aborted ? signal.reason : error);
    if (systemCodeOf(error) === 'ERR_SSL_WRONG_VERSION_NUMBER') failure.message += NO_TLS_ADVICE;
    throw failure;
  } finally {
    clearTimeout(timer);
  }
}

async function secure(socket: Socket, url: URL, tls: ConnectionOptions, signal: AbortSignal): Promise<Socket> {
  const host = hostOf(url);
  const options = { host, servername: isIP(host) ? undefined : host, ...tls };
  const secured = process.getBuiltinModule('node:tls').connect({ ...options, socket, ALPNProtocols: ['http/1.1'] });
  await once(secured.on('error', ignore), 'secureConnect', { signal });
  return secured;
}

async function tunnel(
  socket: Socket,
  url: URL,
  proxy: Proxy,
  settings: ConnectorSettings,
  signal: AbortSignal,
): Promise<void> {
  const path = `${url.hostname}:${portOf(url)}`;
  const request = process.getBuiltinModule('node:http').request({
    method: 'CONNECT',
    path,
    headers: { host: path, connection: 'keep-alive', ...proxy.headers },
    createConnection: () => socket,
  });
  const [response] = await once(request.on('error', ignore).end(), 'connect', { signal });
  const { statusCode: status, statusMessage: statusText, headers } = response;
  if (status === 407)
    throw statusError(settings, { status, statusText, headers, requestHeaders: proxy.headers }, NO_BYTES);
  if (status < 300) return;
  const secrets = [...secretsOf(settings), ...secretsIn(proxy.headers)];
  throw new Error(`the proxy answered HTTP ${status} ${withoutSecrets(statusText, secrets)}`);
}

/** Errors reach whoever waits on the socket. One that comes when nobody does must not end the process. */
function ignore(): void {}
