// Opens the socket that a request travels on: straight or through a proxy, with TLS or without.
import { once } from 'node:events';
import { connect, isIP, type Socket } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import type { ConnectorSettings } from '../../../src/channel/transport.js';
import { ServiceModelError } from '../../../src/errors.js';
import { secretsOf, withoutSecrets } from '../../../src/reporting/secrets.js';
import { mayAskLate, mayPreferTls12, noteHandshake } from '../../../src/authentication/late-certificates.js';
import { BROKEN_OFF_ADVICE, tlsFailure } from '../../../src/authentication/tls-failures.js';
import { clientTlsOptions, clientTrustsMoreThanCa } from '../../../src/authentication/tls.js';
import { NO_BYTES } from '../../../src/xml/bytes.js';
import { hostOf } from '../../sockets/addresses.js';
import { connectFailed, systemCodeOf } from '../../sockets/socket-errors.js';
import { portOf } from '../addresses.js';
import { spelled } from '../header-names.js';
import { dropUnparsedBytes, secretsIn } from '../secrets.js';
import type { Proxy, Destination } from './destination.js';
import { refusalError } from './host-refusals.js';
import { MAX_HEADER_BYTES } from './trip-failures.js';

const KEEP_ALIVE_MS = 60_000;
const NO_TLS_ADVICE = ' If it speaks plain HTTP, use an http: or ws: address; if net.tcp, netTcpBinding.';
const PROXY_TLS_ADVICE =
  'The option "tls" is not for the proxy. Check that it has TLS, and name a private authority in NODE_EXTRA_CA_CERTS.';

/** For the hosts that may ask late for the client's certificate: the options with TLS 1.2, unless they refuse that. */
const settledTls = new WeakMap<Destination, ConnectionOptions>();

/** Connects within `openTimeoutMs`, unless `abort` is used first. */
export async function dial(
  destination: Destination,
  settings: ConnectorSettings,
  abort: AbortController,
): Promise<Socket> {
  const timer = setTimeout(() => {
    abort.abort(new Error(`no connection within ${settings.openTimeoutMs} ms (openTimeoutMs)`));
  }, settings.openTimeoutMs);
  const open = (tls: ConnectionOptions | undefined): Promise<Socket> =>
    connectWith(tls, destination, settings, abort.signal);
  try {
    const settled = settledTls.get(destination);
    const socket = await open(settled ?? destination.tls);
    const { options } = settings;
    if (settled || !mayAskLate(socket) || !mayPreferTls12(options.tls)) return socket;
    // Before any request is sent, since one that meets the host's hanging up could not be sent again.
    socket.destroy();
    const tls = clientTlsOptions({
      ...settings,
      options: { ...options, tls: { ...options.tls, maxVersion: 'TLSv1.2' } },
    });
    settledTls.set(destination, tls);
    const older = await open(tls).catch(({ code }: ServiceModelError) => {
      if (code === 'SECURITY_FAILED') settledTls.set(destination, destination.tls!);
      else settledTls.delete(destination);
    });
    return older ?? (await open(destination.tls));
  } catch (error) {
    // The host may have given up TLS 1.2 since.
    settledTls.delete(destination);
    throw error;
  } finally {
    clearTimeout(timer);
  }
}

async function connectWith(
  given: ConnectionOptions | undefined,
  destination: Destination,
  settings: ConnectorSettings,
  signal: AbortSignal,
): Promise<Socket> {
  const { url, proxy } = destination;
  // Before the socket exists, whose events would not wait.
  const tls =
    given && clientTrustsMoreThanCa(settings)
      ? (await import('../../../src/authentication/service-certificates.js')).trustingCaAlone(given, settings.address)
      : given;
  let tlsPeer: 'proxy' | 'host' | undefined;
  const first = proxy?.url ?? url;
  let socket = connect({ host: hostOf(first), port: portOf(first), noDelay: true }).on('error', ignore);
  try {
    await once(socket.setKeepAlive(true, KEEP_ALIVE_MS), 'connect', { signal });
    if (proxy?.url.protocol === 'https:') {
      tlsPeer = 'proxy';
      socket = await secure(socket, proxy.url, {}, signal);
    }
    if (proxy && destination.tunnels) await tunnel(socket, destination, proxy, settings, signal);
    if (!tls) return socket;
    tlsPeer = 'host';
    return await secure(socket, url, tls, signal);
  } catch (error) {
    socket.destroy();
    if (error instanceof ServiceModelError) throw error;
    dropUnparsedBytes(error);
    const target = proxy ? `${settings.address} through the proxy ${proxy.url.origin}` : settings.address;
    const failure =
      tlsFailure(error, target, tlsPeer === 'proxy' ? PROXY_TLS_ADVICE : undefined) ??
      connectFailed(target, signal.aborted ? signal.reason : error);
    const code = tlsPeer === 'host' && systemCodeOf(error);
    if (code === 'ERR_SSL_WRONG_VERSION_NUMBER') failure.message += NO_TLS_ADVICE;
    if (code === 'ECONNRESET') failure.message += ` It broke off the TLS handshake. ${BROKEN_OFF_ADVICE}`;
    throw failure;
  }
}

async function secure(socket: Socket, url: URL, tls: ConnectionOptions, signal: AbortSignal): Promise<Socket> {
  const host = hostOf(url);
  const options = { host, servername: isIP(host) ? undefined : host, ...tls };
  const secured = process.getBuiltinModule('node:tls').connect({ ...options, socket, ALPNProtocols: ['http/1.1'] });
  await once(secured.on('error', ignore), 'secureConnect', { signal });
  noteHandshake(secured);
  return secured;
}

async function tunnel(
  socket: Socket,
  { url, headers: common }: Destination,
  proxy: Proxy,
  settings: ConnectorSettings,
  signal: AbortSignal,
): Promise<void> {
  const path = `${url.hostname}:${portOf(url)}`;
  const agent = common['user-agent'];
  const request = process.getBuiltinModule('node:http').request({
    method: 'CONNECT',
    path,
    headers: spelled({ host: path, connection: 'keep-alive', ...(agent && { 'user-agent': agent }), ...proxy.headers }),
    maxHeaderSize: MAX_HEADER_BYTES,
    createConnection: () => socket,
  });
  const [response] = await once(request.on('error', ignore).end(), 'connect', { signal });
  const { statusCode: status, statusMessage: statusText, headers } = response;
  if (status === 407)
    throw refusalError(settings, { status, statusText, headers, requestHeaders: proxy.headers }, NO_BYTES);
  if (status < 300) return;
  const secrets = [...secretsOf(settings), ...secretsIn(proxy.headers)];
  throw new Error(`the proxy answered HTTP ${status} ${withoutSecrets(statusText, secrets)}`);
}

/** Errors reach whoever waits on the socket. One that comes when nobody does must not end the process. */
function ignore(): void {}
