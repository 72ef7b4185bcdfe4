// No handler or page is reached before its caller is authenticated, by any route.
import { once } from 'node:events';
import { createServer as createPlainServer } from 'node:http';
import { createServer, get } from 'node:https';
import { connect } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';
import { runInNewContext } from 'node:vm';
import {
  ChannelFactory,
  customBinding,
  operation,
  param,
  perSession,
  serviceContract,
  ServiceHost,
  t,
} from 'channel-factory';
import { wsHttpBinding } from 'channel-factory/http';
import { memoryTransport } from 'channel-factory/memory';
import { tcpTransport } from 'channel-factory/tcp';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { createAuthority } from './support/certificates.js';
import { authority, ca, hostFor, hostTls, refusal, whoAmI } from './support/clients.js';
import { account, bindingOf, hooks, mode, Probe, probe, withUserName } from './support/probe.js';

/** Opens a host with these endpoints, each the arguments of `addEndpoint`, and gives their addresses. */
async function open(options, ...endpoints) {
  const host = new ServiceHost(Probe, probe, { ...hooks, tls: hostTls, ...options });
  onTestFinished(() => host.abort());
  const added = endpoints.map((endpoint) => host.addEndpoint(...endpoint));
  await host.open();
  return added.map(({ address }) => address);
}

describe('a custom binding', () => {
  test.each([
    ['transport', 'basic', tcpTransport(), 'net.tcp://localhost:0/probe'],
    ['transport', 'bearer', tcpTransport(), 'net.tcp://localhost:0/probe'],
    ['transportCredentialOnly', 'basic', tcpTransport(), 'net.tcp://localhost:0/probe'],
    ['transportCredentialOnly', 'windows', tcpTransport(), 'net.tcp://localhost:0/probe'],
    ['transport', 'basic', memoryTransport(), 'memory://probe'],
    ['transport', 'windows', memoryTransport(), 'memory://probe'],
    ['transport', 'certificate', memoryTransport(), 'memory://probe'],
  ])(
    'with %s and %s is refused where the transport has no such thing (%#)',
    (mode, clientCredential, transport, address) => {
      const binding = customBinding({ transport, encoding: 'binary', security: { mode, clientCredential } });
      const error = { code: 'INVALID_CONFIGURATION', message: expect.stringMatching(/has no .* security/) };
      const host = new ServiceHost(Probe, probe, { ...hooks, tls: hostTls });
      expect(() => host.addEndpoint(binding, address)).toThrow(expect.objectContaining(error));
      expect(() => new ChannelFactory(Probe, binding, address)).toThrow(expect.objectContaining(error));
    },
  );
});

describe.each(['basicHttp', 'webSocket'])('%s in a server that trusts other authorities than the host', (binding) => {
  const mutual = mode(binding, 'transport', 'certificate');
  const other = createAuthority('Another');
  const namesake = createAuthority();

  test("lets in only those whom the host's own tls.ca vouches for", async () => {
    const server = createServer({ ...hostTls, ca: [ca, other.ca], requestCert: true });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => server.close().closeAllConnections());
    const mounted = async (path, tls) =>
      (await open({ tls }, [bindingOf(mutual), `${mutual.scheme}://localhost:0/${path}`, { mount: server }]))[0];
    const [ours, theirs] = [await mounted('ours', { ca }), await mounted('theirs', { ca: [Buffer.from(other.ca)] })];
    const bob = { tls: { ca, ...other.issue('bob') } };
    expect(await whoAmI(mutual, ours)).toBe('certificate CN=alice');
    expect(await whoAmI(mutual, theirs, bob)).toBe('certificate CN=bob');
    await expect(whoAmI(mutual, ours, bob)).rejects.toMatchObject(refusal(/403/));
    await expect(whoAmI(mutual, theirs)).rejects.toMatchObject(refusal(/403/));
    const ofNamesake = await mounted('namesake', { ca: namesake.ca });
    await expect(whoAmI(mutual, ofNamesake)).rejects.toMatchObject(refusal(/403/));
    const carol = { tls: { ca, ...other.subordinate('Branch').issue('carol') } };
    expect(await whoAmI(mutual, theirs, carol)).toBe('certificate CN=carol');
    await expect(whoAmI(mutual, ours, carol)).rejects.toMatchObject(refusal(/403/));
  });
});

