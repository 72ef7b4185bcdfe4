import { describe, expect, test } from 'vitest';
import { DigestNonces } from '../../src/authentication/http/digest-nonces.js';
import { algorithmOf, digestResponse } from '../../src/authentication/http/digest.js';
import { parametersUnder } from '../../src/authentication/http/parameters.js';
import { importWsdl } from 'channel-factory/wsdl';
import { createHash } from 'node:crypto';
import { envelope, foreignServer, XML } from '../http/support.js';
import { factoryFor, hostFor, passTime, refusal, whoAmI } from './support/clients.js';
import { account, mode } from './support/probe.js';

const digest = mode('basicHttp', 'transportCredentialOnly', 'digest');
const streamed = mode('basicHttp', 'transportCredentialOnly', 'digest', { transferMode: 'streamed' });
const md5 = (text) => createHash('md5').update(text, 'latin1').digest('hex');

test.each([
  ['MD5', '8ca523f5e9506fed4657c9700eebdbec'],
  ['SHA-256', '753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1'],
])('%s gives the response of RFC 7616, section 3.9.1', (name, expected) => {
  const input = {
    algorithm: algorithmOf(name),
    userName: 'Mufasa',
    password: 'Circle of Life',
    realm: 'http-auth@example.org',
    nonce: '7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v',
    method: 'GET',
    uri: '/dir/index.html',
    cnonce: 'f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ',
    nc: '00000001',
  };
  expect(digestResponse(input)).toBe(expected);
});

test('the parameters of a scheme are told from those of its neighbours', () => {
  const header = ['Negotiate YQ==, Digest realm="a, \\"b\\"", qop = "auth,auth-int",stale=TRUE', 'Basic realm="c"'];
  expect(parametersUnder('digest', header).map(Object.fromEntries)).toEqual([
    { realm: 'a, "b"', qop: 'auth,auth-int', stale: 'TRUE' },
  ]);
});

describe('a client', () => {
  /** The challenge is that of IIS 10 in curl's pull request 9074. The check is .NET Framework's _DigestClient.cs. */
  async function iis(userName, password, { usesOfNonce = Infinity } = {}) {
    let [nonce, uses] = [0, 0];
    return foreignServer(({ headers, method, url }, response) => {
      const field = (name) => new RegExp(`\\b${name}="?([^",]*)`).exec(headers.authorization ?? '')?.[1];
      const key = md5(`${md5(`${userName}:Digest:${password}`)}:${field('nonce')}:${field('cnonce')}`);
      const right = md5([key, field('nonce'), field('nc'), field('cnonce'), 'auth', md5(`${method}:${url}`)].join(':'));
      if (field('response') === right && field('nonce') === `+Upgraded+v1${nonce}` && ++uses <= usesOfNonce) {
        const result = '<WhoAmIResponse xmlns="urn:security"><WhoAmIResult>in</WhoAmIResult></WhoAmIResponse>';
        return response.writeHead(200, XML).end(envelope(result));
      }
      uses = 0;
      const challenge = `Digest qop="auth",algorithm=MD5-sess,nonce="+Upgraded+v1${++nonce}",charset=utf-8,realm="Digest"`;
      response.writeHead(401, { 'www-authenticate': ['Negotiate', challenge] }).end();
    });
  }
  const countsIn = (requests) => requests.map(({ headers }) => /nc=0*(\d+)/.exec(headers.authorization)?.[1]);

  test("answers IIS's MD5-sess, keeps its nonce, and takes a new one when told", async () => {
    const { address, requests } = await iis('TESTDOM\\alice', account.password, { usesOfNonce: 2 });
    const channel = factoryFor(digest, `${address}?a=1`).createChannel();
    for (let call = 0; call < 3; call++) expect(await channel.whoAmI()).toBe('in');
    expect(countsIn(requests)).toEqual([undefined, '1', '2', '3', '1']);
  });

  test.each([
    [digest, 'latin1'],
    [digest, 'utf8'],
    [streamed, 'latin1'],
    [streamed, 'utf8'],
  ])('finds the encoding of a password outside ASCII (%#)', async (mode, encoding) => {
    const hashed = (text) => Buffer.from(text, encoding).toString('latin1');
    const { address } = await iis(hashed('jürgen'), hashed('pa£word'));
    expect(await whoAmI(mode, address, { credentials: { userName: 'jürgen', password: 'pa£word' } })).toBe('in');
  });

  test('tries a wrong password once', async () => {
    const { address, requests } = await iis('TESTDOM\\alice', 'another');
    await expect(whoAmI(digest, address)).rejects.toMatchObject(refusal(/did not accept the digest credentials/));
    expect(countsIn(requests)).toEqual([undefined, '1']);
  });

  test.each([
    ['Digest realm="r", nonce="n", qop="auth", stale=true', { code: 'SECURITY_FAILED' }],
    ['Digest realm="r", nonce="n", qop="auth-int"', { code: 'NOT_SUPPORTED' }],
    ['Digest realm="r", nonce="n", algorithm=SHA-1', { code: 'NOT_SUPPORTED' }],
    ['Basic realm="r"', refusal(/Set clientCredential to "basic"/)],
  ])('gives up on a host that always says %s', async (challenge, error) => {
    const { address, requests } = await foreignServer((_, response) =>
      response.writeHead(401, { 'www-authenticate': challenge }).end(),
    );
    await expect(whoAmI(digest, address)).rejects.toMatchObject(error);
    expect(requests.length).toBeLessThanOrEqual(4);
  });
});

