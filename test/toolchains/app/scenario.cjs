// What every toolchain must be able to do. It is given the package, so that each tool loads that in its own way.
const credentials = { userName: 'ada', domain: 'TEST', password: 'a good password' };

function same(what, actual, expected) {
  if (actual !== expected) throw new Error(`${what}: ${actual} is not ${expected}.`);
}

async function* zeros(kib) {
  for (let sent = 0; sent < kib; sent++) yield new Uint8Array(1024);
}

async function lengthOf(stream) {
  let length = 0;
  for await (const piece of stream) length += piece.length;
  return length;
}

module.exports = function scenario({ core, http, tcp, websocket, routing, durable, wsdl }) {
  const { ChannelFactory, FaultError, ServiceHost, ServiceModelError, isFault } = core;
  const { operation, param, serviceContract, t } = core;
  const { ca, cert, key } = JSON.parse(process.env.CERTIFICATES);
  const Service = serviceContract({
    name: 'IService',
    operations: {
      pow: operation({ params: [param('x', t.double), param('y', t.double)], returns: t.double }),
      echo: operation({ params: [param('data', t.bytes)], returns: t.bytes }),
      refuse: operation({ faults: [t.int] }),
      count: operation({ params: [param('data', t.stream)], returns: t.int }),
    },
  });
  const handlers = {
    pow: (x, y) => x ** y,
    echo: (data) => data,
    refuse() {
      throw new FaultError('No', { type: t.int, detail: 7 });
    },
    count: lengthOf,
  };
  const secure = (mode, clientCredential) => ({ security: { mode, clientCredential } });
  const ways = {
    http: ['http', http.basicHttpBinding()],
    httpStreamed: ['http', http.basicHttpBinding({ transferMode: 'streamed' })],
    httpNtlm: ['http', http.basicHttpBinding(secure('transportCredentialOnly', 'ntlm'))],
    https: ['https', http.wsHttpBinding(secure('transportWithMessageCredential', 'userName'))],
    tcp: ['net.tcp', tcp.netTcpBinding({ security: 'none' })],
    tcpStreamed: ['net.tcp', tcp.netTcpBinding({ security: 'none', transferMode: 'streamed' })],
    tcpNtlm: ['net.tcp', tcp.netTcpBinding(secure('transport', 'windows'))],
    tcpTls: ['net.tcp', tcp.netTcpBinding(secure('transport', 'none'))],
    ws: ['ws', websocket.webSocketBinding()],
    wss: ['wss', websocket.webSocketBinding(secure('transport', 'none'))],
  };
  const needsPassword = (name) => /Ntlm|https/.test(name);
  const needsTls = (name) => /Tls|https|wss/.test(name);

  /** Hosts the service in every way, and gives the addresses by name. */
  async function serve() {
    const hosts = [];
    const addresses = {};
    for (const [name, [scheme, binding]] of Object.entries(ways)) {
      const host = new ServiceHost(Service, handlers, {
        metadata: name === 'http',
        ...(/Ntlm/.test(name) && { passwordOf: () => credentials.password }),
        ...(name === 'https' && {
          authenticate: ({ userName, password }) =>
            password === credentials.password ? { name: userName } : undefined,
        }),
        ...(needsTls(name) && { tls: { cert, key } }),
      });
      const fromJsdom = name === 'ws' ? { allowedOrigins: ['http://localhost'] } : {};
      const endpoint = host.addEndpoint(binding, `${scheme}://localhost:0/${name}`, fromJsdom);
      await host.open();
      hosts.push(host);
      addresses[name] = endpoint.address;
    }
    return { addresses, close: () => Promise.all(hosts.map((host) => host.close())) };
  }

  /** Gives `use` a factory for each way, and reports all the ways that fail. */
  async function withFactories(addresses, use) {
    const failures = [];
    for (const [name, [, binding]] of Object.entries(ways)) {
      const factory = new ChannelFactory(Service, binding, addresses[name], {
        ...(needsPassword(name) && { credentials }),
        ...(needsTls(name) && { tls: { ca } }),
      });
      try {
        await use(factory);
        await factory.close();
      } catch (error) {
        failures.push(`${name}: ${error.stack}`);
        factory.abort();
      }
    }
    if (failures.length > 0) throw new Error(failures.join('\n'));
  }

  const call = (addresses) =>
    withFactories(addresses, async (factory) => {
      const channel = factory.createChannel();
      same('A call', await channel.pow(2, 3), 8);
      same('Bytes', (await channel.echo(Buffer.alloc(200_000, 7)))[199_999], 7);
      same('A fault', await channel.refuse().catch((error) => isFault(error, t.int) && error.detail), 7);
      same('A stream', await channel.count(zeros(200)), 204_800);
    });

  /** The host must be in another process. */
  const callBlocking = (addresses) =>
    withFactories(addresses, (factory) => same('A blocking call', factory.createSyncChannel().pow(2, 4), 16));

  /** The features that load further code or packages at their first use. */
  async function useExtras(addresses) {
    const to = { binding: ways.tcp[1], address: addresses.tcp };
    const router = new ServiceHost(routing.Router, routing.routingService([{ match: { xpath: 'sm:body()' }, to }]));
    const front = router.addEndpoint(ways.http[1], 'http://localhost:0/router');
    await router.open();
    const factory = new ChannelFactory(Service, front.binding, front.address);
    same('A routed call', await factory.createChannel().pow(2, 5), 32);
    await factory.close();
    await router.close();

    same('An import', (await wsdl.importWsdl(`${addresses.http}?wsdl`)).contracts.length, 1);

    const refusalOf = (error) => error instanceof ServiceModelError && /redis|koffi/.exec(error.message)?.[0];
    const store = durable.redisStore({ url: 'redis://localhost:1' });
    same('An absent redis', await store.get('key').catch(refusalOf), 'redis');
    const options = { credentials: { ...credentials, allowNtlm: false } };
    const kerberos = new ChannelFactory(Service, ways.tcpNtlm[1], addresses.tcpNtlm, options);
    same('An absent koffi', await kerberos.createChannel().pow(2, 3).catch(refusalOf), 'koffi');
    kerberos.abort();
  }

  /** Is both host and client. */
  async function run() {
    const { addresses, close } = await serve();
    try {
      await call(addresses);
      await useExtras(addresses);
    } finally {
      await close();
    }
    await withFactories(addresses, async (factory) => {
      same(
        'A closed port',
        await factory
          .createChannel()
          .pow(2, 3)
          .catch(({ code }) => code),
        'ENDPOINT_NOT_FOUND',
      );
    });
    return 'passed';
  }

  return { serve, call, callBlocking, run };
};
