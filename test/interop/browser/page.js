import { ChannelFactory } from 'channel-factory';
import { basicHttpBinding, wsHttpBinding } from 'channel-factory/http';
import { webSocketBinding } from 'channel-factory/websocket';
import { Sampler, sample } from './sampler.js';

const bindings = { basicHttpBinding, wsHttpBinding, webSocketBinding };

globalThis.call = async ({ name, options, address, credentials, operation }) => {
  const factory = new ChannelFactory(Sampler, bindings[name](options), address, { credentials });
  try {
    return { result: await factory.createChannel()[operation](...(operation === 'echo' ? [sample] : [])) };
  } catch ({ code, message }) {
    return { code, message };
  } finally {
    await factory.close();
  }
};
