// Shared by the Cap'n Web contenders.
import { once } from 'node:events';
import { RpcTarget, newWebSocketRpcSession } from 'capnweb';
import { WebSocket, WebSocketServer } from 'ws';
import { HOST, service } from './data.mjs';

globalThis.WebSocket ??= WebSocket; // capnweb reads this global, which Node 20 lacks

class Bench extends RpcTarget {
  pow(x, y) {
    return service.pow(x, y);
  }
  echoOrders(orders) {
    return service.echoOrders(orders);
  }
}

/** The two exports of a contender. `adapt` is given each WebSocket and the socket under it, and gives the one to use. */
export function contender(adapt = (ws) => ws) {
  return {
    async serve(port) {
      const server = new WebSocketServer({ host: HOST, port });
      server.on('connection', (ws, request) => newWebSocketRpcSession(adapt(ws, request.socket), new Bench()));
      await once(server, 'listening');
    },
    async connect(port) {
      const ws = new WebSocket(`ws://${HOST}:${port}`);
      const [[response]] = await Promise.all([once(ws, 'upgrade'), once(ws, 'open')]);
      const stub = newWebSocketRpcSession(adapt(ws, response.socket));
      return {
        pow: (x, y) => stub.pow(x, y),
        echoOrders: (orders) => stub.echoOrders(orders),
        close: () => ws.close(),
      };
    },
  };
}
