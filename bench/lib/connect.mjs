// Shared by the Connect contenders: Connect protocol, binary protobuf, no compression.
import { fileURLToPath } from 'node:url';
import { createFileRegistry, fromBinary } from '@bufbuild/protobuf';
import {
  FileDescriptorSetSchema,
  file_google_protobuf_timestamp,
  timestampDate,
  timestampFromDate,
} from '@bufbuild/protobuf/wkt';
import { createClient } from '@connectrpc/connect';
import { connectNodeAdapter, createConnectTransport } from '@connectrpc/connect-node';
import protobuf from 'protobufjs';
import descriptor from 'protobufjs/ext/descriptor.js';
import { HOST, STATUSES, service } from './data.mjs';

// The descriptor that generated code would embed, built at start-up so that no generator is needed.
const root = protobuf.loadSync(fileURLToPath(new URL('../schema/bench.proto', import.meta.url))).resolveAll();
const set = fromBinary(
  FileDescriptorSetSchema,
  descriptor.FileDescriptorSet.encode(root.toDescriptor('proto3')).finish(),
);
const file = set.file.find((f) => f.package === 'bench');
file.dependency = [file_google_protobuf_timestamp.proto.name];
for (const field of file.messageType.flatMap((m) => m.field)) {
  if (field.typeName) field.typeName = root.lookup('bench').lookup(field.typeName).fullName;
}
const Bench = createFileRegistry(file, () => file_google_protobuf_timestamp).getService('bench.Bench');

const toWire = (orders) => ({
  orders: orders.map((o) => ({ ...o, placed: timestampFromDate(o.placed), status: STATUSES.indexOf(o.status) })),
});
const fromWire = ({ orders }) =>
  orders.map(({ id, customer, placed, total, paid, status, lines }) => ({
    id,
    customer,
    placed: timestampDate(placed),
    total,
    paid,
    status: STATUSES[status],
    lines: lines.map(({ sku, quantity, price }) => ({ sku, quantity, price })),
  }));

export const handler = connectNodeAdapter({
  acceptCompression: [],
  routes: (router) =>
    router.service(Bench, {
      pow: ({ x, y }) => ({ result: service.pow(x, y) }),
      echoOrders: (request) => toWire(service.echoOrders(fromWire(request))),
    }),
});

export function clientOf(port, options, close) {
  const transport = createConnectTransport({
    baseUrl: `http://${HOST}:${port}`,
    useBinaryFormat: true,
    acceptCompression: [],
    ...options,
  });
  const client = createClient(Bench, transport);
  return {
    pow: async (x, y) => (await client.pow({ x, y })).result,
    echoOrders: async (orders) => fromWire(await client.echoOrders(toWire(orders))),
    close,
  };
}
