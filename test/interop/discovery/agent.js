// Our library inside a test's network namespace. Each line of input is [command, ...arguments], and gets one line back.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { networkInterfaces } from 'node:os';
import { createInterface } from 'node:readline';
import { ServiceHost } from 'channel-factory';
import * as discovery from 'channel-factory/discovery';
import { wsHttpBinding } from 'channel-factory/http';
import { netTcpBinding } from 'channel-factory/tcp';
import { Pow } from '../../../examples/pow/contract.js';

if (Object.keys(networkInterfaces()).sort().join() !== 'island,lo') {
  throw new Error('This program multicasts, so it runs only in a namespace that network.js has made.');
}

const { DiscoveryClient, makeDiscoverable, udpDiscovery } = discovery;
const tcp = netTcpBinding({ security: 'none' });
const bindingFor = (address) => (address.startsWith('http:') ? wsHttpBinding({ security: 'none' }) : tcp);
const events = [];
const note = (kind) => (endpoint) => events.push({ kind, ...endpoint });
const handlers = { onHello: note('Hello'), onBye: note('Bye') };
const onIgnored = ({ message }) => events.push({ kind: 'ignored', message });
const via = (options) => udpDiscovery({ ...options, onIgnored });
let publication, host, channel;

async function open(service, binding, address) {
  service.addEndpoint(binding, address);
  await service.open();
  return service;
}

const commands = {
  events: () => events,
  find: (where, criteria) => new DiscoveryClient(via(where)).find({ durationMs: 20_000, maxResults: 1, ...criteria }),
  resolve: (where, address) => new DiscoveryClient(via(where)).resolve(address, { durationMs: 20_000 }),
  listen: (where) => discovery.listenForAnnouncements(via(where), handlers),
  async publish(where, endpoints, { announces = true } = {}) {
    publication = await makeDiscoverable(endpoints ?? host, {
      answerOn: via(where),
      announceTo: announces ? [via(where)] : [],
    });
  },
  async withdraw() {
    await publication.close();
    await host?.close();
  },
  async serve(address) {
    host = await open(new ServiceHost(Pow, { pow: (x, y) => x ** y }), tcp, address);
    return host.endpoints[0].address;
  },
  async pow(where, x, y) {
    channel ??= (await discovery.discoverFactory(Pow, tcp, via(where), { durationMs: 20_000 })).createChannel();
    return channel.pow(x, y);
  },
  async proxy(address) {
    const service = discovery.discoveryProxyService(handlers);
    const interceptors = [(call, next) => next().then((reply) => (events.push({ kind: 'answer', ...reply }), reply))];
    const proxy = await open(
      new ServiceHost(discovery.DiscoveryProxy, service, { interceptors }),
      bindingFor(address),
      address,
    );
    await service.listenOn(via());
    return proxy.endpoints[0].address;
  },
  /** Joins the group with a bare socket, and notes what comes. */
  async overhear() {
    const socket = createSocket({ type: 'udp4', reuseAddr: true });
    await once(socket.bind(3702), 'listening');
    socket.addMembership('239.255.255.250');
    socket.on('message', (bytes) => events.push({ kind: 'datagram', xml: String(bytes) }));
  },
  /** A web server that notes who comes, as a device's clients do once they have found it. */
  async expectVisitors(address) {
    const server = createServer(({ url }, response) => (events.push({ kind: 'visit', url }), response.end('<a/>')));
    await once(server.listen(0, address), 'listening');
    return `http://${address}:${server.address().port}`;
  },
};

console.log('ready');
for await (const line of createInterface({ input: process.stdin })) {
  const [command, ...args] = JSON.parse(line);
  console.log(JSON.stringify((await commands[command](...args)) ?? null));
}
process.exit(0);
