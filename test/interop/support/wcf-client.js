import { ServiceHost } from 'channel-factory';
import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { bindingNamed } from '../../captures/support/bindings.js';
import { buildDotnet } from './csharp.js';

export const httpBindings = ['basic-http', 'soap12-http', 'ws-http', 'binary-http'];
export const duplexBindings = ['net-tcp', 'websocket-binary', 'websocket-text'];
export const allBindings = [...httpBindings, ...duplexBindings];

const schemes = { net: 'net.tcp', websocket: 'ws' };

/** Opens one of our hosts for the rest of the test. The binding is named as in the recordings. */
export async function openHost(binding, contract, service, { binding: bindingOptions, host: hostOptions } = {}) {
  const host = new ServiceHost(contract, service, hostOptions);
  const scheme = schemes[binding.split('-')[0]] ?? 'http';
  const endpoint = host.addEndpoint(bindingNamed(binding, bindingOptions), `${scheme}://127.0.0.1:0/service`);
  await host.open();
  onTestFinished(() => host.abort());
  return { host, address: endpoint.address };
}

/**
 * Runs Microsoft's client for the tests of a file. Gives a function that makes a channel there, with the methods of
 * RemoteChannel.cs. A .NET exception becomes an error with `exception`, `inner`, `codes` and `detail`.
 */
export function useWcfClient() {
  let peer;
  let channels = 0;
  beforeAll(async () => {
    peer = await (await buildDotnet(new URL('../wcf-client/', import.meta.url))).start();
  });
  afterAll(() => peer?.stop());

  return async function connect(contract, binding, address, { via = address } = {}) {
    const channel = ++channels;
    async function ask(method, ...args) {
      const { result, error } = await peer.ask({ channel, method, args });
      if (error)
        throw Object.assign(new Error(`${error.exception}: ${error.message}`), error, { reason: error.message });
      return result;
    }
    await ask('Create', contract, binding, address, via);
    onTestFinished(() => ask('Abort'));
    return {
      call: (operation, ...args) => ask('Call', operation, args),
      callAtOnce: (operation, calls) => ask('CallAtOnce', operation, calls),
      callWithHeader: ({ name, value, mustUnderstand = false }, operation, ...args) =>
        ask('CallWithHeader', name, value, mustUnderstand, operation, args),
      nextCallback: () => ask('NextCallback'),
      state: () => ask('State'),
      close: () => ask('Close'),
      abort: () => ask('Abort'),
      renew: () => ask('Renew'),
    };
  };
}
