import type { ConnectorSettings, DuplexConnector } from '../../src/channel/transport.js';
import { LazyClient, requestFailed } from '../web/client/lazy-client.js';
import { WebSocketConnection } from './connection.js';
import type { WebSocketTransportOptions } from './definition.js';
import { upgrader } from './handshake.js';
import { openTimedOut } from './protocol.js';
import { clientSide } from './side.js';
import { loadWs } from './ws.js';

/** Makes the WebSocket client for Node. Its handshake is an HTTP request like any other, with proxy and credentials. */
export function createConnector(settings: ConnectorSettings, options: WebSocketTransportOptions): DuplexConnector {
  const client = new LazyClient(settings, { allowCookies: options.allowCookies ?? false, upgrades: true });
  const side = clientSide(settings);
  const upgrade = upgrader(options.subProtocol);
  const connections = new Set<WebSocketConnection>();

  async function open(connection: WebSocketConnection, signal: AbortSignal): Promise<void> {
    const [http, ws] = await Promise.all([client.load(), loadWs()]);
    if (signal.aborted) return;
    const timer = setTimeout(() => connection.fail(openTimedOut(settings)), settings.openTimeoutMs);
    const { socket, secrets } = await upgrade(http, signal).finally(() => clearTimeout(timer));
    connection.secrets = secrets;
    connection.attach(ws, socket.unref());
  }

  return {
    connect(events) {
      const connection = new WebSocketConnection(side);
      const opening = new AbortController();
      connections.add(connection);
      connection.events = events;
      connection.onFinished = () => {
        connections.delete(connection);
        opening.abort();
      };
      open(connection, opening.signal).catch((error) => connection.fail(requestFailed(settings.address, error)));
      return connection;
    },
    dispose() {
      for (const connection of connections) connection.abort();
      client.dispose();
    },
  };
}
