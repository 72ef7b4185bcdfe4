import type { ConnectorSettings, DuplexConnector } from '../../src/channel/transport.js';
import type { ServiceModelError } from '../../src/errors.js';
import { Dialer } from './dialer.js';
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
      session.events = events;
      dialer.introduce(link).then(
        () => session.open(),
        (error: ServiceModelError) => session.fail(error),
      );
      return session;
    },
    dispose: () => dialer.dispose(),
  };
}