describe('a host', () => {
  const post = (address, authorization) =>
    fetch(address, {
      method: 'POST',
      headers: { ...XML, soapaction: 'urn:security/Probe/WhoAmI', ...(authorization && { authorization }) },
      body: envelope('<WhoAmI xmlns="urn:security"/>'),
    });

  /** Gives a function that answers one challenge as RFC 2617 says. */
  async function answersTo(address) {
    const nonce = /nonce="([^"]+)/.exec((await post(address)).headers.get('www-authenticate'))[1];
    return (count, uri = '/probe') => {
      const nc = count.toString(16).padStart(8, '0');
      const response = md5(
        [md5(`TESTDOM\\alice:Digest:${account.password}`), nonce, nc, 'c', 'auth', md5(`POST:${uri}`)].join(':'),
      );
      // .NET Framework does not escape the backslash.
      return `Digest username="TESTDOM\\alice",realm="Digest",nonce="${nonce}",uri="${uri}",cnonce="c",nc=${nc},qop="auth",response="${response}"`;
    };
  }
  const outcomeOf = ({ status, headers }) => (/stale=true/.test(headers.get('www-authenticate')) ? 'stale' : status);

  test('takes each count once, in any order, and for five minutes', async () => {
    const { address } = await hostFor(digest);
    const answer = await answersTo(address);
    const outcomes = [];
    for (const count of [2, 1, 2, 1, 500, 3]) outcomes.push(outcomeOf(await post(address, answer(count))));
    passTime(301_000);
    outcomes.push(outcomeOf(await post(address, answer(501))));
    expect(outcomes).toEqual([200, 200, 'stale', 'stale', 200, 'stale', 'stale']);
  });

  test("refuses an answer for another path, another host's nonce, and nonsense", async () => {
    const { address, refusals } = await hostFor(digest);
    const [own, foreign] = [await answersTo(address), await answersTo((await hostFor(digest)).address)];
    const outcomes = [];
    for (const header of [own(1, '/other'), foreign(1), 'Digest', 'Digest username="', own(1).replace('qop', 'x')]) {
      outcomes.push(outcomeOf(await post(address, header)));
    }
    expect(outcomes).toEqual([401, 'stale', 401, 401, 401]);
    expect(refusals[0].message).toMatch(/another path/);
  });

  test('does not take a nonce for new once it has had to forget its uses', () => {
    const nonces = new DigestNonces();
    const first = nonces.issue();
    expect(nonces.spend(first, 1)).toBe(true);
    for (let more = 0; more < 10_000; more++) nonces.spend(nonces.issue(), 1);
    expect([nonces.spend(first, 1), nonces.spend(nonces.issue(), 1)]).toEqual([false, true]);
  });

  test('says that an NT hash will not do', async () => {
    const { address, refusals } = await hostFor(digest, { passwordOf: () => new Uint8Array(16) });
    await expect(whoAmI(digest, address)).rejects.toMatchObject({ code: 'SECURITY_FAILED' });
    expect(refusals[0].message).toMatch(/password as text/);
  });

  test('publishes Digest in its WSDL, which is loaded with the same credentials', async () => {
    const { address } = await hostFor(digest, { metadata: true });
    const { endpoints } = await importWsdl(`${address}?wsdl`, { credentials: account });
    expect(endpoints[0].binding.security).toEqual(digest.security);
  });
});
