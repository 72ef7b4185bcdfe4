import { X509Certificate } from 'node:crypto';
import { ServiceHost } from 'channel-factory';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createAuthority } from './support/certificates.js';
import { authority, ca, certificate, hostFor, hostTls, refusal, whoAmI } from './support/clients.js';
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

  test("Windows's DER and UTF-16 files serve as PEM does", async () => {
    const der = (pem) => new X509Certificate(pem).raw;
    const wide = (pem) => Buffer.from(`\ufeff${pem.replaceAll('\n', '\r\n')}`, 'utf16le');
    const { address } = await hostFor(mutual, {
      tls: { ca: [der(ca)], cert: der(hostTls.cert), key: wide(hostTls.key) },
    });
    const tls = { ca: wide(ca).swap16(), cert: wide(certificate.cert), key: certificate.key };
    expect(await whoAmI(mutual, address, { tls })).toBe(mutual.caller);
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
    ['the name of a PFX file', { pfx: 'host.pfx' }, /not the name of a file/],
    ['a CA that is none', { ...hostTls, ca: Buffer.from('none') }, /neither PEM nor/],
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
