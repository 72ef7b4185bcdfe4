import { ChannelFactory, clientChannel, t, typed, withOptions } from 'channel-factory';
import { basicHttpBinding } from 'channel-factory/http';
import { webSocketBinding } from 'channel-factory/websocket';
import { echoes } from './echoes.js';

const bindings = { basicHttpBinding, webSocketBinding };

Object.assign(globalThis, { clientChannel, echoes, t, withOptions });

/** Sets `factory`, `channel` and `value` for the test's code. */
globalThis.connect = ({ echo, name, options, address }) => {
  const { contract, value } = echoes[echo];
  globalThis.factory = new ChannelFactory(contract, bindings[name](options), address);
  globalThis.channel = globalThis.factory.createChannel();
  globalThis.value = echo === 'knownDataSet' ? typed(t.dataSet, value) : value;
};

globalThis.outcomeOf = (call) =>
  call.then(
    (result) => ({ result }),
    ({ code, message }) => ({ code, message }),
  );