describe('a Windows logon through a proxy that ends TLS', () => {
  const [pem, pfx] = [hostTls, authority.issuePfx('localhost', 'secret', { hosts: ['localhost'] })];

  async function logOn(extendedProtection, ofProxy, tls) {
    const windows = mode('basicHttp', 'transportCredentialOnly', 'windows', { extendedProtection });
    const mount = createPlainServer();
    const proxy = createTlsServer(ofProxy, (socket) => {
      const onward = connect(mount.address().port, '127.0.0.1').on('error', () => {});
      socket
        .on('error', () => {})
        .pipe(onward)
        .pipe(socket);
    });
    for (const server of [mount, proxy]) {
      await once(server.listen(0, '127.0.0.1'), 'listening');
      onTestFinished(() => server.close().closeAllConnections?.());
    }
    const refusals = [];
    const onAuthenticationFailure = ({ message }) => refusals.push(message);
    await open({ tls, onAuthenticationFailure }, [bindingOf(windows), 'https://localhost:0/probe', { mount }]);
    const address = `https://localhost:${proxy.address().port}/probe`;
    return whoAmI(windows, address, { tls: { ca } }).catch(() => refusals.join());
  }

  test.each([
    ['always', 'no certificate', pem, undefined, /came without TLS/],
    ['always', 'another certificate', pfx, pem, /names another certificate/],
    ['always', "the proxy's certificate", pem, { cert: pem.cert }, /^ntlm TESTDOM/],
    ['always', "the proxy's PFX", pfx, pfx, /^ntlm TESTDOM/],
    ['whenSupported', 'another certificate', pfx, pem, /^ntlm TESTDOM/],
  ])('with extendedProtection %s, to a host that has %s', async (extendedProtection, _, ofProxy, ofHost, outcome) => {
    expect(await logOn(extendedProtection, ofProxy, ofHost)).toMatch(outcome);
  });
});

describe("a hook's slip is a refusal", () => {
  test.each(['netTcp', 'basicHttp'])('an empty text from passwordOf is no password, on %s', async (binding) => {
    const windows = mode(binding, 'transport', 'windows');
    const passwordOf = ({ domain }) => domain && account.password;
    const { address } = await hostFor(windows, { passwordOf });
    const credentials = { userName: 'admin', password: '' };
    await expect(whoAmI(windows, address, { credentials })).rejects.toMatchObject({ code: 'SECURITY_FAILED' });
  });

  test.each([
    ['an error', new Error('No such user.')],
    ['a DOMException', new DOMException('No such user.')],
    ["another realm's error", runInNewContext('new Error("No such user.")')],
    ["another realm's subclass", runInNewContext('new (class Denied extends TypeError {})()')],
  ])('%s that is returned is no identity, although it has a name', async (_, cause) => {
    const basic = mode('basicHttp', 'transportCredentialOnly', 'basic');
    const { address, refusals } = await hostFor(basic, { authenticate: () => cause });
    await expect(whoAmI(basic, address)).rejects.toMatchObject(refusal(/401/));
    expect(refusals).toMatchObject([{ ...refusal(/returned an error/), cause }]);
  });
});

test.each(['SALES\\root', 'SALES\n'])('the NTLM domain %j cannot pass for another name', async (domain) => {
  const windows = mode('basicHttp', 'transportCredentialOnly', 'windows');
  const { address, refusals } = await hostFor(windows, { passwordOf: () => account.password });
  await expect(whoAmI(windows, address, { credentials: { ...account, domain } })).rejects.toMatchObject(refusal(/401/));
  expect(refusals).toMatchObject([refusal(/backslash in its domain/)]);
});

test('an identity may be an instance whose name is a getter', async () => {
  class User {
    #name = 'Alice';
    get name() {
      return this.#name;
    }
  }
  const wsHttp = withUserName('wsHttp');
  const { address } = await hostFor(wsHttp, { authenticate: () => new User() });
  expect(await whoAmI(wsHttp, address)).toBe('userName Alice');
});

test.each(['basic', 'bearer', 'ntlm', 'windows', 'certificate'])(
  'the pages, the form and MEX of an endpoint ask for %s too',
  async (credential) => {
    const binding = wsHttpBinding({
      encoding: 'binary',
      security: { mode: 'transport', clientCredential: credential },
    });
    const [address] = await open({ metadata: true }, [binding, 'https://localhost:0/probe']);
    const form = credential === 'bearer' ? [] : ['/try'];
    for (const suffix of ['', '?wsdl', '?singleWsdl', '?xsd=xsd0', '/mex', ...form]) {
      const [response] = await once(get(address + suffix, { ca, agent: false }), 'response');
      expect(response.resume().statusCode, suffix).toBe(credential === 'certificate' ? 403 : 401);
    }
  },
);

