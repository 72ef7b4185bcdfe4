import { once } from 'node:events';
import { Agent, createServer, request } from 'node:http';
import { inspect } from 'node:util';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { parseChallenges } from '../../src/authentication/http/challenges.js';
import { HttpHandshake } from '../../src/authentication/http/handshake.js';
import { factoryFor, hostFor, refusal, whoAmI } from './support/clients.js';
import { account, mode, probe, token } from './support/probe.js';

const inClear = (credential, details) => mode('basicHttp', 'transportCredentialOnly', credential, details);
const BODY =
  '<Envelope xmlns="http://schemas.xmlsoap.org/soap/envelope/"><Body><WhoAmI xmlns="urn:security"/></Body></Envelope>';

/** A function that posts on one connection of its own. */
function connectionTo(address) {
  const agent = new Agent({ keepAlive: true, maxSockets: 1 });
  onTestFinished(() => agent.destroy());
  return async (authorization) => {
    const headers = {
      'content-type': 'text/xml',
      soapAction: 'urn:security/Probe/WhoAmI',
      ...(authorization && { authorization }),
    };
    const [response] = await once(request(address, { method: 'POST', agent, headers }).end(BODY), 'response');
    const text = (await response.toArray()).join('');
    return {
      status: response.statusCode,
      challenge: response.headers['www-authenticate'],
      caller: /Result>([^<]+)</.exec(text)?.[1],
    };
  };
}

