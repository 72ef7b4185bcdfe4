// Shared by the JSON contenders. Dates travel as epoch milliseconds, the cheapest faithful form.
import { service } from './data.mjs';

export const toWire = (orders) => orders.map((o) => ({ ...o, placed: o.placed.getTime() }));
export function fromWire(orders) {
  for (const o of orders) o.placed = new Date(o.placed);
  return orders;
}

/** Server side of the floors: one request's text to its reply's text. */
export function answer(text) {
  const { id, method, args } = JSON.parse(text);
  const result = method === 'pow' ? service.pow(args[0], args[1]) : toWire(service.echoOrders(fromWire(args[0])));
  return JSON.stringify({ id, result });
}

/** Client side of the floors: the contender interface on top of call(method, args). */
export const clientOf = (call, close) => ({
  pow: (x, y) => call('pow', [x, y]),
  echoOrders: (orders) => call('echoOrders', [toWire(orders)]).then(fromWire),
  close,
});

/** Matches replies to calls by id on one shared connection. */
export function multiplex(send) {
  const pending = new Map();
  let nextId = 0;
  return {
    call: (method, args) =>
      new Promise((resolve) => {
        pending.set(++nextId, resolve);
        send(JSON.stringify({ id: nextId, method, args }));
      }),
    receive(text) {
      const { id, result } = JSON.parse(text);
      pending.get(id)(result);
      pending.delete(id);
    },
  };
}
