import { bindsMessageLogon } from '../../src/authentication/channel-security.js';
import type { ConnectorSettings, ReplyHandler, RequestConnector } from '../../src/channel/transport.js';
import type { MaybePromise } from '../../src/maybe-promise.js';
import type { Packet } from '../../src/packet/packet.js';
import { refusalError } from '../web/client/host-refusals.js';
import type { HttpCall } from '../web/client/http-client.js';
import { LazyClient, requestFailed } from '../web/client/lazy-client.js';
import type { HttpResponse } from '../web/client/round-trip.js';
import { compress, compressStream } from '../web/content-coding.js';
import { spellingsOf } from '../web/header-names.js';
import type { ResponseHead } from '../web/status-errors.js';
import { discard, isStream } from '../web/streams.js';
import { readCoded } from './coded-replies.js';
import type { HttpTransportOptions } from './definition.js';
import { emptyReplyOf, headersOf, ReplyReader, targetOf } from './messages.js';

interface Progress {
  isCancelled: boolean;
  call: HttpCall | undefined;
  response: ResponseHead | undefined;
}

/** The HTTP client in Node. */
export class HttpConnector implements RequestConnector {
  readonly #settings: ConnectorSettings;
  readonly #client: LazyClient;
  readonly #replies: ReplyReader;

  constructor(settings: ConnectorSettings, { allowCookies = false, rawResponses = false }: HttpTransportOptions) {
    this.#settings = settings;
    this.#client = new LazyClient(settings, { allowCookies, upgrades: false });
    this.#replies = new ReplyReader(settings, rawResponses, refusalError);
  }

  request(packet: Packet, handler: ReplyHandler): () => void {
    const progress: Progress = { isCancelled: false, call: undefined, response: undefined };
    this.#exchange(packet, progress).then(
      (reply) =>
        progress.isCancelled
          ? discard(reply?.body)
          : handler.replied(reply, reply ? undefined : emptyReplyOf(progress.response!)),
      (error: unknown) => {
        progress.call?.cancel();
        if (!progress.isCancelled) handler.failed(requestFailed(this.#settings.address, error));
      },
    );
    return () => {
      progress.isCancelled = true;
      progress.call?.cancel();
    };
  }

  dispose(): void {
    this.#client.dispose();
  }

  async #exchange(packet: Packet, progress: Progress): Promise<Packet | undefined> {
    const { compression, address } = this.#settings;
    const client = this.#client.loaded ?? (await this.#client.load());
    const headers = headersOf(packet);
    let { body } = packet;
    if (compression !== 'none' && (isStream(body) || body.length > 0)) {
      headers['content-encoding'] = compression;
      body = isStream(body) ? compressStream(body, compression) : await compress(body, compression);
    }
    if (progress.isCancelled || this.#client.isDisposed) {
      discard(body);
      throw requestFailed(address, 'the client has closed');
    }

    const method = packet.http?.method ?? 'POST';
    progress.call = client.send({
      method,
      target: targetOf(client.url, packet),
      headers,
      spellings: spellingsOf(packet.http),
      body,
    });
    const response = (progress.response = await progress.call.response);
    if (!bindsMessageLogon(this.#settings.security)) return this.#read(response);
    const reply = await this.#read(response);
    return reply && { ...reply, hostCertificate: response.certificate?.raw };
  }

  #read(response: HttpResponse): MaybePromise<Packet | undefined> {
    const replies = this.#replies;
    if (response.headers['content-encoding'] !== undefined) return readCoded(replies, response);
    const { whole } = response.body;
    return whole ? replies.readWhole(response, whole) : replies.read(response, response.body);
  }
}
