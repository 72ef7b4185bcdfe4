import { ChannelFactory, ServiceHost, operation, serviceContract, t } from 'channel-factory';
import { basicHttpBinding } from 'channel-factory/http';
import { netTcpBinding } from 'channel-factory/tcp';
import { webSocketBinding } from 'channel-factory/websocket';
import { expect, onTestFinished, test } from 'vitest';
import { lengthOf } from '../http/support.js';

const Files = serviceContract({
  name: 'IFiles',
  operations: { down: operation({ returns: t.stream }), ping: operation({ returns: t.int }) },
});

async function* stalling() {
  yield new Uint8Array(200_000);
  await new Promise(() => {});
}

test.each([
  ['http', basicHttpBinding],
  ['ws', webSocketBinding],
  ['net.tcp', netTcpBinding],
])('a host on %s gives up a stream that stalls, however patient its caller', async (scheme, binding) => {
  const options = { transferMode: 'streamed', security: 'none' };
  const host = new ServiceHost(Files, { down: stalling, ping: () => 1 }, { maxConcurrentCalls: 1, onError() {} });
  const endpoint = host.addEndpoint(binding({ ...options, sendTimeoutMs: 400 }), `${scheme}://127.0.0.1:0/files`);
  onTestFinished(() => host.abort());
  await host.open();
  const factory = new ChannelFactory(Files, binding(options), endpoint.address);
  onTestFinished(() => factory.abort());
  await expect(factory.createChannel().down().then(lengthOf)).rejects.toMatchObject({ code: 'CONNECTION_LOST' });
  expect(await factory.createChannel().ping()).toBe(1);
});
