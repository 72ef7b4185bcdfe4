import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { ServiceHost, operation, serviceContract, t } from 'channel-factory';
import {
  DiscoveryProxy,
  discoveryProxyService,
  makeDiscoverable,
  managedDiscovery,
  udpDiscovery,
} from 'channel-factory/discovery';
import { netTcpBinding } from 'channel-factory/tcp';
import { onTestFinished, vi } from 'vitest';

export const tcp = netTcpBinding({ security: 'none' });
export const Who = serviceContract({
  name: 'IWho',
  namespace: 'http://my',
  operations: { who: operation({ returns: t.string }) },
});

/** Always unicast on loopback. */
export const udp = (address = 'soap.udp://127.0.0.1:0', options) =>
  udpDiscovery({ address, maxDelayMs: 0, ...options });

export const eventually = (check) => vi.waitFor(check, { timeout: 20_000, interval: 10 });

export function closing(resource) {
  onTestFinished(() => resource.close());
  return resource;
}

export const publish = async (source, options) =>
  closing(await makeDiscoverable(source, { answerOn: udp(), ...options }));

export async function open(contract, service, binding = tcp, address = 'net.tcp://127.0.0.1:0/s', options = {}) {
  const host = closing(new ServiceHost(contract, service, options));
  host.addEndpoint(binding, address);
  await host.open();
  return host;
}

export async function openProxy({ binding = tcp, at, version, onError, ...options } = {}) {
  const service = discoveryProxyService(options);
  const host = await open(DiscoveryProxy, service, binding, at, { onError });
  const { address } = host.endpoints[0];
  return { service, host, address, discovery: managedDiscovery(binding, address, { version }) };
}

/** A bare socket. `answer` gives the datagrams to send back for each that it gets. */
export async function rawPeer(answer = () => []) {
  const socket = createSocket('udp4');
  const received = [];
  socket.on('message', (bytes, { port }) => {
    received.push(String(bytes));
    for (const reply of answer(String(bytes))) socket.send(reply, port, '127.0.0.1');
  });
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void socket.close());
  return {
    received,
    address: `soap.udp://127.0.0.1:${socket.address().port}`,
    send: (bytes, { address }) => new Promise((sent) => socket.send(bytes, new URL(address).port, '127.0.0.1', sent)),
  };
}

export const textOf = (xml, name) => new RegExp(`<\\w+:${name}\\b[^>]*>([^<]*)`).exec(xml)?.[1];
