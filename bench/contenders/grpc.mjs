// @grpc/grpc-js, unary calls on one channel. Tuning: channelz and retries off.
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import grpc from '@grpc/grpc-js';
import { loadSync } from '@grpc/proto-loader';
import { HOST, service } from '../lib/data.mjs';

const proto = fileURLToPath(new URL('../schema/bench.proto', import.meta.url));
const { Bench } = grpc.loadPackageDefinition(loadSync(proto, { longs: Number, enums: String, defaults: true })).bench;
const options = { 'grpc.enable_channelz': 0, 'grpc.enable_retries': 0, 'grpc.enable_http_proxy': 0 };

const timestamp = (ms) => ({ seconds: Math.floor(ms / 1000), nanos: (ms % 1000) * 1e6 });
const toWire = (orders) => ({ orders: orders.map((o) => ({ ...o, placed: timestamp(o.placed.getTime()) })) });
const fromWire = ({ orders }) =>
  orders.map((o) => ({ ...o, placed: new Date(o.placed.seconds * 1000 + o.placed.nanos / 1e6) }));

export async function serve(port) {
  const server = new grpc.Server(options);
  server.addService(Bench.service, {
    pow: ({ request }, done) => done(null, { result: service.pow(request.x, request.y) }),
    echoOrders: ({ request }, done) => done(null, toWire(service.echoOrders(fromWire(request)))),
  });
  await promisify(server.bindAsync).call(server, `${HOST}:${port}`, grpc.ServerCredentials.createInsecure());
}

export function connect(port) {
  const client = new Bench(`ipv4:${HOST}:${port}`, grpc.credentials.createInsecure(), options);
  const [pow, echoOrders] = [client.pow, client.echoOrders].map((method) => promisify(method.bind(client)));
  return {
    pow: async (x, y) => (await pow({ x, y })).result,
    echoOrders: async (orders) => fromWire(await echoOrders(toWire(orders))),
    close: () => client.close(),
  };
}
