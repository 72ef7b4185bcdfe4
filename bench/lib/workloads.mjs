// A workload makes one call and checks its reply. `n` counts the replies of one timed stretch.
import { makeOrders, sameOrder } from './data.mjs';

const orders = makeOrders();
const pow = { call: (client) => client.pow(2, 3), check: (reply) => reply === 8 };

export const workloads = {
  latency: { ...pow, inFlight: 1 },
  small: { ...pow, inFlight: 64 },
  orders: {
    inFlight: 8,
    call: (client) => client.echoOrders(orders),
    // The first reply in full; after that the length and one order, a different one each time.
    check: (reply, n) =>
      reply.length === orders.length &&
      (n === 0
        ? orders.every((o, i) => sameOrder(reply[i], o))
        : sameOrder(reply[n % orders.length], orders[n % orders.length])),
  },
};
