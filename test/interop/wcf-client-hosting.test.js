// Microsoft's WCF client reaches endpoints that share a port: with each other, and with a web application.
import { once } from 'node:events';
import { createServer } from 'node:http';
import express from 'express';
import fastify from 'fastify';
import { ServiceHost } from 'channel-factory';
import { expect, onTestFinished, test } from 'vitest';
import { bindingNamed } from '../captures/support/bindings.js';
import { Pow, Shop } from '../captures/support/contracts.js';
import { createShop, powService } from '../captures/support/services.js';
import { useWcfClient } from './support/wcf-client.js';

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
