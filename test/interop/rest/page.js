import { ChannelFactory } from 'channel-factory';
import { statusOf, webHttpBinding } from 'channel-factory/rest';
import { Shop, operations, order } from '../../rest/contract.js';

globalThis.callShop = async ({ address, security, credentials }) => {
  const shop = ChannelFactory.createChannel(Shop, webHttpBinding({ operations, security }), address, { credentials });
  const failure = (error) => [error.code, statusOf(error), error.type?.name, error.reason];
  const calls = [
    shop.get(order.Id).then(({ Id, Paid }) => [Id, Paid]),
    shop.place(order).then(({ Placed, Lines }) => [Placed, ...Lines]),
    shop.note(1n, '世界'),
    shop.cancel(1n),
    shop.search('a/b ?#%é', 2, 'Shipped', 'x+y'),
    shop.get(404n),
  ];
  return Promise.all(calls.map((call) => call.catch(failure)));
};
