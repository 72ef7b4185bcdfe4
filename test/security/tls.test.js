import { ServiceHost } from 'channel-factory';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createAuthority } from './support/certificates.js';
import { authority, ca, callStyles, factoryFor, hostFor, hostTls, refusal, whoAmI } from './support/clients.js';
import { hostInThread } from './support/host-thread.js';
import { bindingOf, mode, Probe, probe } from './support/probe.js';

const elsewhere = { tls: authority.issue('svc.example.test', { hosts: ['svc.example.test'] }) };

describe.each(['basicHttp', 'webSocket', 'netTcp'])('%s', (binding) => {
  const anonymous = mode(binding, 'transport', 'none');
  const mutual = mode(binding, 'transport', 'certificate');

  test.each([
    ['no CA', {}, { tls: undefined }, /tls: \{ ca \}/],
    ['another CA', {}, { tls: { ca: createAuthority('Another').ca } }, /tls: \{ ca \}/],
    ['another name', elsewhere, {}, /identity: \{ dns \}/],
    ['a name that is not the DNS identity', {}, { identity: { dns: 'other.example.test' } }, /other\.example\.test/],
    [
      'an expired certificate',
      { tls: authority.issue('localhost', { hosts: ['localhost'], expired: true }) },
      {},
      /dates/,
    ],
  ])('a client refuses a host with %s', async (_, ofHost, ofClient, pattern) => {
    const { address } = await hostFor(anonymous, ofHost);
    await expect(whoAmI(anonymous, address, ofClient)).rejects.toMatchObject(refusal(pattern));
  });

  test('a DNS identity stands in for the host name', async () => {
    const { address } = await hostFor(anonymous, elsewhere);
    expect(await whoAmI(anonymous, address, { identity: { dns: 'svc.example.test' } })).toBe('anonymous');
  });

  test('PFX serves on both sides, over TLS 1.2, also for a blocking channel', async () => {
    const tls = { ca, maxVersion: 'TLSv1.2', ...authority.issuePfx('localhost', 'one', { hosts: ['localhost'] }) };
    const thread = await hostInThread([mutual], { tls });
    const factory = factoryFor(mutual, thread.addresses[mutual.name], {
      tls: { ca, ...authority.issuePfx('bob', 'two') },
    });
    expect(await callStyles.promise(factory)('whoAmI')).toBe('certificate CN=bob');
    expect(await callStyles.blocking(factory)('whoAmI')).toBe('certificate CN=bob');
    await factory.close();
    await thread.stop();
  });

  test('authenticateCertificate chooses among trusted certificates, and sees no others', async () => {
    const seen = [];
    const authenticateCertificate = ({ certificate: { subject } }) =>
      seen.push(subject) && subject === 'CN=alice' && { name: 'Alice' };
    const { address } = await hostFor(mutual, { authenticateCertificate });
    expect(await whoAmI(mutual, address)).toBe('certificate Alice');
    for (const own of [
      authority.issue('bob'),
      authority.issue('alice', { expired: true }),
      createAuthority().issue('alice'),
    ]) {
      await expect(whoAmI(mutual, address, { tls: { ca, ...own } })).rejects.toMatchObject({ code: 'SECURITY_FAILED' });
    }
    expect(seen).toEqual(['CN=alice', 'CN=bob']);
  });

  test.each([
    ['no certificate', { ca }, /needs a certificate/],
    ['the name of a file', { ...hostTls, cert: 'host.pem' }, /not the name of a file/],
    ["another certificate's key", { ...hostTls, key: elsewhere.tls.key }, /cannot be used/],
    ['a wrong passphrase', { ...authority.issuePfx('localhost', 'right'), passphrase: 'wrong' }, /passphrase/],
  ])('a host with %s does not open', async (_, tls, pattern) => {
    await expect(hostFor(anonymous, { tls })).rejects.toMatchObject({
      code: 'INVALID_CONFIGURATION',
      message: expect.stringMatching(pattern),
    });
  });
});

describe.each(['basicHttp', 'netTcp'])('%s endpoints that share a port', (binding) => {
  const anonymous = mode(binding, 'transport', 'none');
  const mutual = mode(binding, 'transport', 'certificate');

  test('each keep their own demands', async () => {
    const host = new ServiceHost(Probe, probe, { tls: hostTls });
    const { address: first } = await hostFor(anonymous);
    const { address } = host.addEndpoint(bindingOf(mutual), first.replace('/probe', '/mutual'));
    await host.open();
    onTestFinished(() => host.abort());
    expect(await whoAmI(anonymous, first)).toBe('anonymous');
    expect(await whoAmI(mutual, address)).toBe(mutual.caller);
    await expect(whoAmI(anonymous, address)).rejects.toMatchObject({ code: 'SECURITY_FAILED' });
  });

  test("never trust each other's authorities", async () => {
    const { address: first } = await hostFor(mutual);
    const host = new ServiceHost(Probe, probe, { tls: { ...hostTls, ca: createAuthority('Another').ca } });
    const { address } = host.addEndpoint(bindingOf(mutual), first.replace('/probe', '/other'));
    onTestFinished(() => host.abort());
    // HTTPS has one TLS configuration for a port, so there the second host cannot open.
    const code =
      binding === 'netTcp' ? 'SECURITY_FAILED' : expect.stringMatching(/INVALID_CONFIGURATION|LISTEN_FAILED/);
    await expect(host.open().then(() => whoAmI(mutual, address))).rejects.toMatchObject({ code });
  });
});
