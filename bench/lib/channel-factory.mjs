// Shared by our own contenders: the built package, with default settings.
import {
  ChannelFactory,
  ServiceHost,
  dataContract,
  enumContract,
  member,
  operation,
  param,
  serviceContract,
  t,
} from '../../dist/index.js';
import { HOST, STATUSES, service } from './data.mjs';

const namespace = 'urn:bench';
const numbered = (members) =>
  Object.fromEntries(Object.entries(members).map(([key, type], index) => [key, member(type, { order: index + 1 })]));

const Status = enumContract({ name: 'Status', namespace, members: STATUSES });
const Line = dataContract({
  name: 'Line',
  namespace,
  members: numbered({ sku: t.string, quantity: t.int, price: t.double }),
});
const Order = dataContract({
  name: 'Order',
  namespace,
  members: numbered({
    id: t.int,
    customer: t.string,
    placed: t.dateTime,
    total: t.double,
    paid: t.boolean,
    status: Status,
    lines: t.array(Line),
  }),
});

export const Bench = serviceContract({
  name: 'Bench',
  namespace,
  operations: {
    pow: operation({ params: [param('x', t.double), param('y', t.double)], returns: t.double }),
    echoOrders: operation({ params: [param('orders', t.array(Order))], returns: t.array(Order) }),
  },
});

/** The two exports of a contender. `create` is the factory's method for the call style. */
export function contender(scheme, binding, create = 'createChannel', options = {}) {
  const addressOf = (port) => `${scheme}://${HOST}:${port}/bench`;
  return {
    async serve(port) {
      const host = new ServiceHost(Bench, service, options.host);
      host.addEndpoint(binding, addressOf(port));
      await host.open();
      return host;
    },
    connect(port) {
      const factory = new ChannelFactory(Bench, binding, addressOf(port), options.factory);
      return { ...factory[create](), close: () => factory.close() };
    },
  };
}
