// A workload makes one call and checks its reply. Calls that are in flight together, or follow each other, differ in
// `variant`, so a reply that reaches the wrong call is noticed.
import { makeOrders, sameOrder } from './data.mjs';

const ORDERS_IN_FLIGHT = 8;
const orders = makeOrders();
const lists = Array.from({ length: 2 * ORDERS_IN_FLIGHT }, (_, at) => [...orders.slice(at), ...orders.slice(0, at)]);
const pow = {
  call: (client, variant) => client.pow(2 + variant, 3),
  check: (reply, variant) => reply === (2 + variant) ** 3,
};

export const workloads = {
  latency: { ...pow, inFlight: 1 },
  small: { ...pow, inFlight: 64 },
  orders: {
    inFlight: ORDERS_IN_FLIGHT,
    call: (client, variant) => client.echoOrders(lists[variant]),
    // In full, or else by its length and the order at `sample`.
    check(reply, variant, sample) {
      const sent = lists[variant];
      if (reply.length !== sent.length) return false;
      if (sample === undefined) return sent.every((order, at) => sameOrder(reply[at], order));
      return sameOrder(reply[sample % sent.length], sent[sample % sent.length]);
    },
  },
};
