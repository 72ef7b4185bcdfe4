// How .NET Framework ends a security context over HTTP. The behaviour is that of its published source, in
// SecuritySessionServerSettings.cs. A relay in front of our host plays those parts.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { ChannelFactory, ServiceHost, clientChannel, serviceContract, t } from 'channel-factory';
import { wsHttpBinding } from 'channel-factory/http';
import { expect, onTestFinished, test } from 'vitest';
import { gate, takes } from '../support/hosting.js';
import { passTime } from './support/clients.js';

const SOAP = { 'content-type': 'application/soap+xml; charset=utf-8' };
const operations = { ping: takes({}, t.int), crash: takes({}), note: takes({}, undefined, { oneWay: true }) };
const Loose = serviceContract({ name: 'IService', operations });
const Strict = serviceContract({ name: 'IService', session: 'required', operations });
const MIXED = { mode: 'transportWithMessageCredential', allowInsecureTransport: true };
const binding = wsHttpBinding({ security: MIXED });

const fault = (name, namespace = 'http://schemas.xmlsoap.org/ws/2005/02/sc') => [
  500,
  `<s:Envelope xmlns:s="http://www.w3.org/2003/05/soap-envelope"><s:Body><s:Fault><s:Code><s:Value>s:Sender</s:Value>` +
    `<s:Subcode><s:Value xmlns:a="${namespace}">a:${name}</s:Value></s:Subcode></s:Code>` +
    `<s:Reason><s:Text xml:lang="en-US">Raise the receive timeout.</s:Text></s:Reason></s:Fault></s:Body></s:Envelope>`,
];

/** `front.answer(action)` may give a status and a body in the host's place. `actions` are those that reached the host. */
async function open(contract, clientBinding = binding) {
  const service = { ping: () => 1, crash: () => Promise.reject(new Error('A slip.')), note() {} };
  const host = new ServiceHost(Loose, service, { authenticate: () => ({ name: 'ada' }), onError() {} });
  const endpoint = host.addEndpoint(binding, 'http://127.0.0.1:0/service');
  await host.open();
  const front = { answer() {} };
  const actions = [];
  const relay = createServer(async (request, response) => {
    const body = await text(request);
    const action = /Action[^>]*>[^<]*\/([^</]*)</.exec(body)[1];
    let answer = await front.answer(action);
    if (answer === undefined) {
      actions.push(action);
      const reply = await fetch(endpoint.address, { method: 'POST', headers: SOAP, body });
      answer = [reply.status, await reply.text()];
    }
    response.writeHead(answer[0], answer[1] ? SOAP : {}).end(answer[1]);
  });
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  const factory = new ChannelFactory(contract, clientBinding, endpoint.address, {
    via: `http://127.0.0.1:${relay.address().port}/service`,
    ...(clientBinding.security.mode !== 'none' && { credentials: { userName: 'ada', password: 'made up' } }),
    onError() {},
  });
  onTestFinished(() => (factory.abort(), host.abort(), relay.close().closeAllConnections()));
  const answerOnce = (answer) => (front.answer = () => ((front.answer = () => {}), answer));
  return { channel: factory.createChannel(), front, actions, answerOnce };
}

test.each(['ping', 'note'])('%s logs on again and runs once, after an idle session was dropped', async (name) => {
  const { channel, actions, answerOnce } = await open(Loose);
  await channel.ping();
  answerOnce(fault('BadContextToken'));
  await channel[name]();
  expect(actions).toEqual(['SCT', 'ping', 'SCT', name]);
});

test('a call is sent again only once', async () => {
  const { channel, front, actions } = await open(Loose);
  front.answer = (action) => (action === 'ping' ? fault('BadContextToken') : undefined);
  await expect(channel.ping()).rejects.toMatchObject({ code: 'SECURITY_FAILED' });
  expect(actions).toEqual(['SCT', 'SCT']);
});

