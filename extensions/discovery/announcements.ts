import { refuseUnknownOptions } from '../../src/extension-surface.js';
import { checkFunctions } from './checks.js';
import { tell } from './listeners.js';
import type { Announcement, AppSequence, EndpointMetadata } from './metadata.js';
import { AnnouncementOrder } from './sequence.js';
import { checkUdp, type UdpDiscoveryEndpoint } from './udp.js';

/** Who hears of endpoints that come and go. */
export interface AnnouncementHandlers {
  readonly onHello?: ((endpoint: EndpointMetadata) => void) | undefined;
  /** A Bye may hold nothing but the address. */
  readonly onBye?: ((endpoint: EndpointMetadata) => void) | undefined;
}

/** What listens for announcements. */
export interface AnnouncementListener extends AsyncDisposable {
  /** It has the real port if 0 was asked for. */
  readonly address: string;
  close(): Promise<void>;
}

/** Hears each Hello and Bye once, but not one that a later one has overtaken: WCF's AnnouncementService. */
export async function listenForAnnouncements(
  udp: UdpDiscoveryEndpoint,
  handlers: AnnouncementHandlers,
): Promise<AnnouncementListener> {
  refuseUnknownOptions('listenForAnnouncements', handlers, ['onHello', 'onBye']);
  checkFunctions({ ...handlers });
  const order = new AnnouncementOrder();
  return receiveAnnouncements(udp, ({ kind, endpoint }, sequence) => {
    if (order.admits(endpoint.address, sequence)) tell(`on${kind}`, handlers[`on${kind}`], endpoint);
  });
}

/** Gives `receive` each announcement once, in the order of arrival. What it throws goes to `onIgnored`. */
export async function receiveAnnouncements(
  udp: UdpDiscoveryEndpoint,
  receive: (announcement: Announcement, sequence: AppSequence | undefined) => void,
): Promise<AnnouncementListener> {
  const port = await checkUdp('Listening for announcements', udp).listen(({ message, sequence }) => {
    if ('endpoint' in message) receive(message, sequence);
  });
  const close = (): Promise<void> => port.close();
  return { address: port.address, close, [Symbol.asyncDispose]: close };
}
