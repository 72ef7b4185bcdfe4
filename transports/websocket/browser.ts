// `channel-factory/websocket` as a browser's bundler sees it.
import type { Binding } from '../../src/channel/binding.js';
import type { Transport } from '../../src/channel/transport.js';
import { browserUserNameLayer, cannotListen } from '../web/browser.js';
import { createBrowserConnector } from './browser-connector.js';
import {
  describeTransport,
  webSocketBindingOver,
  type WebSocketBindingOptions,
  type WebSocketTransportOptions,
} from './definition.js';

export type { WebSocketBindingOptions, WebSocketTransportOptions };
export { CONNECTION_OPENED_ACTION } from '../../src/message/connection-opened.js';

/** The browser's own WebSocket, for `customBinding`. */
export function webSocketTransport(options: WebSocketTransportOptions = {}): Transport {
  return {
    ...describeTransport(options),
    createConnector: (settings) => createBrowserConnector(settings, options.subProtocol),
    listen: cannotListen,
  };
}

/** WCF's NetHttpBinding, always over WebSocket. */
export function webSocketBinding(options?: WebSocketBindingOptions): Binding {
  return webSocketBindingOver(webSocketTransport, browserUserNameLayer, options);
}
