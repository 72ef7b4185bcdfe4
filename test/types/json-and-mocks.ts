import {
  dataContract,
  operation,
  param,
  serviceContract,
  t,
  type Channel,
  type ServiceContract,
} from 'channel-factory';
import {
  argumentsFromJson,
  argumentsToJson,
  fromJson,
  resultFromJson,
  resultToJson,
  toJson,
} from 'channel-factory/json';
import { callsOf, mockChannel } from 'channel-factory/testing';
import { same } from './same.js';

const Order = dataContract({ name: 'Order', members: { id: t.long } });
const Shop = serviceContract({
  name: 'IShop',
  operations: {
    get: operation({ params: [param('id', t.long)], returns: Order }),
    add: [
      operation({ name: 'AddInt', params: [param('a', t.int)], returns: t.int }),
      operation({ name: 'AddText', params: [param('a', t.string)], returns: t.string }),
    ],
    upload: operation({ params: [param('data', t.stream)] }),
  },
  callbacks: { ask: operation({ returns: t.string }) },
});

export const order = fromJson(Order, {});
same<typeof order, { id: bigint }>();
toJson(t.nullable(Order), null);
toJson(t.any, 1);
toJson(t.array(t.dateTime), [new Date()]);
// @ts-expect-error An id is a bigint.
toJson(Order, { id: 1 });

export const args = argumentsFromJson(Shop, 'AddText', {});
same<(typeof args)[0], string>();
export const answer = resultFromJson(Shop, 'ask', '');
same<typeof answer, string>();
argumentsToJson(Shop, 'upload', [new Uint8Array()]);
resultToJson(Shop, 'upload', undefined);
// @ts-expect-error No such operation.
argumentsToJson(Shop, 'got', [1n]);
// @ts-expect-error An id is a bigint.
argumentsToJson(Shop, 'get', [1]);

const shop = mockChannel(
  Shop,
  { get: (id) => ({ id }), add: { AddInt: (a) => a + 1 } },
  { callbacks: { ask: () => '' } },
);
export const channel: Channel<typeof Shop> = shop;
export const id = callsOf(shop, 'get')[0]!.args[0];
same<typeof id, bigint>();
export const added = callsOf(shop, 'add')[0]!.args[0];
same<typeof added, number | string>();
// @ts-expect-error An id is a bigint.
mockChannel(Shop, { get: () => ({ id: 1 }) });
// @ts-expect-error No such operation.
mockChannel(Shop, { got: () => 1 });

declare const imported: ServiceContract;
callsOf(mockChannel(imported, { Anything: () => 1 }), 'Anything');
resultToJson(imported, 'Anything', 1);
