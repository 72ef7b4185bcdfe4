import { operation, param, serviceContract, t } from 'channel-factory';
import { basicHttpBinding } from 'channel-factory/http';
import { netTcpBinding } from 'channel-factory/tcp';
import { webSocketBinding } from 'channel-factory/websocket';

/** Not idempotent, so nothing hides a call that was cut off. */
export const Echo = serviceContract({
  name: 'IEcho',
  operations: { echo: operation({ params: [param('value', t.int)], returns: t.string }) },
});

/** A service's three endpoints, on a host or on the balancer. */
export const endpointsAt = ({ web, tcp }, path) => [
  { binding: basicHttpBinding(), address: `http://127.0.0.1:${web}/${path}` },
  { binding: webSocketBinding(), address: `ws://127.0.0.1:${web}/${path}/ws` },
  { binding: netTcpBinding({ security: 'none' }), address: `net.tcp://127.0.0.1:${tcp}/${path}` },
];
