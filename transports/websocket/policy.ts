import type { TransportPolicy } from '../../src/channel/policy.js';
import { assertion, capitalize, type Vocabulary } from '../../src/message/policy-assertions.js';

const WEB_SOCKET: Vocabulary = { prefix: 'mswsp', namespaces: ['http://schemas.microsoft.com/soap/websocket/policy'] };
const STREAMED_MODES = ['streamed', 'streamedRequest', 'streamedResponse'] as const;

/** .NET's assertions for the transfer mode of a WebSocket. */
export const webSocketPolicy: TransportPolicy = {
  name: 'websocket',
  uris: ['http://schemas.microsoft.com/soap/websocket'],

  exportPolicy: ({ transport, transferMode }) =>
    transport.name === 'websocket' && transferMode !== 'buffered' && assertion(WEB_SOCKET, capitalize(transferMode)),

  importPolicy(assertions, { settings }) {
    if (settings.transferMode !== 'buffered') return undefined;
    const taken = assertions.take(WEB_SOCKET, ...STREAMED_MODES.map(capitalize));
    const transferMode = STREAMED_MODES.find((mode) => capitalize(mode) === taken?.localName);
    return transferMode && { transferMode };
  },
};
