// A contract with one of everything. A browser can load it too.
import { dataContract, enumContract, operation, param, serviceContract, t } from 'channel-factory';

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
