import { onTestFinished } from 'vitest';
import { ChannelFactory, ServiceHost, operation, param } from 'channel-factory';
import { basicHttpBinding } from 'channel-factory/http';
import { memoryBinding } from 'channel-factory/memory';
import { netTcpBinding } from 'channel-factory/tcp';
import { webSocketBinding } from 'channel-factory/websocket';

/** By name: a free address, and the function that makes the binding. */
export const transports = {
  http: { address: () => 'http://127.0.0.1:0/service', binding: basicHttpBinding },
  tcp: {
    address: () => 'net.tcp://127.0.0.1:0/service',
    binding: (options) => netTcpBinding({ security: 'none', ...options }),
  },
  websocket: { address: () => 'ws://127.0.0.1:0/service', binding: webSocketBinding },
  memory: { address: () => `memory://${crypto.randomUUID()}`, binding: memoryBinding },
};

/** An operation from its parameters' types by name. */
export const takes = (types, returns, rest) =>
  operation({ params: Object.entries(types).map(([name, type]) => param(name, type)), returns, ...rest });

/** A promise with its `resolve`. */
export function gate() {
  let open;
  const opened = new Promise((resolve) => (open = resolve));
  return Object.assign(opened, { open });
}

/** Opens a host that lasts for the current test. `errors` and `warnings` collect what it reports. */
export async function serve(contract, service, { transport = 'memory', bindingOptions, address, ...options } = {}) {
  const binding = transports[transport].binding(bindingOptions);
  const errors = [];
  const warnings = [];
  const host = new ServiceHost(contract, service, {
    onError: (error) => errors.push(error),
    onWarning: (warning) => warnings.push(warning),
    ...options,
  });
  const endpoint = host.addEndpoint(binding, address ?? transports[transport].address());
  await host.open();
  onTestFinished(() => host.abort());
  const factoryOf = (factoryOptions, clientContract = contract) => {
    const factory = new ChannelFactory(clientContract, binding, endpoint.address, factoryOptions);
    onTestFinished(() => factory.abort());
    return factory;
  };
  const connect = ({ callbacks, ...factoryOptions } = {}) => factoryOf(factoryOptions).createChannel({ callbacks });
  return { host, binding, address: endpoint.address, errors, warnings, factoryOf, connect };
}
