import { operation, param, serviceContract, t } from 'channel-factory';
import { basicHttpBinding } from 'channel-factory/http';
import { netTcpBinding } from 'channel-factory/tcp';
import { webSocketBinding } from 'channel-factory/websocket';

export const Pow = serviceContract({
  name: 'Pow_service',
  namespace: 'http://my',
  operations: {
    pow: operation({
      name: 'POW',
      action: 'powaction',
      replyAction: 'powreply',
      params: [param('x', t.double), param('y', t.double)],
      returns: t.double,
    }),
  },
});

/** The binding is all that differs between the transports. */
export function bindingFor(address) {
  if (address.startsWith('net.tcp:')) return netTcpBinding({ security: 'none' });
  return address.startsWith('ws:') ? webSocketBinding() : basicHttpBinding();
}
