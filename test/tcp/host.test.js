import { once } from 'node:events';
import { describe, expect, it, vi } from 'vitest';
import { ServiceModelError } from '../../src/errors.js';
import { payloadOf, recording } from './recordings.js';
import {
  budgetOf,
  bytes,
  dial,
  dialSession,
  envelope,
  fault,
  preamble,
  sized,
  startHost,
  streamedPreamble,
  varint,
} from './support.js';

const closedWith = (code, message = '') => ({
  closed: expect.objectContaining({ code, message: expect.stringContaining(message) }),
});

describe("a host, given the recorded bytes of Microsoft's client", () => {
  it.each([
    ['pow/net-tcp', '/pow/net-tcp', {}],
    ['pooled-socket/net-tcp', '/pow/net-tcp', {}],
    ['compression/net-tcp-gzip', '/values/net-tcp-gzip', { contentType: 'application/soap+msbinsession1+gzip' }],
    ['fault-too-large/net-tcp', '/bank/net-tcp', { maxMessageBytes: 2048 }],
  ])('answers %s as CoreWCF did', async (name, path, settings) => {
    const { turns, client: requests, host: replies } = recording(name);
    const answers = replies.filter(([type]) => type === 6).map(payloadOf);
    const connect = (connection) => ({
      received({ body }) {
        expect(requests).toContainEqual(envelope(body));
        connection.send({ body: answers.shift() });
      },
      ended: () => connection.close(),
      closed() {},
    });
    const host = await startHost({ address: `net.tcp://127.0.0.1:0${path}`, acceptor: { connect }, ...settings });
    const client = await dial(host.address);
    for (const { from, data } of turns) {
      if (from === 'client') client.send(data);
      else expect(await client.read(data.length)).toEqual(data);
    }
  });

  it('answers a wrong path with the fault that CoreWCF sent', async () => {
    const { client, host } = recording('fault-wrong-path/net-tcp');
    const answer = await (await dial((await startHost()).address)).send(client[0]).read();
    expect(answer).toEqual(host[0].subarray(0, 73));
  });
});

describe('a host refuses', () => {
  const via = 'net.tcp://anywhere/service';
  const upgrade = bytes(9, sized('application/ssl-tls'));
  it.each([
    ['version 2', bytes('000200'), 'UnsupportedVersion'],
    ['a streamed caller', streamedPreamble(via), 'UnsupportedMode'],
    ['simplex mode', preamble(via, { mode: 3 }), 'UnsupportedMode'],
    ['another encoding', preamble(via, { encoding: '0303' }), 'ContentTypeInvalid'],
    ['a path below its own', preamble(`${via}/more`), 'EndpointNotFound'],
    ['a via that is no URL', preamble('???'), 'EndpointNotFound'],
    ['a long via', preamble(via + 'x'.repeat(3000)), 'ViaTooLong'],
    ['an upgrade that it does not have', preamble(via, { rest: upgrade }), 'UpgradeInvalid'],
    ['a message inside the preamble', preamble(via, { rest: envelope('x') }), 'InvalidRecordSequence'],
    ['a TLS greeting', bytes('1603010200'), 'InvalidRecordSequence'],
  ])('%s', async (_name, input, name) => {
    const host = await startHost();
    expect(await (await dial(host.address)).send(input).read()).toEqual(fault(name));
    expect(host.accepted.items).toEqual([]);
  });

  it('HTTP, in HTTP', async () => {
    const response = await fetch((await startHost()).address.replace('net.tcp', 'http'));
    expect([response.status, await response.text()]).toEqual([400, expect.stringContaining('netTcpBinding')]);
  });

  it('a session for which the runtime has no room', async () => {
    const { address } = await startHost({ acceptor: { connect: () => undefined } });
    expect(await (await dial(address)).send(preamble(address)).read()).toEqual(fault('ServerTooBusy'));
  });

  it('a large message so that a caller who writes all of it first can read why', async () => {
    const { client, inbox } = await dialSession(await startHost({ maxMessageBytes: 1000 }));
    await new Promise((resolve) => client.socket.write(envelope(Buffer.alloc(20 << 20)), resolve));
    expect(await client.read()).toEqual(fault('MaxMessageSizeExceededFault'));
    expect(await inbox.next()).toEqual(closedWith('QUOTA_EXCEEDED', 'maxMessageBytes'));
  });

  it('sockets beyond maxConnections, unless a pooled one can make room', async () => {
    const host = await startHost({ maxConnections: 1 });
    const first = await dialSession(host);
    const second = await dial(host.address);
    expect(await second.read()).toEqual(fault('ServerTooBusy'));

    first.client.send(7);
    first.connection.close();
    expect([await first.inbox.next(), await first.inbox.next()]).toEqual(['ended', { closed: undefined }]);
    expect(await (await dial(host.address)).send(preamble(host.address)).read(1)).toEqual(bytes('0b'));
    expect(await first.client.read()).toEqual(bytes(7));
  });

  it('the message that would overdraw its budget, and gets every byte back', async () => {
    const host = await startHost({ buffers: budgetOf(15_000) });
    const [first, second] = [await dialSession(host), await dialSession(host)];
    const start = bytes(6, varint(10_000), Buffer.alloc(9000));
    first.client.send(start);
    await vi.waitFor(() => expect(host.budget.used).toBe(10_000), 20_000);
    expect(await second.client.send(start).read()).toEqual(fault('ServerTooBusy'));
    first.client.socket.destroy();
    expect(await first.inbox.next()).toEqual(closedWith('CONNECTION_LOST'));
    expect(host.budget.used).toBe(0);
  });
});

