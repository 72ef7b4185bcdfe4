import { FaultError, ServiceHost, customBinding, operation, param, serviceContract, t, xml } from 'channel-factory';
import { basicHttpBinding, httpTransport } from 'channel-factory/http';

const namespace = 'urn:shop';

/** The service that the PHP and Perl programs beside this file have, in one style. */
export function shopOf(style) {
  const members = { id: t.optional(t.int), name: t.optional(t.nullable(t.string)) };
  const Item = xml.type({ name: 'Item', namespace, unqualified: style !== 'wrapped', members });
  const of = (returns, params = {}) => ({
    returns,
    params: Object.entries(params).map(([key, type]) => param(key, type)),
  });
  const signatures = {
    add: of(t.int, { a: t.int, b: t.int }),
    echoItem: of(Item, { item: Item }),
    echoItems: of(t.array(Item), { items: t.array(Item) }),
    echoAny: of(t.any, { value: t.any }),
    describe: of(t.string, { value: t.any }),
    sample: of(t.any),
    itemAsArray: of(Item),
    emptyItem: of(Item),
    fail: of(t.int),
  };
  const operations = Object.entries(signatures).map(([name, signature]) => [
    name,
    operation({ ...signature, style, action: `${namespace}#${name}` }),
  ]);
  return serviceContract({ name: 'Shop', namespace, operations: Object.fromEntries(operations) });
}

export const bindingOf = (version) =>
  version === 'soap11' ? basicHttpBinding() : customBinding({ transport: httpTransport(), addressing: 'none' });

/** Our host of that service. `seen` gathers the arguments of echoAny. */
export async function hostShop(style, version) {
  const seen = [];
  const echo = (value) => value;
  const handlers = {
    add: (a, b) => a + b,
    echoItem: echo,
    echoItems: echo,
    echoAny: (value) => (seen.push(value), value),
    describe: String,
    sample: () => null,
    itemAsArray: () => ({}),
    emptyItem: () => ({}),
    fail() {
      throw new FaultError('No such item');
    },
  };
  const host = new ServiceHost(shopOf(style), handlers, { metadata: true });
  const endpoint = host.addEndpoint(bindingOf(version), 'http://127.0.0.1:0/shop');
  await host.open();
  return { address: String(endpoint.address), seen, close: () => host.close() };
}
