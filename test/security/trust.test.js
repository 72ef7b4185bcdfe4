// Whose word a certificate needs, where Node alone would take another's.
import { once } from 'node:events';
import { Agent, createServer, get } from 'node:https';
import { createSecureContext } from 'node:tls';
import { ServiceHost } from 'channel-factory';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { createAuthority, selfSigned } from './support/certificates.js';
import { authority, ca, certificate, hostFor, hostTls, passTime, refusal, whoAmI } from './support/clients.js';
import { bindingOf, hooks, mode, Probe, probe, withUserName } from './support/probe.js';

const hosts = ['localhost'];
const other = createAuthority('Another');
const hostPfx = { ca, ...other.issuePfx('localhost', 'secret', { hosts }) };
const showing = (own) => ({ tls: { ca: [ca, other.ca], ...own } });
const refused = { code: 'SECURITY_FAILED' };
const overHttps = mode('basicHttp', 'transport', 'certificate');

/** Each GET is on a new connection, which resumes the TLS session of the one before. */
function resumingClient(own) {
  const agent = new Agent(showing(own).tls);
  return async (address) => {
    const [response] = await once(get(address, { agent }), 'response');
    const isResumed = response.socket.isSessionReused();
    await once(response.resume(), 'end');
    return { isResumed, isRefused: response.statusCode === 403 };
  };
}

describe.each(['basicHttp', 'webSocket', 'netTcp'])('the authority in a PFX, on %s', (binding) => {
  const mutual = mode(binding, 'transport', 'certificate');
  const anonymous = mode(binding, 'transport', 'none');

  test('vouches for no caller', async () => {
    const { address, refusals } = await hostFor(mutual, { tls: hostPfx });
    await expect(whoAmI(mutual, address, showing(other.issue('admin')))).rejects.toMatchObject(refused);
    expect(refusals).toMatchObject([refusal(/"tls.ca" does not/)]);
    expect(await whoAmI(mutual, address, showing(certificate))).toBe(mutual.caller);
    const carol = authority.subordinate('Branch').issue('carol');
    expect(await whoAmI(mutual, address, showing(carol))).toBe('certificate CN=carol');
  });

  test('vouches for no caller of whom requestCert demands a certificate', async () => {
    const { address } = await hostFor(anonymous, { tls: { ...hostPfx, requestCert: true } });
    await expect(whoAmI(anonymous, address, showing(other.issue('admin')))).rejects.toMatchObject(refused);
    expect(await whoAmI(anonymous, address, showing(certificate))).toBe('anonymous');
  });

  test('vouches for no service, which so gets no password', async () => {
    const secured = withUserName(binding);
    const tls = { ca, ...other.issuePfx('alice', 'secret') };
    const authenticate = vi.fn(hooks.authenticate);
    const call = async (issuer, options) => {
      const { address } = await hostFor(secured, { authenticate, tls: issuer.issue('localhost', { hosts }) });
      return whoAmI(secured, address, { tls, ...options });
    };
    await expect(call(other)).rejects.toMatchObject(refusal(/CERT_UNTRUSTED/));
    await expect(call(authority, { identity: { dns: 'elsewhere.test' } })).rejects.toMatchObject(refusal(/ALTNAME/));
    expect(authenticate).not.toHaveBeenCalled();
    expect(await call(authority.subordinate('Branch'))).toBe(secured.caller);
    expect(await call(other, { tls: { ...tls, rejectUnauthorized: false } })).toBe(secured.caller);
  });

  test('leaves a self-signed certificate in ca trusted, on both sides', async () => {
    const [service, caller] = [selfSigned('localhost', { hosts }), selfSigned('alice')];
    const { address } = await hostFor(mutual, { tls: { ...hostPfx, ca: caller.cert } });
    expect(await whoAmI(mutual, address, showing(caller))).toBe(mutual.caller);
    const pinned = await hostFor(anonymous, { tls: service });
    expect(await whoAmI(anonymous, pinned.address, { tls: { ...hostPfx, ca: service.cert } })).toBe('anonymous');
  });
});

describe.each(['basicHttp', 'webSocket', 'netTcp'])('the context of an SNICallback, on %s', (binding) => {
  const mutual = mode(binding, 'transport', 'certificate');
  const trusting = (authorities) => (_, done) => done(null, createSecureContext({ ...hostTls, ca: authorities }));

  test('does not widen tls.ca', async () => {
    const { address } = await hostFor(mutual, { tls: { ca, SNICallback: trusting([ca, other.ca]) } });
    await expect(whoAmI(mutual, address, showing(other.issue('stranger')))).rejects.toMatchObject(refused);
    expect(await whoAmI(mutual, address)).toBe(mutual.caller);
  });

  test('is named when it lacks tls.ca', async () => {
    const { address, refusals } = await hostFor(mutual, { tls: { ca, SNICallback: trusting(other.ca) } });
    await expect(whoAmI(mutual, address)).rejects.toMatchObject(refused);
    expect(refusals).toMatchObject([refusal(/SNICallback/)]);
  });
});

