import { ChannelFactory, clientChannel, t, typed, withOptions } from 'channel-factory';
import { basicHttpBinding } from 'channel-factory/http';
import { webSocketBinding } from 'channel-factory/websocket';
import { echoes } from './echoes.js';

const stamping = {
  createClient: () => ({ sending: (message) => (message.http = { headers: { 'x-stamp': 'seen' } }), received() {} }),
};
const bindings = {
  basicHttpBinding,
  webSocketBinding,
  hookedBinding: () => ({ ...basicHttpBinding(), protocol: stamping }),
};

Object.assign(globalThis, { clientChannel, echoes, t, withOptions });

/** Sets `factory`, `channel` and `value` for the test's code. */
globalThis.connect = ({ echo, name, options, address, credentials }) => {
  const { contract, value } = echoes[echo];
  globalThis.factory = new ChannelFactory(contract, bindings[name](options), address, { credentials });
  globalThis.channel = globalThis.factory.createChannel();
  globalThis.value = echo === 'knownDataSet' ? typed(t.dataSet, value) : value;
};

globalThis.outcomeOf = (call) =>
  call.then(
    (result) => ({ result }),
    ({ code, message }) => ({ code, message }),
  );
