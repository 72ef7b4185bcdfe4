import { bindsMessageLogon } from '../../src/authentication/channel-security.js';
import type { ConnectionEvents, ConnectorSettings, DuplexConnector } from '../../src/channel/transport.js';
import type { ServiceModelError } from '../../src/errors.js';
import { Dialer } from './dialer.js';
import type { Link } from './link.js';
import { FramedSession, type SessionPlace } from './session.js';

/** The client for buffered transfer: a socket for each session. */
export function createSessionConnector(settings: ConnectorSettings): DuplexConnector {
  const dialer = new Dialer(settings);
  const place: SessionPlace = { side: 'client', settings, release: (link) => link.close() };
  return {
    connect(events) {
      const link = dialer.dial();
      link.reader.allowEnvelopes({ bytes: settings.maxMessageBytes, option: 'maxMessageBytes' });
      const session = new FramedSession(link, place);
      session.events = bindsMessageLogon(settings.security) ? withCertificate(events, link) : events;
      dialer.introduce(link).then(
        () => session.open(),
        (error: ServiceModelError) => session.fail(error),
      );
      return session;
    },
    dispose: () => dialer.dispose(),
  };
}

/** Adds the host's certificate to each packet. */
function withCertificate(events: ConnectionEvents, link: Link): ConnectionEvents {
  let hostCertificate: Uint8Array | undefined;
  return {
    opened: () => events.opened(),
    received: (packet) => events.received({ ...packet, hostCertificate: (hostCertificate ??= link.peerCertificate) }),
    ended: () => events.ended(),
    closed: (error) => events.closed(error),
  };
}
