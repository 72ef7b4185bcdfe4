import { once } from 'node:events';
import { createServer } from 'node:http';
import { describe, expect, it, onTestFinished } from 'vitest';
import { payloadOf, recording } from './recordings.js';
import { bytes, envelope, fault, preamble, sized, startRawHost, startSession, varint } from './support.js';

/** A session whose preamble a raw host has read. */
async function introduced(settings) {
  const { address, accept } = await startRawHost();
  const session = startSession(address, settings);
  const host = await accept();
  expect(await host.read(preamble(address).length)).toEqual(preamble(address));
  return { ...session, host, address };
}

async function opened(settings) {
  const session = await introduced(settings);
  session.host.send('0b');
  expect(await session.inbox.next()).toBe('opened');
  return session;
}

async function expectFailure(inbox, code, message) {
  expect((await inbox.next()).closed).toMatchObject({ code, message: expect.stringContaining(message) });
}

describe('a client', () => {
  it.each([
    ['pow/net-tcp', {}],
    ['compression/net-tcp-gzip', { contentType: 'application/soap+msbinsession1+gzip' }],
  ])("writes what Microsoft's client wrote in %s, and reads CoreWCF's answers", async (name, settings) => {
    const recorded = recording(name);
    const payloads = (records) => records.filter(([type]) => type === 6).map(payloadOf);
    const { address, accept } = await startRawHost(new URL(recorded.address).pathname);
    const { connection, inbox } = startSession(address, settings);
    for (const body of payloads(recorded.client)) connection.send({ body });
    connection.close();

    const host = await accept();
    const [greeting, ...rest] = recorded.client;
    const expected = bytes(greeting.subarray(0, 6), sized(address), greeting.subarray(7 + recorded.address.length));
    expect(await host.read(expected.length)).toEqual(expected);
    expect(host.socket.readableLength).toBe(0);
    expect(await host.send(...recorded.host).read()).toEqual(bytes(...rest));
    for (const event of ['opened', ...payloads(recorded.host), 'ended', { closed: undefined }]) {
      expect(await inbox.next()).toEqual(event);
    }
  });

  it('does not keep the process alive', async () => {
    const count = () => process.getActiveResourcesInfo().filter((kind) => kind === 'TCPSocketWrap').length;
    const before = count();
    const { host } = await opened();
    host.socket.unref();
    expect(count()).toBeLessThanOrEqual(before);
  });

  it('reports packets as sent on a link that never drains', async () => {
    const { connection, host } = await opened();
    const body = Buffer.alloc(16 << 20);
    const send = () => new Promise((sent) => connection.send({ body }, sent));
    const sending = [send(), send()];
    let received = 0;
    host.socket.on('data', ({ length }) => {
      // One more packet joins the backlog before the second has left, and the host never reads it.
      if (received <= body.length * 1.5 && received + length > body.length * 1.5) void [send(), send()];
      if ((received += length) > body.length * 2 + 10) host.socket.pause();
    });
    await expect(Promise.all(sending)).resolves.toHaveLength(2);
  });

  it('says nothing more after an abort while opening', async () => {
    const { connection, inbox, host } = await introduced();
    connection.send({ body: bytes(1) }, () => inbox.put('sent'));
    connection.abort();
    expect(await host.read()).toEqual(bytes());
    expect(inbox.items).toEqual([{ closed: undefined }]);
  });
});

describe('before the acknowledgement, a client explains', () => {
  it.each([
    ['EndpointNotFound', 'ENDPOINT_NOT_FOUND', 'no endpoint at that path'],
    ['EndpointUnavailable', 'ENDPOINT_NOT_FOUND', 'no new connections'],
    ['ServerTooBusy', 'SERVER_TOO_BUSY', 'too busy'],
    ['ContentTypeInvalid', 'BINDING_MISMATCH', 'msbinsession1'],
    ['UnsupportedMode', 'BINDING_MISMATCH', "transferMode: 'streamed'"],
    ['UpgradeInvalid', 'BINDING_MISMATCH', "clientCredential: 'windows'"],
    ['ViaTooLong', 'QUOTA_EXCEEDED', 'address'],
    ['constructor', 'PROTOCOL_ERROR', 'faults/constructor'],
  ])('the fault %s', async (name, code, message) => {
    const { host, inbox } = await introduced();
    host.send(fault(name)).socket.end();
    await expectFailure(inbox, code, message);
  });

  it('a closed port', async () => {
    const { address, server } = await startRawHost();
    await once(server.close(), 'close');
    await expectFailure(startSession(address).inbox, 'ENDPOINT_NOT_FOUND', 'nothing listens there');
  });

  it('a reset', async () => {
    const { host, inbox } = await introduced();
    host.socket.resetAndDestroy();
    await expectFailure(inbox, 'ENDPOINT_NOT_FOUND', 'its binding differs');
  });

  it('silence', async () => {
    const { inbox } = startSession((await startRawHost()).address, { openTimeoutMs: 30 });
    await expectFailure(inbox, 'ENDPOINT_NOT_FOUND', 'openTimeoutMs');
  });

  it('an HTTP server', async () => {
    const server = createServer().listen(0, '127.0.0.1');
    onTestFinished(() => void server.close());
    await once(server, 'listening');
    const { inbox } = startSession(`net.tcp://127.0.0.1:${server.address().port}/`);
    await expectFailure(inbox, 'BINDING_MISMATCH', 'basicHttpBinding');
  });

  it('any other server', async () => {
    const { host, inbox } = await introduced();
    host.send(Buffer.from('220 mail ready\r\n'));
    await expectFailure(inbox, 'BINDING_MISMATCH', 'does not speak net.tcp');
  });
});

describe('in a session, a client explains', () => {
  it.each([
    ["CoreWCF's refusal of a size", recording('fault-too-large/net-tcp').host[1], 'QUOTA_EXCEEDED', 'maxReceived'],
    ['a busy host, without promising that nothing ran', fault('ServerTooBusy'), 'CONNECTION_LOST', 'too busy'],
    ['a reply that is too large', bytes(6, varint(1001)), 'QUOTA_EXCEEDED', 'maxMessageBytes'],
    ['a record out of place', bytes('0b'), 'PROTOCOL_ERROR', 'preambleAck'],
    ['a reply that is cut short', envelope('whole').subarray(0, 4), 'CONNECTION_LOST', 'closed by the other side'],
  ])('%s', async (_name, input, code, message) => {
    const { host, inbox } = await opened({ maxMessageBytes: 1000 });
    host.send(input).socket.end();
    await expectFailure(inbox, code, message);
  });
});