test('a channel that needs its session is told of the drop, also by a one-way call', async () => {
  const { channel, answerOnce } = await open(Strict);
  await channel.ping();
  answerOnce(fault('BadContextToken'));
  await expect(channel.note()).rejects.toMatchObject({ code: 'SECURITY_FAILED' });
  expect(clientChannel(channel).state).toBe('faulted');
});

test('RenewNeeded renews the key, and keeps the session', async () => {
  const { channel, actions, answerOnce } = await open(Strict);
  await channel.ping();
  answerOnce(fault('RenewNeeded'));
  expect(await channel.ping()).toBe(1);
  expect(actions).toEqual(['SCT', 'ping', 'Renew', 'ping']);
});

test('a context that was never used is replaced before ClearPendingSessions can have removed it', async () => {
  const { channel, actions } = await open(Strict);
  await clientChannel(channel).open();
  passTime(120_000);
  await channel.note();
  passTime(120_000);
  await channel.note();
  expect(actions).toEqual(['SCT', 'SCT', 'note', 'note']);
});

test('after an unhandled exception the context is given up', async () => {
  const { channel, actions } = await open(Loose);
  await expect(channel.crash()).rejects.toMatchObject({ code: 'FAULT' });
  await channel.note();
  expect(actions.filter((action) => action !== 'Cancel')).toEqual(['SCT', 'crash', 'SCT', 'note']);
});

test.each([
  ['fails if WaitForInputSessionClose swallowed it', true, 'CONNECTION_LOST'],
  ['succeeds if it ran', false, undefined],
])('a one-way call that crosses an unhandled exception %s', async (_, isSwallowed, code) => {
  const { channel, front } = await open(Loose);
  await channel.ping();
  const crashed = gate();
  front.answer = async (action) => {
    if (action === 'note') await crashed;
    if (isSwallowed) return { note: [202], Cancel: fault('BadContextToken') }[action];
  };
  const crash = channel.crash().catch(crashed.open);
  expect(await channel.note().catch((error) => error.code)).toBe(code);
  await crash;
});

test('a busy service is not taken for one with another binding', async () => {
  const { channel, answerOnce } = await open(Loose);
  answerOnce(fault('EndpointUnavailable', 'http://www.w3.org/2005/08/addressing'));
  await expect(channel.ping()).rejects.toMatchObject({ code: 'SERVER_TOO_BUSY' });
});

test('BadContextToken for an unsecured client is a mismatch (SecuritySessionDemuxFailureHandler)', async () => {
  const { channel, answerOnce } = await open(Loose, wsHttpBinding({ security: 'none' }));
  answerOnce(fault('BadContextToken'));
  const error = await channel.ping().catch((error) => error);
  expect(error).toMatchObject({ code: 'BINDING_MISMATCH', message: expect.stringContaining("'message'") });
  expect(error.message).not.toContain('timeout');
});

test.each([{ trustVersion: '1.3' }, { establishSecurityContext: false }])(
  "BadContextToken for a client with %j names that option, and not .NET's timeout",
  async (settings) => {
    const { channel, answerOnce } = await open(Loose, wsHttpBinding({ security: { ...MIXED, ...settings } }));
    answerOnce(fault('BadContextToken'));
    const { message, cause } = await channel.ping().catch((error) => error);
    expect(message).toContain(`"${Object.keys(settings)[0]}"`);
    expect(message).not.toContain('timeout');
    expect(cause.reason).toBe('Raise the receive timeout.');
  },
);

test('a service with no room for another context is too busy (SecuritySessionSecurityTokenAuthenticator)', async () => {
  const { channel, answerOnce } = await open(Loose);
  answerOnce(fault('ServerTooBusy', 'http://schemas.microsoft.com/ws/2006/05/security'));
  await expect(channel.ping()).rejects.toMatchObject({ code: 'SERVER_TOO_BUSY' });
  expect(await channel.ping()).toBe(1);
});
