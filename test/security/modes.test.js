import { inspect } from 'node:util';
import { clientChannel } from 'channel-factory';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { createAuthority } from './support/certificates.js';
import {
  authority,
  ca,
  callStyles,
  certificate,
  factoryFor,
  hostFor,
  hostTls,
  passTime,
  refusal,
  whoAmI,
} from './support/clients.js';
import { hostInThread } from './support/host-thread.js';
import { account, Caller, caller, clientOptionsOf, mode, modes, probe, token, withUserName } from './support/probe.js';

// A thread is dear to start, so every test that needs one is here, and they share it.
const hostedWith = (mode, hostOptions) => ({ ...mode, name: `${mode.name} ${Object.keys(hostOptions)}`, hostOptions });
const pfx = { ca, maxVersion: 'TLSv1.2', ...authority.issuePfx('localhost', 'one', { hosts: ['localhost'] }) };
const withPfx = ['basicHttp', 'webSocket', 'netTcp'].map((binding) =>
  hostedWith(mode(binding, 'transport', 'certificate'), { tls: pfx }),
);
const shortLived = ['wsHttp', 'netTcp'].map((binding) =>
  hostedWith(withUserName(binding), { securityContextLifetimeMs: 60_000 }),
);
const HOUR_MS = 3_600_000;
const lenient = withUserName('basicHttp', { maxClockSkewMs: HOUR_MS });

let thread;
beforeAll(async () => (thread = await hostInThread([...modes, ...withPfx, ...shortLived, lenient], { tls: hostTls })));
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

test.each(withPfx)('PFX serves on both sides of $binding, over TLS 1.2, also for a blocking channel', async (mode) => {
  const factory = factoryFor(mode, thread.addresses[mode.name], { tls: { ca, ...authority.issuePfx('bob', 'two') } });
  expect(await callStyles.promise(factory)('whoAmI')).toBe('certificate CN=bob');
  expect(await callStyles.blocking(factory)('whoAmI')).toBe('certificate CN=bob');
  await factory.close();
});

test.each(shortLived)('a blocking channel renews its context on $binding', async (mode) => {
  const factory = factoryFor(mode, thread.addresses[mode.name]);
  const call = callStyles.blocking(factory);
  await call('whoAmI');
  passTime(50_000);
  expect(await call('whoAmI')).toBe(mode.caller);
  await factory.close();
});

test('a client refuses a reply whose timestamp has expired', async () => {
  passTime(HOUR_MS / 2);
  const call = whoAmI(withUserName('basicHttp'), thread.addresses[lenient.name]);
  await expect(call).rejects.toMatchObject(refusal(/may have run.*has expired/));
});
