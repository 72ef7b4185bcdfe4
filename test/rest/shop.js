// A service with one of everything, and a way to serve it for one test.
import {
  ChannelFactory,
  FaultError,
  ServiceHost,
  dataContract,
  enumContract,
  operation,
  param,
  serviceContract,
  t,
} from 'channel-factory';
import { webFault, webHttpBinding } from 'channel-factory/rest';
import { onTestFinished } from 'vitest';

const namespace = 'http://schemas.datacontract.org/2004/07/Shop';
const text = t.nullable(t.string);

export const Status = enumContract({ name: 'Status', namespace, members: ['Created', 'Shipped'] });
export const Payment = dataContract({ name: 'Payment', namespace, members: { Amount: t.decimal } });
export const Card = dataContract({ name: 'Card', namespace, base: Payment, members: { Last4: text } });
export const Order = dataContract({
  name: 'Order',
  namespace,
  description: 'What a <customer> has asked for.',
  members: {
    Id: t.long,
    Placed: t.dateTime,
    Status,
    Note: text,
    Paid: t.nullable(Payment),
    Lines: t.nullable(t.dictionary(t.string, t.int)),
  },
});
export const SoldOut = dataContract({ name: 'SoldOut', namespace, members: { Sku: text } });
export const Missing = dataContract({ name: 'Missing', namespace, members: { Id: t.long } });

export const Shop = serviceContract({
  name: 'IShop',
  knownTypes: [Card],
  operations: {
    get: operation({ name: 'Get', params: [param('id', t.long)], returns: Order, faults: [SoldOut, Missing] }),
    recent: operation({ name: 'Recent', returns: t.nullable(t.array(Order)) }),
    place: operation({ name: 'Place', params: [param('order', Order)], returns: Order, faults: [SoldOut] }),
    note: operation({ name: 'Note', params: [param('key', t.long), param('note', text)], returns: text }),
    cancel: operation({ name: 'Cancel', params: [param('id', t.long)] }),
    search: operation({
      name: 'Search',
      params: [param('word', t.string), param('page', t.int), param('status', t.nullable(Status)), param('q', text)],
      returns: t.string,
    }),
    add: operation({ name: 'Add', params: [param('a', t.int), param('b', t.int)], returns: t.int }),
    echo: operation({ name: 'Echo', params: [param('value', t.any)], returns: t.any }),
    ping: operation({ name: 'Ping', params: [param('text', text)], oneWay: true }),
    copy: operation({ name: 'Copy', params: [param('data', t.stream)], returns: t.stream }),
    crash: operation({ name: 'Crash' }),
  },
});

export const operations = {
  get: { method: 'GET', uriTemplate: 'orders/{id}', cache: { maxAgeSeconds: 60, shared: true } },
  recent: { method: 'GET', uriTemplate: 'orders/recent' },
  place: { uriTemplate: 'orders', status: 201, faultStatuses: { SoldOut: 409 } },
  note: { method: 'PUT', uriTemplate: 'orders/{key}', bodyStyle: 'wrapped' },
  cancel: { method: 'DELETE', uriTemplate: 'orders/{id}', status: 204 },
  search: { method: 'GET', uriTemplate: 'search/{word}/{page=1}?status={status}&q={q}' },
};

export const order = {
  Id: 9007199254740993n,
  Placed: new Date(1_700_000_000_000),
  Status: 'Shipped',
  Note: 'a/b',
  Paid: { $type: 'Card', Amount: '1.50', Last4: '1234' },
  Lines: new Map([['__proto__', 2]]),
};

export const shop = {
  get(id) {
    if (id === 404n) throw webFault(404, 'No such ördér.', { type: Missing, detail: { Id: id } });
    if (id === 410n) throw webFault(410, 'It is gone.');
    return { ...order, Id: id };
  },
  recent: () => null,
  place(given, context) {
    if (given.Note === 'rare') throw new FaultError('Sold out.', { type: SoldOut, detail: { Sku: 'x' } });
    context.replyHttpHeaders.Location = `orders/${given.Id}`;
    return given;
  },
  note: (key, note) => `${key}:${note}`,
  cancel() {},
  search: (...args) => args.slice(0, 4).join('|'),
  add: (a, b) => a + b,
  echo: (value) => value,
  ping() {},
  copy: (data) => data,
  crash() {
    throw new Error('the password is hunter2');
  },
};

/** Serves a contract until the test ends. `send` makes a request by hand. */
export async function serve({ contract = Shop, service = shop, host: hostOptions, client, ...options } = {}) {
  const binding = webHttpBinding({ contract, ...(contract === Shop && { operations }), ...options });
  const host = new ServiceHost(contract, service, { onError() {}, ...hostOptions });
  const endpoint = host.addEndpoint(binding, 'http://127.0.0.1:0/shop');
  await host.open();
  const factory = new ChannelFactory(contract, binding, endpoint.address, client);
  onTestFinished(async () => {
    await factory.close();
    await host.close();
  });
  async function send(line, body, headers) {
    const [method, path] = line.split(' ');
    const all = { ...(body !== undefined && { 'content-type': 'application/json' }), ...headers };
    const response = await fetch(endpoint.address + path, { method, body, headers: all });
    return { status: response.status, headers: Object.fromEntries(response.headers), text: await response.text() };
  }
  return { binding, factory, channel: factory.createChannel(), send, address: endpoint.address };
}
