import { inspect } from 'node:util';
import { clientChannel } from 'channel-factory';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { createAuthority } from './support/certificates.js';
import { ca, callStyles, certificate, factoryFor, hostFor, hostTls } from './support/clients.js';
import { hostInThread } from './support/host-thread.js';
import { account, Caller, caller, clientOptionsOf, modes, probe, token } from './support/probe.js';

let thread;
beforeAll(async () => (thread = await hostInThread(modes, { tls: hostTls })));
afterAll(() => thread.stop());

const shown = (value) => inspect(value, { depth: 20, showHidden: true, maxStringLength: null });
const stranger = createAuthority('Another authority');

describe.each(modes)('$name', (mode) => {
  const { clientCredential } = mode.security;

  test.each(Object.keys(callStyles))('a %s channel is known to the handler', async (style) => {
    const factory = factoryFor(mode, thread.addresses[mode.name]);
    const call = callStyles[style](factory);
    const text = 'é'.repeat(style === 'promise' ? 70_000 : 1);
    expect(await Promise.all([call('echo', text), call('whoAmI'), call('whoAmI')])).toEqual([
      text,
      mode.caller,
      mode.caller,
    ]);
    await expect(call('forbidden')).rejects.toThrow('Access is denied');
    await factory.close();
  });

  // The other modes differ from these in nothing that the tests below look at.
  const isVariant =
    Object.keys(mode.security).length > 2 || mode.transferMode || mode.security.mode === 'transportCredentialOnly';
  if (clientCredential === 'none' || isVariant) return;

  test('wrong credentials run nothing, and no secret shows', async () => {
    const whoAmI = vi.fn();
    const { host, address, refusals } = await hostFor(mode, {}, { service: { ...probe, whoAmI } });
    const { credentials } = clientOptionsOf(mode, {});
    const wrong = credentials
      ? { credentials: { ...credentials, [clientCredential === 'bearer' ? 'token' : 'password']: 'Wrong-Secret' } }
      : { tls: { ca, ...stranger.issue('alice') } };
    const factory = factoryFor(mode, address, wrong);
    const channel = factory.createChannel();
    const error = await channel.whoAmI().catch((error) => error);
    expect(error).toMatchObject({ code: 'SECURITY_FAILED', message: expect.stringContaining(address) });
    expect(whoAmI).not.toHaveBeenCalled();
    expect(refusals.map(({ code }) => code)).toEqual(['SECURITY_FAILED']);

    const visible = shown([error, refusals, factory, channel, clientChannel(channel), host]);
    const secrets = ['Wrong-Secret', btoa('alice:Wrong-Secret'), account.password, token, 'PRIVATE KEY'];
    expect(secrets.filter((secret) => visible.includes(secret))).toEqual([]);
  });

  test('a client without the credential runs nothing', async () => {
    const whoAmI = vi.fn();
    const { address } = await hostFor(mode, {}, { service: { ...probe, whoAmI } });
    const security = mode.usesTls
      ? { mode: 'transport', clientCredential: 'none' }
      : { mode: 'none', clientCredential: 'none' };
    const call = factoryFor({ ...mode, security }, address)
      .createChannel()
      .whoAmI();
    await expect(call).rejects.toThrow(/secur|credential|certificate/i);
    expect(whoAmI).not.toHaveBeenCalled();
  });

  test("a handler's context holds no secret", async () => {
    const whoAmI = (context) => shown([context, context.identity, context.headers, context.peer, context.httpHeaders]);
    const { address } = await hostFor(mode, {}, { service: { ...probe, whoAmI } });
    const visible = await factoryFor(mode, address).createChannel().whoAmI();
    expect(visible).toContain('alice');
    const secrets = [account.password, btoa(`alice:${account.password}`), token];
    expect(secrets.filter((secret) => visible.includes(secret))).toEqual([]);
  });

  if (!['netTcp', 'webSocket'].includes(mode.binding)) return;

  test('the host can call back', async () => {
    const { address } = await hostFor(mode, {}, { contract: Caller, service: caller });
    const channel = factoryFor(mode, address, {}, Caller).createChannel({
      callbacks: { greet: (name) => `Hello, ${name}` },
    });
    expect(await channel.callBack()).toMatch(/^Hello, .*alice$/);
  });
});

test('a client certificate reaches the handler', async () => {
  const mode = modes.find(({ name }) => name === 'netTcp net.tcp certificate');
  const whoAmI = ({ identity }) => identity.certificate.toString();
  const { address } = await hostFor(mode, {}, { service: { ...probe, whoAmI } });
  expect(await factoryFor(mode, address).createChannel().whoAmI()).toBe(certificate.cert);
});
