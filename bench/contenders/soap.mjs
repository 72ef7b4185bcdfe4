// node-soap, document/literal wrapped. Tuning: keep-alive, no chunked replies, no redirect or proxy layer.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { Agent, createServer } from 'node:http';
import { fileURLToPath } from 'node:url';
import soap from 'soap';
import { HOST, service } from '../lib/data.mjs';

const wsdl = fileURLToPath(new URL('../schema/bench.wsdl', import.meta.url));
const toWire = (orders) => orders.map((o) => ({ ...o, placed: o.placed.toISOString() }));

export async function serve(port) {
  const server = createServer({ keepAliveTimeout: 0 });
  const BenchPort = {
    Pow: ({ x, y }) => ({ result: service.pow(x, y) }),
    EchoOrders: ({ orders }) => ({ orders: toWire(service.echoOrders(orders)) }),
  };
  await new Promise((resolve, reject) =>
    soap.listen(server, {
      path: '/bench',
      services: { BenchService: { BenchPort } },
      xml: readFileSync(wsdl, 'utf8'),
      enableChunkedEncoding: false,
      callback: (error) => (error ? reject(error) : resolve()),
    }),
  );
  await once(server.listen(port, HOST), 'listening');
}

export async function connect(port) {
  const client = await soap.createClientAsync(wsdl, { endpoint: `http://${HOST}:${port}/bench` });
  const httpAgent = new Agent({ keepAlive: true });
  const options = () => ({ httpAgent, forever: true, maxRedirects: 0, proxy: false });
  return {
    pow: async (x, y) => (await client.PowAsync({ x, y }, options()))[0].result,
    echoOrders: async (orders) => (await client.EchoOrdersAsync({ orders: toWire(orders) }, options()))[0].orders,
    close: () => httpAgent.destroy(),
  };
}
