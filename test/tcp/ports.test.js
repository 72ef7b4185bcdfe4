import { networkInterfaces } from 'node:os';
import { describe, expect, it } from 'vitest';
import { bytes, dial, dialSession, fault, preamble, startHost, startRawHost } from './support.js';

const hasIpv6 = Object.values(networkInterfaces())
  .flat()
  .some(({ address }) => address === '::1');
const sibling = ({ address }, path) => ({ address: new URL(path, address).href });

describe('a port', () => {
  it('is shared by path alone', async () => {
    const first = await startHost();
    const second = await startHost(sibling(first, '/Other/Café'));
    const client = (await dial(first.address)).send(preamble('net.tcp://forwarded.test:1/OTHER/caf%C3%89/?x=1'));
    expect(await client.read(1)).toEqual(bytes('0b'));
    expect([first.accepted.items.length, second.accepted.items.length]).toEqual([0, 1]);
  });

  it('is found by endpoints that open at the same moment, and is free at once after the last', async () => {
    const probe = await startHost();
    await probe.listener.close();
    const [a, b] = await Promise.all(['/a', '/b'].map((path) => startHost(sibling(probe, path))));
    await a.listener.close();
    expect(await (await dial(a.address)).send(preamble(a.address)).read()).toEqual(fault('EndpointNotFound'));
    await dialSession(b);
    await b.listener.close();
    await expect(dial(b.address)).rejects.toMatchObject({ code: 'ECONNREFUSED' });
  });

  it('stops listening when all its endpoints drain, while their sessions go on', async () => {
    const first = await startHost();
    const second = await startHost(sibling(first, '/second'));
    const { client, inbox } = await dialSession(first);
    first.listener.drain();
    expect(await (await dial(first.address)).send(preamble(first.address)).read()).toEqual(
      fault('EndpointUnavailable'),
    );
    second.listener.drain();
    await expect(dial(first.address)).rejects.toMatchObject({ code: 'ECONNREFUSED' });
    client.send(7);
    expect(await inbox.next()).toBe('ended');
  });

  it('on localhost answers each loopback address that the machine has', async () => {
    const { address } = await startHost({ address: 'net.tcp://localhost:0/service' });
    for (const ip of hasIpv6 ? ['127.0.0.1', '::1'] : ['127.0.0.1']) {
      expect(await (await dial(address, ip)).send(preamble(address)).read(1)).toEqual(bytes('0b'));
    }
  });

  it('refuses a path or a port that is taken', async () => {
    const failure = (text) => ({ code: 'LISTEN_FAILED', message: expect.stringContaining(text) });
    const host = await startHost();
    await expect(startHost(sibling(host, '/SERVICE/'))).rejects.toMatchObject(failure('already has that path'));
    await expect(startHost(sibling(await startRawHost(), '/a'))).rejects.toMatchObject(failure('in use'));
    await dialSession(host);
  });
});
