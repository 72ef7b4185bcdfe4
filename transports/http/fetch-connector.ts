// The HTTP client in a browser.
import type { ConnectorSettings, RequestConnector } from '../../src/channel/transport.js';
import { gather } from '../../src/packet/gathering.js';
import type { ByteStream, HttpHeaders, Packet } from '../../src/packet/packet.js';
import { messageOf, ServiceModelError } from '../../src/errors.js';
import { authorizationOf } from '../../src/authentication/http/authorization.js';
import { secretsOf } from '../../src/reporting/secrets.js';
import { NO_BYTES } from '../../src/xml/bytes.js';
import { connectionLost } from '../sockets/socket-errors.js';
import { checkBrowserSecurity } from '../web/browser.js';
import { causeWithoutSecrets, secretsIn } from '../web/secrets.js';
import { discard, isStream } from '../web/streams.js';
import type { HttpTransportOptions } from './definition.js';
import { emptyReplyOf, headersOf, ReplyReader, targetOf } from './messages.js';

/** Makes a connector that calls `fetch`. */
export function createFetchConnector(settings: ConnectorSettings, options: HttpTransportOptions): RequestConnector {
  checkBrowserSecurity(settings, true);
  const { address, compression, maxMessageBytes, security } = settings;
  const url = new URL(address);
  const authorization = authorizationOf(settings);
  const replies = new ReplyReader(settings, options.rawResponses ?? false);
  const needsBrowsersCredentials =
    options.allowCookies || ['windows', 'certificate'].includes(security.clientCredential);
  const running = new Set<AbortController>();

  async function exchange(
    packet: Packet,
    headers: HttpHeaders,
    signal: AbortSignal,
  ): Promise<[reply: Packet | undefined, empty: Packet]> {
    // Browsers do not stream a request over HTTP/1.1.
    let body = isStream(packet.body)
      ? await gather(packet.body, { maxBytes: maxMessageBytes, subject: 'The request' }, signal)
      : packet.body;
    if (compression !== 'none' && body.length > 0) {
      headers['content-encoding'] = compression;
      const compressed = new Blob([body]).stream().pipeThrough(new CompressionStream(compression));
      body = new Uint8Array(await new Response(compressed).arrayBuffer());
    }
    if (authorization)
      headers.authorization = typeof authorization === 'string' ? authorization : await authorization();
    const response = await fetch(url.origin + targetOf(url, packet), {
      method: packet.http?.method ?? 'POST',
      headers: Object.entries(headers).flatMap(([name, values]) =>
        [values ?? []].flat().map((value) => [name.replace(/^soapaction$/, 'SOAPAction'), value]),
      ),
      body: body.length > 0 ? body : undefined,
      credentials: needsBrowsersCredentials ? 'include' : 'same-origin',
      // A page cannot see where a redirect leads, and the body may hold a password.
      redirect: 'error',
      signal,
    });
    const head = {
      status: response.status,
      statusText: response.statusText,
      headers: Object.fromEntries(response.headers),
      requestHeaders: headers,
    };
    return [await replies.read(head, response.body ? piecesOf(response.body, address) : NO_BYTES), emptyReplyOf(head)];
  }

  return {
    request(packet, handler) {
      const abort = new AbortController();
      running.add(abort);
      const headers = headersOf(packet);
      exchange(packet, headers, abort.signal).then(
        ([reply, empty]) => (running.delete(abort) ? handler.replied(reply, empty) : discard(reply?.body)),
        (error: unknown) => running.delete(abort) && handler.failed(fetchFailed(settings, headers, error)),
      );
      return () => {
        running.delete(abort);
        abort.abort();
      };
    },
    dispose() {
      for (const abort of running) abort.abort();
    },
  };
}

/** Not every browser can iterate a `ReadableStream`. */
function piecesOf(body: ReadableStream<Uint8Array>, address: string): ByteStream {
  const reader = body.getReader();
  const iterator: AsyncIterator<Uint8Array> = {
    next: () =>
      reader
        .read()
        .catch((error) => Promise.reject(connectionLost(address, causeWithoutSecrets(error, [])))) as Promise<
        IteratorResult<Uint8Array>
      >,
    async return() {
      await reader.cancel().catch(() => {});
      return { done: true, value: undefined };
    },
  };
  return { [Symbol.asyncIterator]: () => iterator };
}

/** A browser does not say whether the request left, so this never promises that it did not run. */
function fetchFailed(settings: ConnectorSettings, headers: HttpHeaders, error: unknown): ServiceModelError {
  if (error instanceof ServiceModelError) return error;
  const { address } = settings;
  const cause = causeWithoutSecrets(error, [...secretsOf(settings), ...secretsIn(headers)]);
  const advice = "Check that the service is running, does not redirect, and has this page's origin in allowedOrigins.";
  return new ServiceModelError('CONNECTION_LOST', `The request to ${address} failed: ${messageOf(cause)}. ${advice}`, {
    cause,
  });
}
