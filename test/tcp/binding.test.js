import { ChannelFactory, customBinding, operation, param, serviceContract, ServiceHost, t } from 'channel-factory';
import { netTcpBinding, tcpTransport } from 'channel-factory/tcp';
import { describe, expect, it, onTestFinished } from 'vitest';

const Echo = serviceContract({
  name: 'IEcho',
  operations: { echo: operation({ params: [param('text', t.string)], returns: t.string }) },
});
const bindingOf = (options) => netTcpBinding({ security: 'none', ...options });

async function serve(options, address = 'net.tcp://localhost:0/echo', echo = (text) => text) {
  const host = new ServiceHost(Echo, { echo }, { onWarning() {} });
  const endpoint = host.addEndpoint(bindingOf(options), address);
  await host.open();
  onTestFinished(() => host.abort());
  return { host, address: endpoint.address };
}

function channelTo(address, options) {
  const factory = new ChannelFactory(Echo, bindingOf(options), address);
  onTestFinished(() => factory.abort());
  return factory.createChannel();
}

describe('netTcpBinding', () => {
  it.each([
    {},
    { encoding: 'text' },
    { compression: 'gzip' },
    { transferMode: 'streamed' },
    { transferMode: 'streamedRequest' },
    { transferMode: 'streamedResponse' },
  ])('carries small and large calls at once with %j', async (options) => {
    const channel = channelTo((await serve(options)).address, options);
    const texts = Array.from({ length: 40 }, (_, index) => `${index}é`.repeat(index % 10 === 0 ? 100_000 : index));
    const replies = await Promise.all(texts.map((text) => channel.echo(text)));
    expect(replies.map((reply, index) => reply === texts[index])).not.toContain(false);
  });

  it.each([
    [{ encoding: 'text' }, 'encoding'],
    [{ transferMode: 'streamed' }, "transferMode: 'buffered'"],
    [{ security: { mode: 'transport', clientCredential: 'none' } }, "'none' for an unsecured service"],
  ])('names the mismatch of a client with %j', async (options, advice) => {
    const failure = { code: 'BINDING_MISMATCH', message: expect.stringContaining(advice) };
    await expect(channelTo((await serve()).address, options).echo('a')).rejects.toMatchObject(failure);
  });

  it.each(['buffered', 'streamed'])('finds a host that was restarted (%s)', async (transferMode) => {
    const { host, address } = await serve({ transferMode });
    const channel = channelTo(address, { transferMode });
    await channel.echo('before');
    await host.close();
    await expect(channel.echo('between')).rejects.toMatchObject({ code: 'ENDPOINT_NOT_FOUND' });
    await serve({ transferMode }, address);
    expect(await channel.echo('after')).toBe('after');
  });

  it('lets two hosts share a port, and one close without the other', async () => {
    const first = await serve();
    const second = await serve({}, new URL('/loud', first.address).href, (text) => text.toUpperCase());
    const channel = channelTo(second.address);
    expect([await channelTo(first.address).echo('a'), await channel.echo('a')]).toEqual(['a', 'A']);
    await first.host.close();
    expect(await channel.echo('b')).toBe('B');
  });

  it('serves the next call after a message that was too large', async () => {
    const channel = channelTo((await serve({ maxMessageBytes: 2048 })).address);
    await expect(channel.echo('x'.repeat(5 << 20))).rejects.toMatchObject({ code: 'QUOTA_EXCEEDED' });
    expect(await channel.echo('small')).toBe('small');
  });

  it('has no default for security', () => {
    expect(() => netTcpBinding()).toThrow('needs the option "security"');
  });

  it("refuses a transport whose transfer mode is not the binding's", async () => {
    const host = new ServiceHost(Echo, { echo: (text) => text });
    const binding = customBinding({ transport: tcpTransport(), encoding: 'binary', transferMode: 'streamed' });
    host.addEndpoint(binding, 'net.tcp://localhost:0/echo');
    await expect(host.open()).rejects.toThrow("tcpTransport({ transferMode: 'streamed' })");
  });
});
