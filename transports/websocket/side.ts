import { streamsReplies, streamsRequests } from '../../src/channel/settings.js';
import type {
  BufferBudget,
  ConnectorSettings,
  ListenerSettings,
  TransportSettings,
} from '../../src/channel/transport.js';

/** What differs between the two ends of a connection. */
export interface Side {
  readonly settings: TransportSettings;
  readonly isHost: boolean;
  /** How errors name the other end. */
  readonly peer: string;
  readonly receivesStreams: boolean;
  readonly buffers: BufferBudget | undefined;
}

/** A client's end. */
export function clientSide(settings: ConnectorSettings): Side {
  const receivesStreams = streamsReplies(settings.transferMode);
  return { settings, isHost: false, peer: settings.address, receivesStreams, buffers: undefined };
}

/** A host's end. */
export function hostSide(settings: ListenerSettings): Side {
  const receivesStreams = streamsRequests(settings.transferMode);
  return { settings, isHost: true, peer: 'the client', receivesStreams, buffers: settings.buffers };
}
