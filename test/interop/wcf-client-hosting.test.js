// Microsoft's WCF client reaches endpoints that share a port: with each other, and with a web application.
import { once } from 'node:events';
import { createServer } from 'node:http';
import express from 'express';
import fastify from 'fastify';
import { ServiceHost, operation, perSession, serviceContract } from 'channel-factory';
import { CONNECTION_OPENED_ACTION } from 'channel-factory/websocket';
import { expect, onTestFinished, test } from 'vitest';
import { bindingNamed } from '../captures/support/bindings.js';
import { Pow, Shop } from '../captures/support/contracts.js';
import { createShop, powService } from '../captures/support/services.js';
import { allBindings, openHost, useWcfClient } from './support/wcf-client.js';

const connect = useWcfClient();

async function listening(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return server;
}

/** Serves Pow and Shop on each binding, every endpoint from its own host but all on one port, and calls them all. */
async function callThroughOnePort(scheme, bindings, endpointOptions) {
  let origin = `${scheme}://127.0.0.1:0`;
  for (const [contract, service] of [
    [Pow, powService],
    [Shop, createShop()],
  ]) {
    for (const binding of bindings) {
      const host = new ServiceHost(contract, service);
      const endpoint = host.addEndpoint(
        bindingNamed(binding),
        `${origin}/${contract.name}/${binding}`,
        endpointOptions,
      );
      await host.open();
      onTestFinished(() => host.abort());
      origin = `${scheme}://${new URL(endpoint.address).host}`;
    }
  }
  for (const binding of bindings) {
    const pow = await connect('IPow', binding, `${origin}/${Pow.name}/${binding}`);
    const shop = await connect('IShop', binding, `${origin}/${Shop.name}/${binding}`);
    expect([await pow.call('POW', 2, 3), await shop.call('AddInt', 2, 3)]).toEqual([8, 5]);
  }
}

const webBindings = ['basic-http', 'binary-http', 'websocket-binary'];

test('hosts share a net.tcp port by path', () => callThroughOnePort('net.tcp', ['net-tcp']));

test('hosts share a port by path, HTTP and WebSocket together', () => callThroughOnePort('http', webBindings));

test.each([
  ['node:http', () => listening(createServer((_, response) => response.end()))],
  ['Express', () => listening(createServer(express().use(express.text({ type: '*/*' }))))],
  [
    'Fastify',
    async () => {
      const app = fastify({ forceCloseConnections: true });
      onTestFinished(() => app.close());
      await app.listen({ host: '127.0.0.1', port: 0 });
      return app.server;
    },
  ],
])('endpoints mounted in %s', async (_, start) => callThroughOnePort('http', webBindings, { mount: await start() }));

async function opened(host) {
  onTestFinished(() => host.abort());
  await host.open();
}

test.each(allBindings)('%s: contracts share an address, and the paths below it', async (name) => {
  const binding = bindingNamed(name);
  const at = `${name === 'net-tcp' ? 'net.tcp' : 'http'}://127.0.0.1:0/service`;
  const host = new ServiceHost(Pow, powService);
  const endpoint = host.addEndpoint(binding, at, { addressFilter: 'prefix' });
  host.addEndpoint(binding, at, { contract: Shop, service: createShop() });
  await opened(host);
  const pow = await connect('IPow', name, `${endpoint.address}/north/7`);
  const shop = await connect('IShop', name, endpoint.address);
  expect([await pow.call('POW', 2, 3), await shop.call('AddInt', 2, 3)]).toEqual([8, 5]);
});

test("a handler sees the client's HTTP request, and authorize's status reaches the client", async () => {
  const requests = [];
  const authorize = (context) => {
    if (requests.push(context.httpRequest) === 1) return true;
    context.replyHttpStatus = 503;
    return false;
  };
  const { address } = await openHost('basic-http', Pow, powService, { host: { authorize } });
  const pow = await connect('IPow', 'basic-http', `${address}?tenant=7`);
  expect(await pow.call('POW', 2, 3)).toBe(8);
  expect(requests[0]).toMatchObject({ method: 'POST', path: '/service', query: 'tenant=7' });
  expect(requests[0].rawHeaders).toContain('SOAPAction');
  await expect(pow.call('POW', 2, 3)).rejects.toMatchObject({ exception: 'ServerTooBusyException' });
});

// As IVerifyWebSockets does in the service of dotnet/wcf's scenario tests.
test('the open notification runs on the instance of its session, before the first call', async () => {
  const operations = { opened: operation({ action: CONNECTION_OPENED_ACTION, oneWay: true }) };
  const Notified = serviceContract({ name: 'INotified', extends: Pow, operations });
  const service = perSession(() => {
    let notifications = 0;
    return { opened: () => void notifications++, pow: () => notifications };
  });
  const binding = { createNotificationOnConnection: true };
  const { address } = await openHost('websocket-binary', Notified, service, { binding });
  expect(await (await connect('IPow', 'websocket-binary', address)).call('POW', 2, 3)).toBe(1);
});

test('a compressing net.tcp host serves plain and compressed sessions', async () => {
  const { address } = await openHost('net-tcp-gzip', Pow, powService);
  for (const binding of ['net-tcp', 'net-tcp-gzip']) {
    expect(await (await connect('IPow', binding, address)).call('POW', 2, 3)).toBe(8);
  }
});
