// The service of contract.js, and a way to serve it for one test.
import { ChannelFactory, FaultError, ServiceHost } from 'channel-factory';
import { webFault, webHttpBinding } from 'channel-factory/rest';
import { onTestFinished } from 'vitest';
import { Missing, Shop, SoldOut, operations, order } from './contract.js';

export * from './contract.js';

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
export async function serve({
  contract = Shop,
  service = shop,
  host: hostOptions,
  endpoint: at,
  client,
  ...options
} = {}) {
  const binding = webHttpBinding({ contract, ...(contract === Shop && { operations }), ...options });
  const host = new ServiceHost(contract, service, { onError() {}, ...hostOptions });
  const endpoint = host.addEndpoint(binding, 'http://127.0.0.1:0/shop', at);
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
