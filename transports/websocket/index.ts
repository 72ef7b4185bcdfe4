import type { Binding } from '../../src/channel/binding.js';
import type { Transport } from '../../src/channel/transport.js';
import { securityLayer } from '../../src/protocols/ws-security/layer.js';
import { OPTION_NAMES } from '../web/binding-rules.js';
import { createConnector } from './connector.js';
import {
  describeTransport,
  webSocketBindingOver,
  type WebSocketBindingOptions,
  type WebSocketTransportOptions,
} from './definition.js';

export type { WebSocketBindingOptions, WebSocketTransportOptions };
export { CONNECTION_OPENED_ACTION } from '../../src/message/connection-opened.js';

/** WebSocket as WCF uses it, for `customBinding`. */
export function webSocketTransport(options: WebSocketTransportOptions = {}): Transport {
  return {
    ...describeTransport(options),
    optionNames: OPTION_NAMES,
    recipe: { module: 'channel-factory/websocket', exportName: 'webSocketTransport', options },
    createConnector: (settings) => createConnector(settings, options),
    listen: async (settings, acceptor) =>
      (await import('./listener.js')).listenWebSocket(settings, acceptor, options.subProtocol),
  };
}

/** WCF's NetHttpBinding, always over WebSocket. */
export function webSocketBinding(options?: WebSocketBindingOptions): Binding {
  return webSocketBindingOver(webSocketTransport, securityLayer, options);
}
