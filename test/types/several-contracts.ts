import type { Binding } from 'channel-factory';
import { operation, param, perCall, serviceContract, ServiceHost, t } from 'channel-factory';

declare const binding: Binding;

const Orders = serviceContract({ name: 'IOrders', operations: { count: operation({ returns: t.int }) } });
const Health = serviceContract({
  name: 'IHealth',
  operations: { check: operation({ params: [param('depth', t.int)], returns: t.string }) },
});

const host = new ServiceHost(
  Orders,
  { count: (context) => (context.replyHttpStatus = context.httpRequest?.query ? 200 : 203) },
  { authenticate: ({ userName }, { httpRequest }) => httpRequest?.path === '/shop' && { name: userName } },
);
host.addEndpoint(binding, 'memory://shop', { contract: Health, service: { check: (depth) => depth.toFixed() } });
host.addEndpoint(binding, 'memory://shop', { contract: Health, service: perCall(() => ({ check: () => 'up' })) });
// @ts-expect-error the wrong result for that contract
host.addEndpoint(binding, 'memory://shop', { contract: Health, service: { check: () => 1 } });
