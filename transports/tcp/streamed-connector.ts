import { streamsReplies } from '../../src/channel/settings.js';
import type { ConnectorSettings, ReplyHandler, RequestConnector } from '../../src/channel/transport.js';
import type { Packet } from '../../src/packet/packet.js';
import { messageOf, ServiceModelError } from '../../src/errors.js';
import { Dialer } from './dialer.js';
import { errorOfFault, peerLost } from './faults.js';
import { causeOf, LinkEnded, type Link } from './link.js';
import { recordSet } from './records.js';
import {
  abandon,
  allowEnvelope,
  gatherEnvelope,
  IncomingEnvelope,
  sendInTime,
  writeEnvelope,
} from './unsized-envelope.js';

const MAX_IDLE_SOCKETS = 64;
/** Under the two minutes for which a .NET host keeps an idle socket. */
const IDLE_MS = 100_000;

/** One request. `handler` is dropped once it has been told, or the request was cancelled. */
interface Call {
  handler: ReplyHandler | undefined;
  link?: Link | undefined;
  isUploaded?: boolean;
}

/** The client for the streamed modes: a preamble for each call, on sockets that are kept between calls. */
export class StreamedConnector implements RequestConnector {
  readonly #settings: ConnectorSettings;
  readonly #dialer: Dialer;
  #idle: Link[] = [];
  #isDisposed = false;

  constructor(settings: ConnectorSettings) {
    this.#settings = settings;
    this.#dialer = new Dialer(settings);
  }

  request(packet: Packet, handler: ReplyHandler): () => void {
    const call: Call = { handler };
    this.#perform(call, packet).catch((error: unknown) => {
      call.link?.destroy();
      takeHandler(call)?.failed(peerLost(this.#settings.address, causeOf(error), call.link?.wasCutOff));
    });
    return () => {
      call.handler = undefined;
      call.link?.destroy(new ServiceModelError('ABORTED', `The call to ${this.#settings.address} was cancelled.`));
    };
  }

  dispose(): void {
    this.#isDisposed = true;
    this.#dialer.dispose();
  }

  async #perform(call: Call, packet: Packet): Promise<void> {
    const settings = this.#settings;
    const link = await this.#acquire(call).catch((error: unknown) => {
      abandon(packet.body);
      throw error;
    });
    const isStreamed = streamsReplies(settings.transferMode);
    allowEnvelope(link, settings, isStreamed);

    // The reply is read meanwhile, since a host may refuse a request, or echo it, before it has all of it.
    const upload = this.#upload(call, link, packet);
    const first = await link.read(recordSet('unsizedEnvelope', 'end', 'fault'));
    if (first.type === 'fault') throw errorOfFault(first.text, settings, false);
    if (first.type === 'end') {
      await upload;
      if (!call.isUploaded) throw link.ending;
      this.#keep(call, link);
      return takeHandler(call)?.replied(undefined);
    }

    if (isStreamed) {
      const body = new IncomingEnvelope(link, settings, true);
      takeHandler(call)?.replied({ body });
      if ((await body.outcome) === 'abandoned') return link.destroy();
    } else {
      const body = await gatherEnvelope(link, settings);
      // In a later tick, so that the caller's next request finds the socket idle.
      process.nextTick(() => takeHandler(call)?.replied({ body }));
    }
    await this.#finish(call, link).catch(() => link.destroy());
  }

  async #acquire(call: Call): Promise<Link> {
    const pooled = this.#liveIdleLinks().pop();
    if (pooled) {
      pooled.recycle();
      try {
        await this.#dialer.introduce((call.link = pooled));
        return pooled;
      } catch (error) {
        // The host may have dropped an idle socket, and nothing of the call was sent.
        if (!call.handler || this.#isDisposed) throw error;
      }
    }
    const link = (call.link = this.#dialer.dial());
    await this.#dialer.introduce(link);
    return link;
  }

  /** Never rejects: a failure ends the link, and so reaches whoever reads the reply. */
  async #upload(call: Call, link: Link, packet: Packet): Promise<void> {
    try {
      await writeEnvelope(link, packet.body, this.#settings);
      await sendInTime(link, this.#settings, () => link.sendEnd());
      call.isUploaded = true;
    } catch (cause) {
      if (cause instanceof LinkEnded) return;
      const message = `The stream being sent to ${this.#settings.address} failed: ${messageOf(cause)}`;
      link.destroy(cause instanceof ServiceModelError ? cause : new ServiceModelError('ABORTED', message, { cause }));
    }
  }

  async #finish(call: Call, link: Link): Promise<void> {
    // A host that has answered has no use for the rest of the request.
    if (!call.isUploaded) return link.destroy();
    link.setDeadline(this.#settings.closeTimeoutMs, 'the end of the reply', 'closeTimeoutMs');
    await link.read(recordSet('end'));
    this.#keep(call, link);
  }

  #keep(call: Call, link: Link): void {
    call.link = undefined;
    if (!link.isReusable || this.#liveIdleLinks().length >= MAX_IDLE_SOCKETS) return link.close();
    this.#idle.push(link);
    link.setDeadline(IDLE_MS, 'another call', 'fixed');
    link.deliverTo({ expected: recordSet(), record() {} });
  }

  #liveIdleLinks(): Link[] {
    return (this.#idle = this.#idle.filter((link) => link.isReusable));
  }
}

function takeHandler(call: Call): ReplyHandler | undefined {
  const { handler } = call;
  call.handler = undefined;
  return handler;
}