describe('tls.crl', () => {
  const [bob, branch] = [authority.issue('bob'), authority.subordinate('Branch')];
  const crl = [authority.revoke(bob.cert, branch.ca), branch.revoke(), other.revoke(certificate.cert)];

  async function mountedHost(mutual, ofServer, tls) {
    const mount = createServer({ ...hostTls, requestCert: true, ...ofServer });
    await once(mount.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => mount.close().closeAllConnections());
    const host = new ServiceHost(Probe, probe, { ...hooks, tls });
    onTestFinished(() => host.abort());
    const endpoint = host.addEndpoint(bindingOf(mutual), `${mutual.scheme}://localhost:0/probe`, { mount });
    await host.open();
    return endpoint;
  }

  const SNICallback = (_, done) => done(null, createSecureContext(hostTls));
  test.each([
    ['on a mounted endpoint', 'basicHttp', (mutual) => mountedHost(mutual, {}, { ca, crl })],
    ['as one file', 'webSocket', (mutual) => mountedHost(mutual, {}, { ca, crl: Buffer.from(crl.join('')) })],
    ['when the server has it too', 'basicHttp', (mutual) => mountedHost(mutual, { crl }, { ca, crl })],
    ['under an SNICallback', 'netTcp', (mutual) => hostFor(mutual, { tls: { ca, crl, SNICallback } })],
  ])('shuts out a revoked caller and a revoked authority %s', async (_, binding, open) => {
    const mutual = mode(binding, 'transport', 'certificate');
    const { address } = await open(mutual);
    expect(await whoAmI(mutual, address)).toBe(mutual.caller);
    for (const own of [bob, branch.issue('carol')]) {
      const code = expect.stringMatching(/SECURITY_FAILED|CONNECTION_LOST/);
      await expect(whoAmI(mutual, address, showing(own))).rejects.toMatchObject({ code });
    }
  });

  test('that holds no list keeps a mounted endpoint from opening', async () => {
    await expect(mountedHost(overHttps, {}, { ca, crl: 'revoked.pem' })).rejects.toThrow('"tls.crl"');
  });
});

describe('a resumed TLS session', () => {
  test('keeps its intermediate authority, even if it began at an open endpoint of the port', async () => {
    const { address } = await hostFor(overHttps, { tls: hostPfx });
    const neighbour = new ServiceHost(Probe, probe, { tls: hostPfx });
    const open = neighbour.addEndpoint(bindingOf(mode('basicHttp', 'transport', 'none')), `${address}-open`);
    await neighbour.open();
    onTestFinished(() => neighbour.abort());
    for (const first of [address, open.address]) {
      const visit = resumingClient(authority.subordinate('Branch').issue('carol'));
      expect(await visit(first)).toEqual({ isResumed: false, isRefused: false });
      expect(await visit(address)).toEqual({ isResumed: true, isRefused: false });
    }
  });

  const lifeMs = 60_000;
  test.each([
    ['certificate', () => authority.issue('carol', { lifeMs })],
    ['intermediate authority', () => authority.subordinate('Branch', { lifeMs }).issue('carol')],
  ])('does not outlast its %s', async (_, issue) => {
    const { address, refusals } = await hostFor(overHttps);
    const visit = resumingClient(issue());
    await visit(address);
    expect(await visit(address)).toEqual({ isResumed: true, isRefused: false });
    passTime(2 * lifeMs);
    expect(await visit(address)).toEqual({ isResumed: true, isRefused: true });
    expect(refusals).toMatchObject([refusal(/expired/)]);
  });

  test('does not outlast an intermediate authority that no endpoint has seen', async () => {
    const { address } = await hostFor(overHttps);
    const visit = resumingClient(authority.subordinate('Branch', { lifeMs }).issue('carol'));
    await visit(`${address}-nowhere`);
    passTime(2 * lifeMs);
    expect(await visit(address)).toEqual({ isResumed: true, isRefused: true });
  });

  test("does not let in a caller of the PFX's authority", async () => {
    const { address } = await hostFor(overHttps, { tls: hostPfx });
    const visit = resumingClient(other.issue('admin'));
    expect(await visit(address)).toEqual({ isResumed: false, isRefused: true });
    expect(await visit(address)).toEqual({ isResumed: true, isRefused: true });
  });
});
