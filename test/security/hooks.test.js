// Users' functions that run inside a handshake.
import { createSecureContext } from 'node:tls';
import { ServiceHost, withOptions } from 'channel-factory';
import { basicHttpBinding } from 'channel-factory/http';
import { describe, expect, onTestFinished, test } from 'vitest';
import { ca, factoryFor, hostFor, hostTls, refusal, whoAmI } from './support/clients.js';
import { mode, Probe, probe } from './support/probe.js';

const broken = new Error('Broken');
const failures = {
  throws() {
    throw broken;
  },
  rejects: () => Promise.reject(broken),
};
const stalls = () => new Promise(() => {});

describe.each(['basicHttp', 'netTcp'])('over TLS on %s', (binding) => {
  const secured = mode(binding, 'transport', 'none');

  describe.each(Object.entries(failures))('a function that %s', (_, fail) => {
    test('refuses the service as checkServerIdentity', async () => {
      const { address } = await hostFor(secured);
      const call = whoAmI(secured, address, { tls: { ca, checkServerIdentity: fail } });
      await expect(call).rejects.toMatchObject(refusal(/checkServerIdentity/));
    });

    test('refuses one caller as SNICallback', async () => {
      const answers = [fail, (done) => done(null, createSecureContext(hostTls))];
      const SNICallback = (_, done) => answers.shift()(done);
      const { address, refusals } = await hostFor(secured, { tls: { ...hostTls, SNICallback } });
      await expect(whoAmI(secured, address)).rejects.toHaveProperty('code');
      expect(refusals[0]).toMatchObject({ ...refusal(/SNICallback/), cause: broken });
      expect(await whoAmI(secured, address)).toBe('anonymous');
    });

    test('refuses the caller as ALPNCallback', async () => {
      const { address, refusals } = await hostFor(secured, { tls: { ...hostTls, ALPNCallback: fail } });
      await expect(whoAmI(secured, address, { tls: { ca, ALPNProtocols: ['x'] } })).rejects.toHaveProperty('code');
      expect(refusals[0]).toMatchObject(refusal(/ALPNCallback/));
    });

    test('gives no key as pskCallback', async () => {
      const { address } = await hostFor(secured, { tls: { ...hostTls, pskCallback: fail } });
      for (const pskCallback of [fail, () => ({ psk: Buffer.alloc(32), identity: 'alice' })])
        expect(await whoAmI(secured, address, { tls: { ca, pskCallback } })).toBe('anonymous');
    });
  });
});

test.each([
  ['authenticate', 'basic'],
  ['authenticateToken', 'bearer'],
  ['authenticateCertificate', 'certificate'],
  ['passwordOf', 'ntlm'],
  ['tls.SNICallback', 'none'],
])('a host gives up on a stalled %s after openTimeoutMs', async (name, credential) => {
  const secured = mode('basicHttp', 'transport', credential);
  const refusals = [];
  const host = new ServiceHost(Probe, probe, {
    ...(credential === 'none' ? { tls: { ...hostTls, SNICallback: stalls } } : { tls: hostTls, [name]: stalls }),
    onAuthenticationFailure: ({ message }) => refusals.push(message),
  });
  const binding = basicHttpBinding({ security: secured.security, openTimeoutMs: 400 });
  const endpoint = host.addEndpoint(binding, 'https://localhost:0/probe');
  onTestFinished(() => host.abort());
  await host.open();
  const code = credential === 'none' ? 'ENDPOINT_NOT_FOUND' : 'SECURITY_FAILED';
  await expect(whoAmI(secured, endpoint.address)).rejects.toMatchObject({ code });
  if (credential !== 'none') expect(refusals).toEqual([expect.stringMatching(`"${name}" did not answer`)]);
});

test('a token that never comes keeps no socket from the next call', async () => {
  const bearer = mode('basicHttp', 'transport', 'bearer');
  const { address } = await hostFor(bearer, { authenticateToken: () => ({ name: 'alice' }) });
  const tokens = [stalls(), 'token'];
  const factory = factoryFor(bearer, address, { maxSockets: 1, credentials: { token: () => tokens.shift() } });
  const channel = factory.createChannel();
  await expect(withOptions(channel, { timeoutMs: 300 }).whoAmI()).rejects.toMatchObject({ code: 'TIMEOUT' });
  expect(await channel.whoAmI()).toBe('bearer alice');
});
