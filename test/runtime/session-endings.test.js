// The ways in which .NET Framework ends a session on net.tcp. Each test names the place in its published source.
import { ChannelFactory, FaultError, clientChannel, serviceContract, t } from 'channel-factory';
import { netTcpBinding } from 'channel-factory/tcp';
import { expect, onTestFinished, test, vi } from 'vitest';
import { gate, serve, takes } from '../support/hosting.js';
import { envelope, fault, startRawHost } from '../tcp/support.js';

const DISPATCHER = 'http://schemas.microsoft.com/net/2005/12/windowscommunicationfoundation/dispatcher';
const ADDRESSING = 'http://www.w3.org/2005/08/addressing';
const operations = { put: takes({ text: t.string }), note: takes({ text: t.string }, undefined, { oneWay: true }) };
const Service = serviceContract({ name: 'IService', operations });

const soapFault = (name, namespace, relatesTo, detail = '') =>
  envelope(
    `<s:Envelope xmlns:s="http://www.w3.org/2003/05/soap-envelope" xmlns:a="${ADDRESSING}"><s:Header>` +
      `<a:Action>${namespace}/fault</a:Action>${relatesTo ? `<a:RelatesTo>${relatesTo}</a:RelatesTo>` : ''}</s:Header>` +
      `<s:Body><s:Fault><s:Code><s:Value>s:Sender</s:Value><s:Subcode><s:Value xmlns:f="${namespace}">f:${name}</s:Value>` +
      `</s:Subcode></s:Code><s:Reason><s:Text xml:lang="en">${name}</s:Text></s:Reason>${detail}</s:Fault></s:Body></s:Envelope>`,
  );

/** An open channel, and the service's end of its socket. */
async function connected(contract = Service) {
  const host = await startRawHost();
  const warnings = [];
  const binding = netTcpBinding({ security: 'none', encoding: 'text' });
  const factory = new ChannelFactory(contract, binding, host.address, {
    onWarning: (warning) => warnings.push(warning),
  });
  onTestFinished(() => factory.abort());
  const channel = factory.createChannel();
  const opening = clientChannel(channel).open();
  const peer = (await host.accept()).send(0x0b);
  await opening;
  let heard = '';
  const nextId = async () => {
    peer.socket.on('data', (bytes) => (heard += bytes));
    return vi.waitFor(() => /MessageID>([^<]+)</.exec(heard)[1]);
  };
  return { channel, peer, warnings, nextId };
}

const UNKNOWN_ACTION =
  '<s:Detail><string xmlns="http://schemas.microsoft.com/2003/10/Serialization/">put</string></s:Detail>';

test.each([
  ['InternalServiceFault', 'MessageRpc.CloseChannel', DISPATCHER],
  ['SessionTerminated', 'ChannelHandler.ReplyChannelTerminated', DISPATCHER],
  ['ActionNotSupported', 'DispatchRuntime.UnhandledActionInvoker', ADDRESSING, UNKNOWN_ACTION],
])('%s ends the session (%s)', async (name, _, namespace, detail) => {
  const strict = serviceContract({ name: 'IService', session: 'required', operations });
  const { channel, peer, warnings, nextId } = await connected(strict);
  await channel.note('before');
  const call = channel.put('');
  peer.send(soapFault(name, namespace, await nextId(), detail));
  await expect(call).rejects.toBeInstanceOf(FaultError);
  await expect(channel.note('after')).rejects.toMatchObject({ code: 'CHANNEL_FAULTED' });
  expect(warnings).toEqual([]);
});

test.each([
  [
    'stood behind a call that crashed (MessageRpc.CloseChannel)',
    (id) => soapFault('InternalServiceFault', DISPATCHER, id),
  ],
  [
    'has an unknown action (ChannelHandler.ReplyContractFilterDidNotMatch)',
    () => soapFault('ActionNotSupported', ADDRESSING),
  ],
  ['is too large (SessionConnectionReader)', () => fault('MaxMessageSizeExceededFault')],
])('onWarning hears of a one-way call that %s', async (_, answer) => {
  const { channel, peer, warnings, nextId } = await connected();
  const call = channel.put('').catch((error) => error);
  await channel.note('');
  peer.send(answer(await nextId()));
  expect(await call).toBeInstanceOf(Error);
  expect(warnings).toMatchObject([{ message: expect.stringMatching(/one-way call .* may not have run/) }]);
});

test('onWarning hears of a one-way call that a reset follows at once (MessageRpc.AbortChannel)', async () => {
  const now = vi.spyOn(performance, 'now').mockReturnValue(performance.now());
  onTestFinished(() => now.mockRestore());
  const { channel, peer, warnings } = await connected();
  await channel.note('');
  peer.socket.resetAndDestroy();
  await vi.waitFor(() => expect(warnings).toMatchObject([{ message: expect.stringContaining('may not have run') }]));
});

test('a service that wants a reliable session is a mismatch (WsrmRequiredFault)', async () => {
  const { channel, peer, nextId } = await connected();
  const call = channel.put('');
  peer.send(soapFault('WSRMRequired', 'http://docs.oasis-open.org/ws-rx/wsrm/200702', await nextId()));
  await expect(call).rejects.toMatchObject({ code: 'BINDING_MISMATCH', message: expect.stringContaining('reliable') });
});

test('the size fault is read although the socket is reset behind it (SessionConnectionReader)', async () => {
  const { channel, peer } = await connected();
  peer.send(fault('MaxMessageSizeExceededFault')).socket.resetAndDestroy();
  await expect(channel.put('x'.repeat(5e6))).rejects.toThrow(/too large|size limit/);
});

test('a reset in the middle of a large message points at its size', async () => {
  const { channel, peer } = await connected();
  peer.socket.resetAndDestroy();
  await expect(channel.put('x'.repeat(5e6))).rejects.toMatchObject({
    code: 'CONNECTION_LOST',
    message: expect.stringContaining('maxReceivedMessageSize'),
  });
});

const Asking = serviceContract({
  name: 'IAsking',
  operations: { run: takes({}, t.string) },
  callbacks: { ask: takes({}, t.string) },
});

test('a callback that throws sends no InternalServiceFault, on which ServiceChannel.ThrowIfFaultUnderstood faults', async () => {
  const run = ({ callback }) => callback.ask().catch(({ codes }) => codes.map(({ name }) => name).join());
  const { connect } = await serve(Asking, { run });
  const ask = vi.fn(() => 'heard').mockRejectedValueOnce(new Error('A slip.'));
  const channel = connect({ callbacks: { ask }, onError() {} });
  expect([await channel.run(), await channel.run()]).toEqual(['Receiver,CallbackFailed', 'heard']);
});

test('a host warns of a failed callback only if nobody waits for it', async () => {
  const warned = gate();
  let reason = 'Awaited.';
  async function run({ callback }) {
    try {
      await callback.ask();
    } catch {
      reason = 'Not awaited.';
      void callback.ask();
    }
    return '';
  }
  const { connect } = await serve(Asking, { run }, { onWarning: warned.open });
  await connect({ callbacks: { ask: () => Promise.reject(new FaultError(reason)) } }).run();
  expect(await warned).toMatchObject({ reason: 'Not awaited.' });
});