test.each([withUserName('wsHttp'), withUserName('netTcp')])(
  "one endpoint's context is unknown to its neighbour: $name",
  async (mode) => {
    const { address } = await hostFor(mode);
    const [neighbour] = await open({}, [bindingOf(mode), address.replace('/probe', '/neighbour')]);
    // One logon, whose signed messages then go to the other address.
    const binding = bindingOf(mode);
    let shared;
    const createClient = (context) => (shared ??= binding.protocol.createClient(context));
    const call = (to) => {
      const options = { tls: { ca }, credentials: { userName: 'alice', password: account.password } };
      const factory = new ChannelFactory(Probe, { ...binding, protocol: { createClient } }, to, options);
      onTestFinished(() => factory.abort());
      return factory.createChannel().whoAmI();
    };
    expect(await call(address)).toBe(mode.caller);
    await expect(call(neighbour)).rejects.toMatchObject(refusal(/BadContextToken/));
  },
);

test.each([withUserName('basicHttp'), withUserName('webSocket')])(
  'a handler of whole messages does not see the password: $name',
  async (mode) => {
    const params = [param('request', t.message)];
    const operations = { any: operation({ action: '*', replyAction: '*', params, returns: t.message }) };
    const any = vi.fn(() => Promise.reject(new Error('Seen.')));
    const served = { contract: serviceContract({ name: 'Any', operations }), service: { any } };
    const { address } = await hostFor(mode, { onError() {} }, served);
    await expect(whoAmI(mode, address)).rejects.toMatchObject({ code: 'FAULT' });
    const seen = JSON.stringify(any.mock.calls[0][0]);
    expect(seen).toContain('WhoAmI');
    expect(seen).not.toContain(account.password);
  },
);

describe.each([withUserName('webSocket'), withUserName('netTcp')])('two users on one connection: $name', (mode) => {
  /** Gives a function that calls as any user, always on the same channel. */
  async function sharedChannel(service) {
    const { address, refusals } = await hostFor(
      mode,
      { authenticate: ({ userName }) => ({ name: userName }) },
      { service },
    );
    const binding = bindingOf(mode);
    let user;
    function createClient(context) {
      const as = (userName) =>
        binding.protocol.createClient({ ...context, options: { credentials: { userName, password: 'any' } } });
      const clients = { alice: as('alice'), bob: as('bob') };
      return {
        prepare: (send) => clients[user].prepare?.(send),
        sending: (message) => clients[user].sending(message),
        received: (message) => clients[user].received(message),
      };
    }
    const options = { tls: { ca }, credentials: { userName: 'alice', password: 'any' } };
    const factory = new ChannelFactory(Probe, { ...binding, protocol: { createClient } }, address, options);
    onTestFinished(() => factory.abort());
    const channel = factory.createChannel();
    return { refusals, callAs: (name) => ((user = name), channel.whoAmI()) };
  }

  test("the second does not reach the first one's instance", async () => {
    const { callAs, refusals } = await sharedChannel(perSession(() => probe));
    expect(await callAs('alice')).toBe('userName alice');
    await expect(callAs('bob')).rejects.toThrow('Access is denied.');
    expect(refusals).toMatchObject([refusal(/belongs to another user/)]);
    expect(await callAs('alice')).toBe('userName alice');
  });

  test('both are served where the session holds no state', async () => {
    const { callAs } = await sharedChannel(probe);
    expect([await callAs('alice'), await callAs('bob')]).toEqual(['userName alice', 'userName bob']);
  });
});

describe('onAuthenticationFailure hears of a caller', () => {
  test.each([
    ['skips the net.tcp upgrade', { ...mode('netTcp', 'none', 'none'), usesTls: false }],
    ['asks for the other upgrade', mode('netTcp', 'transport', 'windows')],
  ])('who %s', async (_, ofClient) => {
    const { address, refusals } = await hostFor(mode('netTcp', 'transport', 'certificate'));
    await expect(whoAmI(ofClient, address)).rejects.toMatchObject({ code: 'BINDING_MISMATCH' });
    expect(refusals).toMatchObject([refusal(/security upgrade is application\/ssl-tls/)]);
  });

  test('who reaches a mounted endpoint without its TLS', async () => {
    const mount = createPlainServer();
    await once(mount.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => mount.close().closeAllConnections());
    const onAuthenticationFailure = vi.fn();
    const binding = bindingOf(mode('basicHttp', 'transport', 'basic'));
    await open({ onAuthenticationFailure }, [binding, 'https://localhost:0/probe', { mount }]);
    const inClear = mode('basicHttp', 'transportCredentialOnly', 'basic');
    await expect(whoAmI(inClear, `http://127.0.0.1:${mount.address().port}/probe`)).rejects.toMatchObject(
      refusal(/403/),
    );
    expect(onAuthenticationFailure.mock.calls).toMatchObject([[refusal(/only over TLS/)]]);
  });
});
