// A host's side of one call in a streamed mode.
import { streamsRequests } from '../../src/channel/settings.js';
import type { Acceptor, Exchange, ListenerSettings, Peer } from '../../src/channel/transport.js';
import type { Packet } from '../../src/packet/packet.js';
import type { Link } from './link.js';
import { recordSet } from './records.js';
import {
  abandon,
  allowEnvelope,
  gatherEnvelope,
  IncomingEnvelope,
  sendInTime,
  writeEnvelope,
} from './unsized-envelope.js';

/** Serves the call that follows an acknowledged preamble. Resolves once both sides have sent End. */
export async function serveCall(link: Link, settings: ListenerSettings, acceptor: Acceptor, peer: Peer): Promise<void> {
  const isStreamed = streamsRequests(settings.transferMode);
  allowEnvelope(link, settings, isStreamed);
  // A caller that has left wants no answer, however much of its request is unread.
  link.onChange = () => link.hasPeerLeft && link.destroy();
  link.setDeadline(settings.sendTimeoutMs, 'a request', 'sendTimeoutMs');
  await link.read(recordSet('unsizedEnvelope'));
  const stream = isStreamed ? new IncomingEnvelope(link, settings, false) : undefined;
  const body = stream ?? (await gatherEnvelope(link, settings, settings.buffers));
  const requestRead = readToEnd(link, settings, stream);
  // A failure also ends the link, and is met below.
  requestRead.catch(() => {});

  const { packet, done } = await answerTo(link, acceptor, { body }, peer);
  try {
    if (packet) {
      link.maySendFault = false;
      await writeEnvelope(link, packet.body, settings);
    }
    // End tells a one-way caller that its whole request has arrived, so a reply may have to go ahead of it.
    if (stream && !stream.isAtEnd) {
      if (packet) {
        await sendInTime(link, settings, () => link.send());
        stream.expire();
      }
      await requestRead;
    }
    await sendInTime(link, settings, () => link.sendEnd());
  } finally {
    done();
  }
  await requestRead;
}

/** Reads on to the caller's End. A .NET caller reads no reply until it has written all of its request. */
async function readToEnd(link: Link, settings: ListenerSettings, stream: IncomingEnvelope | undefined): Promise<void> {
  if (stream && (await stream.outcome) === 'abandoned') await stream.skipRest();
  link.setDeadline(settings.sendTimeoutMs, 'the end of a request', 'sendTimeoutMs');
  await link.read(recordSet('end'));
  link.clearDeadline();
}

interface Answer {
  readonly packet: Packet | undefined;
  readonly done: () => void;
}

function answerTo(link: Link, acceptor: Acceptor, request: Packet, peer: Peer): Promise<Answer> {
  return new Promise((resolve, reject) => {
    const exchange: Exchange = {
      peer,
      reply(packet, done) {
        unwatch();
        if (!link.ending) return resolve({ packet, done });
        if (packet) abandon(packet.body);
        process.nextTick(done);
        reject(link.ending);
      },
      refuse(error) {
        unwatch();
        reject(error);
      },
    };
    const unwatch = link.watch((ending) => {
      exchange.onAbandoned?.();
      reject(ending);
    });
    acceptor.request(request, exchange);
  });
}
