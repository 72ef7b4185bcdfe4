import { ChannelFactory, customBinding } from 'channel-factory';
import { basicHttpBinding, wsHttpBinding } from 'channel-factory/http';
import { webSocketBinding, webSocketTransport } from 'channel-factory/websocket';
import { Asker, dataSet, Sampler, sample } from './sampler.js';

const bindings = {
  basicHttpBinding,
  wsHttpBinding,
  webSocketBinding,
  customBinding: () => customBinding({ transport: webSocketTransport(), encoding: 'binary' }),
  copiedBinding: () => ({ ...webSocketBinding(), sendTimeoutMs: 5000 }),
};
const argumentsOf = { echo: [sample], echoSet: [dataSet] };

globalThis.call = async ({ name, options, address, credentials, operation, style = 'createChannel' }) => {
  let factory;
  try {
    factory = new ChannelFactory(Sampler, bindings[name](options), address, { credentials });
    return { result: await factory[style]()[operation](...(argumentsOf[operation] ?? [])) };
  } catch ({ code, message }) {
    return { code, message };
  } finally {
    await factory?.close();
  }
};

globalThis.beAsked = ({ name, address }) =>
  ChannelFactory.createChannel(Asker, bindings[name](), address, { callbacks: { name: () => 'page' } }).ask();