/** A server that only gathers the Authorization headers that it is sent, and answers as told. */
async function serverThat(answer) {
  const seen = [];
  const server = createServer((request, response) => {
    seen.push(request.headers.authorization);
    request.resume().on('end', () => response.writeHead(...answer(request)).end());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return { seen, address: `http://127.0.0.1:${server.address().port}/probe` };
}

test.each([
  [['Negotiate', 'NTLM'], 'Negotiate NTLM'],
  ['Basic realm="a, NTLM \\", Negotiate", charset=UTF-8, ntlm YWJj', 'Basic ntlm:YWJj'],
  ['Bearer error = "x" , Negotiate  YQ==', 'Bearer Negotiate:YQ=='],
  [undefined, ''],
])('the challenges in %j', (header, expected) => {
  expect(
    parseChallenges(header)
      .map(({ scheme, token }) => (token ? `${scheme}:${token}` : scheme))
      .join(' '),
  ).toBe(expected);
});

describe('a client', () => {
  test("sends RFC 7617's example, and a domain as .NET does", async () => {
    const { address, seen } = await serverThat(() => [401]);
    for (const credentials of [{ userName: 'test', password: '123£' }, account]) {
      await expect(whoAmI(inClear('basic'), address, { credentials })).rejects.toMatchObject(refusal(/did not accept/));
    }
    expect(seen).toEqual(['Basic dGVzdDoxMjPCow==', `Basic ${btoa(`TESTDOM\\alice:${account.password}`)}`]);
  });

  test.each([
    ['windows', ['NTLM', 'negotiate'], {}, /^negotiate Y/],
    ['windows', ['Basic realm=""', 'NTLM'], {}, /^NTLM TlRMTVNT/],
    ['ntlm', ['Negotiate', 'NTLM'], {}, /^NTLM TlRMTVNT/],
    ['ntlm', ['Negotiate'], {}, /^Negotiate Y/],
    ['windows', ['Basic realm=""'], {}, /^undefined$/],
    ['windows', ['NTLM'], { allowNtlm: false }, /^undefined$/],
  ])('with the credential %s, offered %j and %o, answers %s', async (credential, offers, more, expected) => {
    const { address, seen } = await serverThat(() => [401, { 'www-authenticate': offers }]);
    await expect(whoAmI(inClear(credential), address, { credentials: { ...account, ...more } })).rejects.toMatchObject(
      refusal(/401/),
    );
    expect(String(seen.at(-1))).toMatch(expected);
  });

  test('is told which credential the service asks for', async () => {
    const { address } = await hostFor(inClear('windows'));
    await expect(whoAmI(inClear('basic'), address)).rejects.toMatchObject(refusal(/Set clientCredential to "windows"/));
  });

  test.each([
    inClear('basic'),
    inClear('bearer'),
    inClear('ntlm'),
    mode('webSocket', 'transportCredentialOnly', 'basic'),
    mode('basicHttp', 'transportWithMessageCredential', 'userName', { allowInsecureTransport: true }),
  ])('takes no credential to another origin: $name', async (mode) => {
    const other = await serverThat(() => [401, { 'www-authenticate': 'NTLM' }]);
    const { address } = await serverThat(() => [307, { location: other.address }]);
    await expect(whoAmI(mode, address)).rejects.toThrow(/redirect/i);
    expect(other.seen).toEqual([]);
  });

  test('asks for a fresh token before each request, and sends nothing if that fails', async () => {
    const { address, refusals } = await hostFor(inClear('bearer'));
    const fetchToken = vi
      .fn()
      .mockResolvedValueOnce(token)
      .mockRejectedValueOnce(new Error('down'))
      .mockResolvedValueOnce('a\r\nb: c');
    const channel = factoryFor(inClear('bearer'), address, { credentials: { token: fetchToken } }).createChannel();
    expect(await channel.whoAmI()).toBe('bearer alice');
    await expect(channel.whoAmI()).rejects.toMatchObject({ code: 'SECURITY_FAILED', cause: { message: 'down' } });
    await expect(channel.whoAmI()).rejects.toMatchObject({ code: 'INVALID_CONFIGURATION' });
    expect(refusals).toEqual([]);
  });
});

describe('a host', () => {
  test('reads Basic in UTF-8 and in Latin-1, and judges every request anew', async () => {
    const authenticate = ({ userName, password }) => password === 'ü:ü' && { name: userName };
    const post = connectionTo((await hostFor(inClear('basic', { realm: 'a "b"' }), { authenticate })).address);
    for (const encoding of ['utf8', 'latin1']) {
      expect((await post(`basic ${Buffer.from('zoë:ü:ü', encoding).toString('base64')}`)).caller).toBe('basic zoë');
    }
    for (const authorization of [undefined, 'Basic', 'Basic !!!', `Basic ${btoa('zoë')}`, `Bearer ${token}`]) {
      expect(await post(authorization)).toEqual({ status: 401, challenge: 'Basic realm="a \\"b\\""' });
    }
  });

  test("keeps an NTLM logon to its own connection, until that connection's next attempt", async () => {
    const ntlm = inClear('ntlm');
    const { address } = await hostFor(ntlm);
    const [post, postElsewhere] = [connectionTo(address), connectionTo(address)];
    const handshake = new HttpHandshake({ address, security: ntlm.security, options: { credentials: account } }, {});
    const first = await handshake.answer('NTLM');
    const last = await handshake.answer((await post(first)).challenge);
    expect((await postElsewhere(last)).status).toBe(401);
    expect((await post(last)).caller).toBe(ntlm.caller);
    expect((await post()).caller).toBe(ntlm.caller);
    expect((await postElsewhere()).status).toBe(401);
    expect((await post(last)).status).toBe(401);
    expect((await post()).status).toBe(401);
  });

  test.each([
    ['returns true', () => true, /must return an identity/],
    ['throws', ({ password }) => Promise.reject(new Error(password)), /threw/],
  ])('refuses the caller when a hook %s, and warns once without quoting it', async (_, authenticate, pattern) => {
    const emitWarning = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    onTestFinished(() => emitWarning.mockRestore());
    const whoAmI = vi.fn();
    for (const listener of [{}, { onAuthenticationFailure: undefined }]) {
      const { address, refusals } = await hostFor(
        inClear('basic'),
        { authenticate, ...listener },
        { service: { ...probe, whoAmI } },
      );
      const post = connectionTo(address);
      for (let count = 0; count < 2; count++)
        expect((await post(`Basic ${btoa(`alice:${account.password}`)}`)).status).toBe(401);
      if (!('onAuthenticationFailure' in listener)) expect(refusals[0]).toMatchObject(refusal(pattern));
    }
    expect(whoAmI).not.toHaveBeenCalled();
    expect(emitWarning).toHaveBeenCalledExactlyOnceWith(expect.stringMatching(pattern), expect.anything());
    expect(inspect(emitWarning.mock.calls)).not.toContain(account.password);
  });
});