describe('a host gives up on', () => {
  it.each([
    ['a silent socket', ''],
    ['half a preamble', '00010001'],
  ])('%s', async (_name, input) => {
    const { address } = await startHost({ openTimeoutMs: 30 });
    expect(await (await dial(address)).send(input).read()).toEqual(bytes());
  });

  it('a pooled socket that stays idle', async () => {
    const { client, connection } = await dialSession(await startHost({ receiveTimeoutMs: 30 }));
    connection.close();
    expect(await client.send(7).read()).toEqual(bytes(7));
  });

  it('a message that trickles', async () => {
    const { client, inbox } = await dialSession(await startHost({ sendTimeoutMs: 50 }));
    client.send(6, varint(1 << 20));
    const trickle = setInterval(() => client.send(0), 5);
    expect(await inbox.next().finally(() => clearInterval(trickle))).toEqual(closedWith('TIMEOUT', 'sendTimeoutMs'));
  });

  it('a caller that does not read', async () => {
    const host = await startHost({ sendTimeoutMs: 50 });
    const { connection, inbox } = await dialSession(host);
    const sent = vi.fn();
    connection.send({ body: Buffer.alloc(32 << 20) }, sent);
    expect(host.budget.used).toBeGreaterThan(1 << 20);
    expect(await inbox.next()).toEqual(closedWith('TIMEOUT', 'the peer to read'));
    expect([host.budget.used, sent.mock.calls]).toEqual([0, []]);
  });

  it('a caller that reads nothing while its replies overdraw the budget', async () => {
    const warn = vi.fn();
    const { connection, inbox } = await dialSession(
      await startHost({ buffers: budgetOf(1 << 20), acceptor: { warn } }),
    );
    connection.send({ body: Buffer.alloc(32 << 20) });
    expect(await inbox.next()).toEqual(closedWith('SERVER_TOO_BUSY'));
    expect(warn.mock.calls[0][0].message).toContain('maxBufferedBytes');
  });

  it('a caller that never answers its End', async () => {
    const { connection, inbox } = await dialSession(await startHost({ closeTimeoutMs: 30 }));
    connection.close();
    expect(await inbox.next()).toEqual(closedWith('TIMEOUT', 'closeTimeoutMs'));
  });
});

describe("a host's session", () => {
  it('reads nothing while its replies are backed up', async () => {
    const host = await startHost();
    const { client, connection, inbox } = await dialSession(host);
    connection.send({ body: Buffer.alloc(32 << 20) }, () => inbox.put('sent'));
    await client.send(envelope('next')).read((32 << 20) + 5);
    expect([await inbox.next(), await inbox.next(), host.budget.used]).toEqual(['sent', Buffer.from('next'), 0]);
  });

  it('waits for room in the budget, which a running call may free', async () => {
    const host = await startHost({ buffers: budgetOf(1 << 20) });
    const { client, inbox } = await dialSession(host);
    const body = Buffer.alloc(500_000, 'abc');
    vi.spyOn(host.budget, 'tryReserve').mockReturnValueOnce(false).mockReturnValueOnce(false);
    client.send(envelope(body));
    expect([body.equals(await inbox.next()), host.budget.used]).toEqual([true, 0]);
  });

  it('holds messages back while paused', async () => {
    const host = await startHost();
    const { client, connection, inbox } = await dialSession(host);
    connection.pause();
    client.send(envelope('held'));
    await dialSession(host);
    expect(inbox.items).toEqual([]);
    connection.resume();
    expect(await inbox.next()).toEqual(Buffer.from('held'));
  });

  it('notices, even while paused, that the caller has gone', async () => {
    const { client, connection, inbox } = await dialSession(await startHost());
    connection.pause();
    client.send(envelope('last')).socket.end();
    expect([await inbox.next(), await inbox.next()]).toEqual([Buffer.from('last'), closedWith('CONNECTION_LOST')]);
  });

  it("still replies after the caller's End and the close of its half of the socket", async () => {
    const { client, connection, inbox } = await dialSession(await startHost());
    client.send(7).socket.end();
    expect(await inbox.next()).toBe('ended');
    await dialSession(await startHost());
    connection.send({ body: Buffer.from('late') }, () => connection.close());
    expect(await client.read()).toEqual(bytes(envelope('late'), 7));
    expect(await inbox.next()).toEqual({ closed: undefined });
  });

  it("takes a new preamble that comes in one piece with the caller's End", async () => {
    const host = await startHost();
    const { client, connection } = await dialSession(host);
    connection.close();
    await client.read(1);
    expect(await client.send(7, preamble(host.address), envelope('again')).read(1)).toEqual(bytes('0b'));
    expect(await (await host.accepted.next()).inbox.next()).toEqual(Buffer.from('again'));
  });

  it('passes on the reason for an abort', async () => {
    const { client, connection, inbox } = await dialSession(await startHost());
    connection.abort(new ServiceModelError('QUOTA_EXCEEDED', 'Too large after inflating.'));
    expect(inbox.items).toEqual([]);
    expect(await client.read()).toEqual(fault('MaxMessageSizeExceededFault'));
    expect(inbox.items).toEqual([{ closed: undefined }]);
  });

  it('ends with its listener', async () => {
    const host = await startHost();
    const { client, inbox, peer } = await dialSession(host);
    expect(peer).toEqual({ address: '127.0.0.1', port: client.socket.localPort });
    await Promise.all([host.listener.close(), once(client.socket.resume(), 'close')]);
    expect(await inbox.next()).toEqual(closedWith('CONNECTION_LOST', 'the host was closed'));
  });
});
