// Requests of .NET Framework's client, changed on their way. The host must refuse each, and always in the same words.
import { readFileSync } from 'node:fs';
import { basicHttpBinding, wsHttpBinding } from 'channel-factory/http';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { direct, hostOf, keys, post, Pow } from './support.js';

const SIGNED = 'basichttp-certificate-sign';
const ENCRYPTED = 'basichttp-certificate';
const SYMMETRIC = 'wshttp-username-direct-nocontext';
const BINDINGS = {
  [SIGNED]: (details) => basicHttpBinding({ security: direct('certificate', { protectionLevel: 'sign', ...details }) }),
  [ENCRYPTED]: (details) => basicHttpBinding({ security: direct('certificate', details) }),
  [SYMMETRIC]: (details) =>
    wsHttpBinding({ security: direct('userName', { establishSecurityContext: false, ...details }) }),
};

function requestsOf(name) {
  const { connections } = JSON.parse(
    readFileSync(new URL(`../captures/recordings/ws/message/${name}.json`, import.meta.url)),
  );
  const chunks = connections.flat().filter(({ from }) => from === 'client');
  return Buffer.concat(chunks.map(({ base64 }) => Buffer.from(base64, 'base64')))
    .toString()
    .match(/<s:Envelope.*?<\/s:Envelope>/g);
}

/** A host at the time of a recording, or `lateMs` after it. */
async function hostAt(name, { details, options, lateMs = 0, binding = BINDINGS[name](details) } = {}) {
  const requests = requestsOf(name);
  vi.useFakeTimers({ toFake: ['Date'] }).setSystemTime(Date.parse(/Created>([^<]+)/.exec(requests[0])[1]) + lateMs);
  onTestFinished(() => vi.useRealTimers());
  const POW = vi.fn(Math.pow);
  return { ...(await hostOf(Pow, { POW }, binding, options)), POW, requests };
}

async function expectRefusal({ address, refusals, POW }, xml, cause) {
  const calls = POW.mock.calls.length;
  const reply = await post(address, xml);
  expect(reply.status).toBe(500);
  expect(reply.xml).toMatch(/:InvalidSecurity<.*>The security of the message could not be verified\.</);
  expect(refusals.at(-1)).toMatch(cause);
  expect(POW).toHaveBeenCalledTimes(calls);
}

const bodyOf = (xml) => /<s:Body.*<\/s:Body>/.exec(xml)[0];
const forged = (xml) => bodyOf(xml).replace('<x>2<', '<x>9<');
const inHeader = (xml, content) => xml.replace('<o:Security ', `${content}<o:Security `);
const inSecurity = (xml, content) => xml.replace('</o:Security>', `${content}</o:Security>`);

/** Changes a byte of the nth CipherValue. A negative offset counts from its end. */
function flipped(xml, index, offset) {
  const text = xml.match(/(?<=CipherValue>)[^<]+/g).at(index);
  const bytes = Buffer.from(text, 'base64');
  bytes[(offset + bytes.length) % bytes.length] ^= 0x21;
  return xml.replace(text, bytes.toString('base64'));
}

test.each([SIGNED, ENCRYPTED, SYMMETRIC])('%s runs as it was recorded, and only once', async (name) => {
  const served = await hostAt(name);
  expect((await post(served.address, served.requests[0])).status).toBe(200);
  expect(served.POW).toHaveBeenCalledWith(2, 3, expect.anything());
  await expectRefusal(served, served.requests[0], /replay/);
  await expectRefusal(served, served.requests[0].replace(/(SignatureValue>.{8})/, '$1\n'), /replay/);
});

describe('a signed request', () => {
  test.each([
    ['a changed body', (xml) => xml.replace('<x>2<', '<x>9<'), /signature of Body is wrong/],
    [
      'a changed timestamp',
      (xml) => xml.replace(/\dZ<\/u:Expires>/, '00Z</u:Expires>'),
      /signature of Timestamp is wrong/,
    ],
    ['a changed digest', (xml) => xml.replace(/DigestValue>.{8}/, 'DigestValue>AAAAAAAA'), /signature is wrong/],
    ['no signature', (xml) => xml.replace(/<Signature .*<\/Signature>/, ''), /one signature/],
    ['two signatures', (xml) => inSecurity(xml, /<Signature .*<\/Signature>/.exec(xml)[0]), /one signature/],
    ['no Security header', (xml) => xml.replace(/<o:Security .*<\/o:Security>/, ''), /no Security header/],
    ['two Security headers', (xml) => inHeader(xml, /<o:Security .*<\/o:Security>/.exec(xml)[0]), /more than one/],
    ['no timestamp', (xml) => xml.replace(/<u:Timestamp.*<\/u:Timestamp>/, ''), /no Timestamp/],
    [
      'its body moved into a header',
      (xml) => inHeader(xml.replace(bodyOf(xml), forged(xml).replace(/ u:Id="\w+"/, '')), `<w>${bodyOf(xml)}</w>`),
      /not where it belongs/,
    ],
    [
      'its body as a header',
      (xml) => inHeader(xml.replace(bodyOf(xml), forged(xml).replace(/ u:Id="\w+"/, '')), bodyOf(xml)),
      /Body is not signed/,
    ],
    ['a twin of its id', (xml) => inHeader(xml.replace(bodyOf(xml), forged(xml)), `<w>${bodyOf(xml)}</w>`), /same id/],
    ['a second body', (xml) => xml.replace('</s:Envelope>', `${forged(xml)}</s:Envelope>`), /follows the Body/],
    [
      'a second timestamp',
      (xml) => inSecurity(xml, /<u:Timestamp.*<\/u:Timestamp>/.exec(xml)[0]),
      /more than one Timestamp/,
    ],
    ['a token that nobody checks', (xml) => inSecurity(xml, '<o:UsernameToken/>'), /UsernameToken is not supported/],
    ['an HMAC by the public key', (xml) => xml.replace('#rsa-sha1', '#hmac-sha1'), /SignatureMethod must be/],
    [
      'another transform',
      (xml) => xml.replace(/(<Transform Algorithm=")[^"]+/, '$1http://www.w3.org/TR/1999/REC-xslt-19991116'),
      /Transform must be/,
    ],
    [
      'a reference to a URL',
      (xml) => xml.replace(/<Reference URI="[^"]+/, '<Reference URI="http://127.0.0.1:1/'),
      /by its id/,
    ],
  ])('with %s is refused', async (_, change, cause) => {
    const served = await hostAt(SIGNED);
    await expectRefusal(served, change(served.requests[0]), cause);
  });

  test('is read without a comment that splits a value', async () => {
    const { address, requests, POW } = await hostAt(SIGNED);
    await post(address, requests[1].replace('<y>10<', '<y>1<!---->0<'));
    expect(POW).toHaveBeenCalledWith(2, 10, expect.anything());
  });

  test('from a certificate that is not trusted is refused', async () => {
    const { address, requests, refusals, POW } = await hostAt(SIGNED, {
      options: { tls: { ...keys.service, ca: keys.sts.cert } },
    });
    expect((await post(address, requests[0])).xml).toContain(':FailedAuthentication<');
    expect(refusals).toEqual([expect.stringContaining('tls.ca')]);
    expect(POW).not.toHaveBeenCalled();
  });
});

