import { createPublicKey, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { inspect, promisify } from 'node:util';
import { Worker } from 'node:worker_threads';
import { clientChannel, FaultError, ServiceHost } from 'channel-factory';
import { wsHttpBinding } from 'channel-factory/http';
import { netTcpBinding } from 'channel-factory/tcp';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { SignedXml } from 'xml-crypto';
import { account, between, keys } from '../support.js';
import { CLAIMS, encrypted, ISSUER, referenceTo, signed, unsigned, wrapped } from './assertions.js';
import { Who } from './issuer.js';
import { clientOf, DIRECT, federated, issuerBinding, issuerOf, MIXED, serviceOf } from './support.js';

const MINUTE_MS = 60_000;

async function federation({
  security = MIXED,
  token,
  settings,
  make = wsHttpBinding,
  sts = issuerBinding,
  ...rest
} = {}) {
  const issuer = await issuerOf(sts, settings);
  const binding = make({
    security: federated(security, { issuerAddress: issuer.address, issuerBinding: sts, ...token }),
  });
  const service = await serviceOf(binding, rest.host);
  const factory = clientOf(binding, service.address, rest.credentials ?? account, rest.client);
  return { issuer, service, factory, channel: factory.createChannel() };
}

function skipAhead(ms) {
  const then = Date.now() + ms;
  vi.useFakeTimers({ toFake: ['Date'] }).setSystemTime(then);
  onTestFinished(() => vi.useRealTimers());
}

describe('a token from an issuer', () => {
  const modes = {
    'with TLSNego and a context': { mode: 'message' },
    'with TLSNego alone': { mode: 'message', establishSecurityContext: false, trustVersion: '1.3' },
    'without negotiation': DIRECT,
    'over TLS with a context': { ...MIXED, establishSecurityContext: true, trustVersion: '1.3' },
    'over TLS': MIXED,
  };
  const tokens = [
    ['saml1.1', 'symmetric', false],
    ['saml2.0', 'symmetric', true],
    ['saml1.1', 'bearer', true],
    ['saml2.0', 'bearer', false],
    ['saml2.0', 'bearer', true],
    ['saml2.0', 'asymmetric', false],
  ];
  describe.each(Object.entries(modes))('%s', (_, security) => {
    test.each(tokens)('%s, %s, encrypted: %s', async (tokenType, keyType, encrypts) => {
      const token = { tokenType, keyType, ...(keyType === 'asymmetric' && { keySize: 1024 }) };
      // Our own host takes no signature by a key that it does not know, so as an issuer it has no message security here.
      const open = keyType === 'asymmetric' && { sts: wsHttpBinding({ security: 'none' }), credentials: {} };
      const { service, factory, channel } = await federation({ security, token, settings: { encrypts }, ...open });
      expect(await channel.whoAmI().catch((error) => [error, service.refusals])).toBe('alice');
      expect(service.callers).toEqual([
        {
          name: 'alice',
          issuer: ISSUER,
          authenticationType: 'issuedToken',
          claims: { [`${CLAIMS}/nameidentifier`]: ['alice'], [`${CLAIMS}/role`]: ['buyer', 'clerk'] },
        },
      ]);
      await factory.close();
    });
  });

  test.each([{ mode: 'message' }, { mode: MIXED.mode }])('works on net.tcp in the mode $mode', async (security) => {
    const sts = netTcpBinding({ security: { mode: security.mode, clientCredential: 'userName' } });
    const { channel } = await federation({ security, make: netTcpBinding, sts });
    expect(await channel.whoAmI()).toBe('alice');
  });

  test('may have a key that the issuer has chosen', async () => {
    const { channel } = await federation({ settings: { picksKey: true } });
    expect(await channel.whoAmI()).toBe('alice');
  });

  test('is asked for under the signature of its RSA key', async () => {
    const sts = wsHttpBinding({ security: { ...MIXED, allowInsecureTransport: true } });
    let request;
    const issuerAddress = await between('', (xml) => ((request = xml), { status: 500, xml: '' }));
    const token = { keyType: 'asymmetric', keySize: 1024, issuerAddress, issuerBinding: sts };
    const factory = clientOf(wsHttpBinding({ security: federated(MIXED, token) }), 'https://localhost:1/a', account);
    await expect(factory.createChannel().whoAmI()).rejects.toThrow('gave no token');
    const n = Buffer.from(/UseKey>.*<Modulus>([^<]+)/.exec(request)[1], 'base64').toString('base64url');
    const publicCert = createPublicKey({ format: 'jwk', key: { kty: 'RSA', n, e: 'AQAB' } });
    const signature = new SignedXml({ publicCert });
    signature.loadSignature(/<Signature .*<\/Signature>/.exec(request)[0]);
    expect(signature.checkSignature(request)).toBe(true);
  });

  test('is asked for with the claims and the further parameters', async () => {
    const claims = [{ type: `${CLAIMS}/role` }, { type: `${CLAIMS}/email`, isOptional: true }];
    const issuer = { appliesTo: 'urn:shop', requestParameters: ['<Tenant xmlns="urn:x">7</Tenant>'] };
    const requestParameters = ['<Language xmlns="http://schemas.xmlsoap.org/ws/2005/02/trust">en</Language>'];
    const made = await federation({
      token: { claims, requestParameters },
      credentials: { ...account, issuer },
      host: { audiences: ['urn:shop'] },
    });
    expect(await made.channel.whoAmI()).toBe('alice');
    const [request] = made.issuer.requests;
    expect(request).toContain('<Address>urn:shop</Address>');
    expect(request).toContain(` Uri="${CLAIMS}/email" Optional="true"`);
    expect(request).toContain('<Language xmlns="http://docs.oasis-open.org/ws-sx/ws-trust/200512">en</Language>');
    expect(request).toContain('<Tenant xmlns="urn:x">7</Tenant>');
  });

  test('can be got with a token from another issuer', async () => {
    const home = await issuerOf(issuerBinding);
    const sts = wsHttpBinding({ security: federated(MIXED) });
    const issuer = { credentials: { issuer: { address: home.address, binding: issuerBinding, credentials: account } } };
    const { channel } = await federation({ sts, credentials: { issuer } });
    expect(await channel.whoAmI()).toBe('alice');
  });
});

describe("a factory's token", () => {
  test('is asked for once, for all its channels and waiting calls', async () => {
    const { issuer, factory, channel } = await federation();
    const calls = [channel.whoAmI(), channel.whoAmI(), promisify(factory.createCallbackChannel().whoAmI)()];
    expect(await Promise.all(calls)).toEqual(['alice', 'alice', 'alice']);
    await factory.createChannel().whoAmI();
    expect(issuer.requests).toHaveLength(1);
  });

  test.each([false, true])('is renewed before it ends (context: %s)', async (establishSecurityContext) => {
    const { issuer, service, channel } = await federation({ security: { ...DIRECT, establishSecurityContext } });
    await channel.whoAmI();
    skipAhead(30 * MINUTE_MS);
    await channel.whoAmI();
    expect(issuer.requests).toHaveLength(1);
    skipAhead(15 * MINUTE_MS);
    await channel.whoAmI();
    expect([issuer.requests.length, service.refusals]).toEqual([2, []]);
  });

  test('is used to its end while the issuer is down', async () => {
    const errors = [];
    const { issuer, channel } = await federation({ client: { onError: (error) => errors.push(error.message) } });
    await channel.whoAmI();
    issuer.settings.instead = () => Promise.reject(new FaultError('Closed today.'));
    skipAhead(45 * MINUTE_MS);
    expect(await channel.whoAmI()).toBe('alice');
    expect(errors).toEqual([`The issuer ${issuer.address} gave no token. Closed today.`]);
    skipAhead(20 * MINUTE_MS);
    await expect(channel.whoAmI()).rejects.toMatchObject({ code: 'SECURITY_FAILED', message: errors[0] });
    issuer.settings.instead = undefined;
    expect(await channel.whoAmI()).toBe('alice');
  });

  test('is dropped when the service refuses it', async () => {
    let isWelcome = false;
    const { issuer, channel } = await federation({
      host: { authenticateIssuedToken: ({ identity }) => isWelcome && identity },
    });
    await expect(channel.whoAmI()).rejects.toMatchObject({ code: 'SECURITY_FAILED' });
    isWelcome = true;
    expect([await channel.whoAmI(), issuer.requests.length]).toEqual(['alice', 2]);
  });

  test('still comes for the others when the channel that asked is aborted', async () => {
    const { issuer, factory, channel } = await federation();
    const first = factory.createChannel();
    const abandoned = first.whoAmI().catch(({ code }) => code);
    const waiting = channel.whoAmI();
    issuer.settings.instead = () => void clientChannel(first).abort();
    expect([await waiting, issuer.requests.length]).toEqual(['alice', 1]);
    expect(await abandoned).toBe('ABORTED');
  });
});

describe('an issuer that fails', () => {
  test('is named when it refuses the password', async () => {
    const { issuer, channel } = await federation({ credentials: { ...account, password: 'not the password' } });
    const error = await channel.whoAmI().catch((it) => it);
    expect(error.code).toBe('SECURITY_FAILED');
    expect(error.message).toContain(`The issuer ${issuer.address} gave no token.`);
    expect(inspect(error)).not.toContain('not the password');
  });

  test('is named when its answer holds no token', async () => {
    const { channel } = await federation({ settings: { instead: () => ({ action: 'urn:a', body: '<a/>' }) } });
    await expect(channel.whoAmI()).rejects.toThrow(/gave no token.*must hold one token/);
  });

  test('is given the time that its own binding allows', async () => {
    const sts = wsHttpBinding({ security: 'none', sendTimeoutMs: 50 });
    const { channel } = await federation({ sts, credentials: {}, settings: { instead: () => new Promise(() => {}) } });
    await expect(channel.whoAmI()).rejects.toMatchObject({ code: 'TIMEOUT' });
  });
});

describe('a token that is handed over', () => {
  const binding = wsHttpBinding({ security: federated(DIRECT) });
  const proofKey = randomBytes(32);
  const tokenFor = (audience, id) => signed(unsigned({ id, audience, keyInfo: wrapped(proofKey) }));

  test('may be encrypted, given its reference', async () => {
    const { address } = await serviceOf(binding);
    const issuedToken = { xml: encrypted(tokenFor(address, '_a')), proofKey, referenceXml: referenceTo('_a') };
    expect(await clientOf(binding, address, { issuedToken }).createChannel().whoAmI()).toBe('alice');
  });

  test('may come from a function, which is asked again before it ends', async () => {
    const { address } = await serviceOf(binding);
    const issuedToken = vi.fn(async ({ appliesTo }) => ({ xml: tokenFor(appliesTo), proofKey }));
    const channel = clientOf(binding, address, { issuedToken }).createChannel();
    await Promise.all([channel.whoAmI(), channel.whoAmI()]);
    expect(issuedToken).toHaveBeenCalledTimes(1);
    skipAhead(45 * MINUTE_MS);
    expect(await channel.whoAmI()).toBe('alice');
    expect(issuedToken).toHaveBeenCalledTimes(2);
  });

  test('is hidden in a fault that quotes it', async () => {
    const bearer = wsHttpBinding({ security: federated(DIRECT, { keyType: 'bearer' }) });
    const xml = signed(unsigned({ audience: 'urn:shop' }));
    const value = /SignatureValue>([^<]+)/.exec(xml)[1];
    const interceptors = [() => Promise.reject(new FaultError(`Not with ${value}.`))];
    const { address } = await serviceOf(bearer, { audiences: ['urn:shop'], interceptors });
    const call = clientOf(bearer, address, { issuedToken: () => ({ xml }) })
      .createChannel()
      .whoAmI();
    await expect(call).rejects.toThrow('Not with ***.');
  });
});

describe('a blocking channel', () => {
  async function hosts(issuer, service) {
    const worker = new Worker(new URL('./hosts-worker.js', import.meta.url), { workerData: { issuer, service } });
    onTestFinished(() => worker.terminate());
    const [addresses] = await once(worker, 'message');
    return { ...addresses, asked: async () => (worker.postMessage(0), (await once(worker, 'message'))[0]) };
  }

  test.each([{ mode: 'message' }, MIXED])('gets its token from an issuer in the mode $mode', async (details) => {
    const security = { ...details, clientCredential: 'userName' };
    const { issuer, service, asked } = await hosts(security, federated(details));
    const token = { issuerAddress: issuer, issuerBinding: wsHttpBinding({ security }) };
    const factory = clientOf(wsHttpBinding({ security: federated(details, token) }), service, account);
    expect([factory.createSyncChannel().whoAmI(), factory.createSyncChannel().whoAmI()]).toEqual(['alice', 'alice']);
    expect([await factory.createChannel().whoAmI(), await asked()]).toEqual(['alice', 1]);
  });

  test('takes a function, but not its promise', async () => {
    const security = federated(MIXED, { keyType: 'bearer' });
    const { service } = await hosts('none', security);
    const token = { xml: signed(unsigned({ audience: service })) };
    const call = (issuedToken) =>
      clientOf(wsHttpBinding({ security }), service, { issuedToken }).createSyncChannel().whoAmI();
    expect(call(() => token)).toBe('alice');
    expect(() => call(async () => token)).toThrow(/cannot wait for the promise from "credentials.issuedToken"/);
  });

  test('does not wait for an issuer on its own thread', async () => {
    const issuer = { address: (await issuerOf(issuerBinding)).address, binding: issuerBinding };
    const { service } = await hosts('none', federated(MIXED));
    const factory = clientOf(wsHttpBinding({ security: federated(MIXED) }), service, { ...account, issuer });
    expect(() => factory.createSyncChannel().whoAmI()).toThrow(expect.objectContaining({ code: 'DEADLOCK' }));
  });
});

describe('settings that cannot work', () => {
  const address = 'https://localhost:1/service';
  const xml = unsigned({ audience: address });
  const issuer = { address: 'https://localhost:1/sts', binding: issuerBinding };

  test.each([
    [{ keyType: 'shared' }, /keyType" must be one of symmetric/],
    [{ keySize: 64 }, /from 128 to 512 bits/],
    [{ issuerBinding: 'wsHttpBinding' }, /must be a binding/],
    [{ requestParameters: ['<t:A/>'] }, /declare their namespaces/],
    [{ claims: ['urn:role'] }, /list of { type, isOptional }/],
    [{ password: 'x' }, /password/],
  ])('in a binding: %j', (token, problem) => {
    expect(() => wsHttpBinding({ security: federated(MIXED, token) })).toThrow(problem);
  });

  test.each([
    [undefined, /needs a token/],
    [{ issuer }, /For the issuer.*needs the option "credentials: { userName, password }"/],
    [{ ...account, issuer: { ...issuer, address: 'http://localhost:1/sts' } }, /would travel unencrypted/],
    [{ issuedToken: { xml } }, /"proofKey" must be 16 bytes or more/],
    [{ issuedToken: xml }, /text of the token in "xml"\.$/],
    [{ issuedToken: { xml: xml.slice(1), proofKey: randomBytes(32) } }, /must be one XML element/],
    [{ issuedToken: { xml: encrypted(xml), proofKey: randomBytes(32) } }, /needs "referenceXml"/],
    [{ ...account, issuedToken: () => {} }, /"credentials.userName" would not be used/],
  ])('in a factory: %#', (credentials, problem) => {
    expect(() => clientOf(wsHttpBinding({ security: federated(MIXED) }), address, credentials)).toThrow(problem);
  });

  test.each([
    [{}, /"trustedIssuers"/],
    [{ trustedIssuers: [] }, /"trustedIssuers"/],
    [{ trustedIssuers: [{ name: ISSUER }] }, /needs a "certificate"/],
    [{ trustedIssuers: [{ certificate: keys.sts.cert }], audiences: 'urn:shop' }, /"audiences" must be a list/],
  ])('in a host: %#', async (options, problem) => {
    const open = async () => {
      const host = new ServiceHost(Who, { whoAmI: () => '' }, { tls: keys.service, ...options });
      host.addEndpoint(wsHttpBinding({ security: federated(MIXED) }), 'https://localhost:0/service');
      await host.open();
    };
    await expect(open()).rejects.toThrow(problem);
  });
});
