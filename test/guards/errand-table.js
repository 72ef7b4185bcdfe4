// Every public hook that is called outside a plain call. `run(hook, keep)` does the work that calls it, and must come to
// `outcome` however the hook fails. What it gives to `keep` is closed afterwards.
import { createSocket } from 'node:dgram';
import { ChannelFactory, ServiceHost, serviceContract, t, withTextOptions } from 'channel-factory';
import { parseConfig } from 'channel-factory/config';
import {
  DiscoveryClient,
  DiscoveryProxy,
  discoverFactory,
  discoveryProxyService,
  makeDiscoverable,
  managedDiscovery,
  udpDiscovery,
} from 'channel-factory/discovery';
import { basicHttpBinding } from 'channel-factory/http';
import { memoryBinding } from 'channel-factory/memory';
import { Router, routingService } from 'channel-factory/routing';
import { importWsdl } from 'channel-factory/wsdl';
import { takes, transports } from '../support/hosting.js';

const operations = { next: takes({ n: t.int }, t.int) };
const Contract = serviceContract({ name: 'I', operations });
const Calling = serviceContract({
  name: 'I',
  operations,
  callbacks: { next: takes({ n: t.int }, t.int, { name: 'Back' }) },
});
const service = { next: (n) => n + 1 };
const binding = memoryBinding({ sendTimeoutMs: 700 });
const codeOf = (error) => error.code;

async function open(keep, contract, implementation, options, via = binding, address = transports.memory.address()) {
  const host = keep(new ServiceHost(contract, implementation, { onError() {}, onWarning() {}, ...options }));
  const endpoint = host.addEndpoint(via, address);
  await host.open();
  return { host, binding: via, address: endpoint.address };
}

function call(keep, { address }, contract = Contract, options = {}, callbacks = undefined) {
  const factory = keep(new ChannelFactory(contract, memoryBinding(), address, options));
  return factory.createChannel({ callbacks }).next(1).catch(codeOf);
}

async function routed(keep, routeTo, options) {
  const { address } = await open(keep, Contract, service);
  return call(keep, await open(keep, Router, routingService([routeTo({ binding, address })], options)));
}

async function calledBack(keep, hostOptions, options, callbacks = service) {
  const calling = { next: (n, { callback }) => callback.next(n) };
  return call(keep, await open(keep, Calling, calling, hostOptions), Calling, options, callbacks);
}

/** A proxy that has been told of one service. */
async function announced(keep, options) {
  const proxy = await open(keep, DiscoveryProxy, discoveryProxyService(options));
  const discovery = managedDiscovery(binding, proxy.address);
  const publication = keep(
    await makeDiscoverable((await open(keep, Contract, service)).host, { announceTo: [discovery] }),
  );
  const count = async (criteria) => (await new DiscoveryClient(discovery).find(criteria)).length;
  return { discovery, publication, count };
}

/** A call over HTTP, with these text options on the client's binding and on the host's. */
async function rewritten(keep, ofClient, ofHost) {
  const via = (options) => withTextOptions(basicHttpBinding(), options);
  const { address } = await open(keep, Contract, service, {}, via(ofHost), transports.http.address());
  return keep(new ChannelFactory(Contract, via(ofClient), address))
    .createChannel()
    .next(1)
    .catch(codeOf);
}

async function imported(keep, options) {
  const { address } = await open(
    keep,
    Contract,
    service,
    { metadata: true },
    basicHttpBinding(),
    transports.http.address(),
  );
  const { contracts } = await importWsdl([`${address}?wsdl`], options);
  return contracts.length === 1;
}

const CONFIG = `<system.serviceModel>
  <bindings><basicHttpBinding><binding maxBufferPoolSize="1" /></basicHttpBinding></bindings><client>
  <endpoint name="A" address="http://127.0.0.1:1/a" binding="basicHttpBinding" contract="I" /></client></system.serviceModel>`;

export const errands = [
  {
    name: 'callbackInterceptors of a host',
    run: (hook, keep) => calledBack(keep, { callbackInterceptors: [hook] }),
    outcome: 'FAULT',
  },
  {
    name: 'callbackInterceptors of a client',
    run: (hook, keep) => calledBack(keep, {}, { callbackInterceptors: [hook], onError() {} }),
    outcome: 'FAULT',
  },
  {
    name: 'onError of a client',
    run: (onError, keep) => calledBack(keep, {}, { onError }, { next: () => Promise.reject(new Error('A slip.')) }),
    outcome: 'FAULT',
  },
  {
    name: 'onWarning of a client',
    async run(onWarning, keep) {
      const Silent = serviceContract({ name: 'I', operations: { next: takes({ n: t.int }) } });
      return call(keep, await open(keep, Silent, { next() {} }), Contract, { onWarning });
    },
    outcome: 0,
  },
  {
    name: 'afterWrite of a client',
    run: (afterWrite, keep) => rewritten(keep, { afterWrite }, {}),
    outcome: 'INVALID_VALUE',
  },
  {
    name: 'beforeRead of a client',
    run: (beforeRead, keep) => rewritten(keep, { beforeRead }, {}),
    outcome: 'PROTOCOL_ERROR',
  },
  {
    name: 'afterWrite of a host',
    run: (afterWrite, keep) => rewritten(keep, {}, { afterWrite }),
    outcome: 'PROTOCOL_ERROR',
  },
  {
    name: 'beforeRead of a host',
    run: (beforeRead, keep) => rewritten(keep, {}, { beforeRead }),
    outcome: 'PROTOCOL_ERROR',
  },
  { name: 'match', run: (match, keep) => routed(keep, (to) => ({ match, to })), outcome: 'FAULT' },
  {
    name: 'onTargetError',
    run: (onTargetError, keep) =>
      routed(
        keep,
        (to) => ({ to: { ...to, address: `${to.address}/gone`, binding: memoryBinding() }, backups: [to] }),
        { onTargetError },
      ),
    outcome: 2,
  },
  { name: 'onHello', run: async (onHello, keep) => (await announced(keep, { onHello })).count(), outcome: 1 },
  {
    name: 'onBye',
    async run(onBye, keep) {
      const { publication, count } = await announced(keep, { onBye });
      await publication.close();
      return count();
    },
    outcome: 0,
  },
  { name: 'onFound', run: async (onFound, keep) => (await announced(keep)).count({ onFound }), outcome: 1 },
  { name: 'accept, of a proxy', run: async (accept, keep) => (await announced(keep, { accept })).count(), outcome: 0 },
  {
    name: 'accept, of discoverFactory',
    run: async (accept, keep) =>
      discoverFactory(Contract, binding, (await announced(keep)).discovery, { accept }).catch(codeOf),
    outcome: 'ENDPOINT_NOT_FOUND',
  },
  {
    name: 'onIgnored',
    async run(onIgnored, keep) {
      const listener = keep(
        await discoveryProxyService().listenOn(udpDiscovery({ address: 'soap.udp://127.0.0.1:0', onIgnored })),
      );
      keep(createSocket('udp4')).send('no XML', Number(new URL(listener.address).port), '127.0.0.1');
    },
  },
  { name: 'onProgress', run: (onProgress, keep) => imported(keep, { onProgress }), outcome: true },
  {
    name: 'onNotice',
    run: async (onNotice, keep) => keep(parseConfig(CONFIG, { onNotice }).createChannelFactory(Contract, 'A')).address,
    outcome: 'http://127.0.0.1:1/a',
  },
];
