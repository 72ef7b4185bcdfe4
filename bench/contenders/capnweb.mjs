// Cap'n Web over one WebSocket. It carries Dates itself.
import { once } from 'node:events';
import { RpcTarget, newWebSocketRpcSession } from 'capnweb';
import { WebSocket, WebSocketServer } from 'ws';
import { HOST, service } from '../lib/data.mjs';

globalThis.WebSocket ??= WebSocket; // capnweb reads this global, which Node 20 lacks

class Bench extends RpcTarget {
  pow(x, y) {
    return service.pow(x, y);
  }
  echoOrders(orders) {
    return service.echoOrders(orders);
  }
}

export async function serve(port) {
  const server = new WebSocketServer({ host: HOST, port });
  server.on('connection', (socket) => newWebSocketRpcSession(socket, new Bench()));
  await once(server, 'listening');
}

export async function connect(port) {
  const socket = new WebSocket(`ws://${HOST}:${port}`);
  await once(socket, 'open');
  const stub = newWebSocketRpcSession(socket);
  return {
    pow: (x, y) => stub.pow(x, y),
    echoOrders: (orders) => stub.echoOrders(orders),
    close: () => socket.close(),
  };
}