describe('an encrypted request', () => {
  test.each([
    ['a changed key', (xml) => flipped(xml, 0, 9), /./],
    ['a changed padding', (xml) => flipped(xml, -1, -17), /cannot be decrypted/],
    ['a changed first block', (xml) => flipped(xml, -1, 0), /./],
    ['a changed value', (xml) => flipped(xml, -1, 13), /./],
    ['a changed user name', (xml) => flipped(xml, 1, 300), /./],
    ['a changed signature', (xml) => flipped(xml, 2, 300), /./],
    ['a changed address', (xml) => xml.replace('/service<', '/other<'), /signature of To is wrong/],
    ['a changed nonce', (xml) => xml.replace(/Nonce>.{8}/, 'Nonce>AAAAAAAA'), /signature is wrong/],
    ['a short derived key', (xml) => xml.replace('Length>24<', 'Length>1<'), /DerivedKeyToken/],
    [
      'an unsigned addressing header',
      (xml) => inHeader(xml, '<a:FaultTo><a:Address>urn:a</a:Address></a:FaultTo>'),
      /FaultTo is not signed/,
    ],
    [
      'a plain body',
      (xml) => xml.replace(/(<s:Body[^>]*>).*(<\/s:Body>)/, '$1<POW xmlns="http://my"><x>2</x><y>3</y></POW>$2'),
      /Body is not encrypted/,
    ],
    ['more beside its body', (xml) => xml.replace('</s:Body>', '<POW xmlns="http://my"/></s:Body>'), /./],
    ['another cipher', (xml) => xml.replaceAll('aes256-cbc', 'aes128-cbc'), /EncryptionMethod must be/],
    ['RSA 1.5', (xml) => xml.replace('rsa-oaep-mgf1p', 'rsa-1_5'), /EncryptionMethod of a key must be/],
    [
      'a hundred keys',
      (xml) =>
        inSecurity(
          xml,
          /<e:EncryptedKey .*<\/e:EncryptedKey>/
            .exec(xml)[0]
            .replace(/ Id="[^"]+"/, '')
            .repeat(100),
        ),
      /same name|at most/,
    ],
  ])('with %s is refused', async (_, change, cause) => {
    const served = await hostAt(SYMMETRIC);
    await expectRefusal(served, change(served.requests[0]), cause);
  });
});

test.each([
  ['has expired', SIGNED, { lateMs: 601_000 }, /has expired/],
  ['is from the future', SIGNED, { lateMs: -301_000 }, /in the future/],
  [
    'is only signed',
    SIGNED,
    { details: { protectionLevel: 'encryptAndSign', protectionOrder: 'signBeforeEncrypt' } },
    /Body is not encrypted/,
  ],
  ['shows its signature', SIGNED, { details: { protectionLevel: 'encryptAndSign' } }, /Signature is not encrypted/],
  ['has another suite', ENCRYPTED, { details: { algorithmSuite: 'basic256Sha256' } }, /basic256Sha256/],
  ['has another order', ENCRYPTED, { details: { protectionOrder: 'encryptBeforeSign' } }, /signature of Body is wrong/],
  ['is for another certificate', SYMMETRIC, { options: { serviceCertificate: keys.sts } }, /another certificate/],
  [
    'has a user name in place of a certificate',
    SYMMETRIC,
    { binding: wsHttpBinding({ security: direct('certificate', { establishSecurityContext: false }) }) },
    /UsernameToken is not supported/,
  ],
])('a request that %s is refused', async (_, name, settings, cause) => {
  const served = await hostAt(name, settings);
  await expectRefusal(served, served.requests[0], cause);
});

test('a replay is refused also after it has had to be forgotten', async () => {
  const served = await hostAt(SIGNED, { options: { maxCachedNonces: 1 } });
  for (const request of served.requests) expect((await post(served.address, request)).status).toBe(200);
  await expectRefusal(served, served.requests[0], /maxCachedNonces/);
});
