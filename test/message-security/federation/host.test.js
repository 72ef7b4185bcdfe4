import { generateKeyPairSync, randomBytes } from 'node:crypto';
import { wsHttpBinding } from 'channel-factory/http';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { keys, post } from '../support.js';
import { CLAIMS, DSIG, encrypted, ISSUER, referenceTo, signed, unsigned, wrapped } from './assertions.js';
import { clientOf, DIRECT, federated, MIXED, serviceOf } from './support.js';

const AUDIENCE = 'urn:shop';
const HOUR_MS = 3_600_000;
const SIGNATURE = /<Signature .*<\/Signature>/s;

/** Posts these tokens as they are. Gives the caller's identity, or the cause of its refusal. */
async function present(tokens, { token, details, ...options } = {}) {
  const security = federated({ ...MIXED, allowInsecureTransport: true, ...details }, { keyType: 'bearer', ...token });
  const { address, callers, refusals } = await serviceOf(wsHttpBinding({ security }), {
    audiences: [AUDIENCE],
    ...options,
  });
  const wss = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-';
  const reply = await post(
    address,
    `<s:Envelope xmlns:s="http://www.w3.org/2003/05/soap-envelope" xmlns:a="http://www.w3.org/2005/08/addressing"><s:Header>` +
      `<a:Action>http://tempuri.org/IWho/WhoAmI</a:Action><a:MessageID>urn:a</a:MessageID><o:Security xmlns:o="${wss}secext-1.0.xsd">` +
      `<Timestamp xmlns="${wss}utility-1.0.xsd"><Created>${new Date().toISOString()}</Created></Timestamp>${tokens}</o:Security>` +
      `</s:Header><s:Body><WhoAmI xmlns="http://tempuri.org/"/></s:Body></s:Envelope>`,
  );
  expect(callers.length + refusals.length, reply.xml).toBe(1);
  return { identity: callers[0], refusal: refusals[0], reply: reply.xml };
}

describe.each(['saml1.1', 'saml2.0'])('a %s assertion', (tokenType) => {
  const plain = (more) => unsigned({ tokenType, id: '_a', audience: AUDIENCE, ...more });
  const changed = (pattern, text) => signed(plain().replace(pattern, text));
  const good = () => signed(plain());
  const forged = (id) => plain({ id, name: 'admin' });
  const inside = (outer, xml) => outer.replace(/<\/Assertion>$/, () => `${xml}</Assertion>`);

  test.each([
    ['with SHA-1, which the suite has', () => signed(plain(), { hash: 'sha1' })],
    ['with SHA-512', () => signed(plain(), { hash: 'sha512' })],
    [
      'that is indented',
      () =>
        signed(
          plain()
            .replaceAll('><', '>\n  <')
            .replace(/>\s+<\/SubjectC/, '></SubjectC'),
        ),
    ],
    ['that has ended within the clock skew', () => signed(plain({ from: Date.now() - HOUR_MS - 60_000 }))],
    ['with other audiences too', () => changed('<Audience>', '<Audience>urn:other</Audience><Audience>')],
  ])('is accepted %s', async (_, make) => {
    expect((await present(make())).identity).toMatchObject({ name: 'alice', issuer: ISSUER });
  });

  test.each([
    ['is not signed', plain, /is not signed/],
    ['is signed by the certificate that it carries', () => signed(plain(), { signer: 'client' }), /signature is wrong/],
    ['names another issuer', () => signed(plain({ issuer: 'urn:other' })), /None of them has that name/],
    ['was changed', () => good().replace('clerk', 'admin'), /signature of Assertion is wrong/],
    ['is for another service', () => signed(plain({ audience: `${AUDIENCE}2` })), /is for urn:shop2, and "audiences"/],
    ['is for any service', () => changed(/<AudienceRestriction.*(?=<\/Conditions)/, ''), /names no audience/],
    [
      'has a second restriction without us',
      () => changed(/<AudienceRestriction.*(?=<\/Conditions)/, (it) => it + it.replace(AUDIENCE, 'urn:other')),
      /is for urn:other/,
    ],
    ['has expired', () => signed(plain({ from: Date.now() - 2 * HOUR_MS })), /has expired/],
    ['is not valid yet', () => signed(plain({ from: Date.now() + HOUR_MS })), /is not valid before/],
    ['never ends', () => changed(/ NotOnOrAfter="[^"]*"/, ''), /no NotOnOrAfter/],
    ['has no date as its end', () => changed(/ NotOnOrAfter="[^"]*"/, ' NotOnOrAfter="never"'), /not hold a date/],
    [
      'has an unknown condition',
      () => changed('</Conditions>', '<OneTimeUse/></Conditions>'),
      /condition "OneTimeUse"/,
    ],
    ['has two Conditions', () => changed(/<Conditions.*<\/Conditions>/, '$&$&'), /more than one Conditions/],
    ['is vouched for by its sender', () => changed('cm:bearer', 'cm:sender-vouches'), /asks for a bearer token/],
    ['is for the holder of a key', () => signed(plain({ keyInfo: wrapped(randomBytes(32)) })), /asks for a bearer/],
    ['has an element in its name', () => changed('alice', 'alice<b/>x'), /must hold only text/],
    ['comes twice', () => good() + good(), /same name/],
    ['comes with a second one', () => good() + signed(plain({ id: '_b' })), /needs a SAML assertion.*once/],
    ['comes with a forged twin', () => forged('_a') + good(), /is not signed/],
    ['is moved into a forged one', () => inside(forged('_b'), `<Advice>${good()}</Advice>`), /is not signed/],
    [
      'lends its signature to a forged one around it',
      () => inside(forged('_b'), `<Advice>${plain()}</Advice>${SIGNATURE.exec(good())}`),
      /must be of that assertion/,
    ],
    [
      'is hidden in the signature of a forged twin',
      () =>
        inside(
          forged('_a'),
          SIGNATURE.exec(good())[0].replace('</Signature>', `<Object>${plain()}</Object></Signature>`),
        ),
      /Another element has the assertion's id/,
    ],
    ['has two signatures', () => good().replace(SIGNATURE, '$&$&'), /more than one Signature/],
    ['is encrypted for somebody else', () => encrypted(good(), keys.client.cert), /A caller was refused/],
    ['is encrypted but not signed', () => encrypted(plain()), /is not signed/],
    ['is missing', () => '', /needs a SAML assertion/],
  ])('is refused if it %s', async (_, make, cause) => {
    expect((await present(make())).refusal).toMatch(cause);
  });

  test('has its whole name read, whatever comment is put in it', async () => {
    const { identity } = await present(signed(plain({ name: 'admin.guest' })).replace('admin.', 'admin<!---->.'));
    expect(identity.name).toBe('admin.guest');
  });

  test('is refused by the settings that it does not meet', async () => {
    const refusal = async (xml, options) => (await present(xml, options)).refusal;
    const other = tokenType === 'saml1.1' ? 'saml2.0' : 'saml1.1';
    expect(await refusal(good(), { token: { tokenType: other } })).toMatch(`not of the type ${other}`);
    expect(await refusal(good(), { token: { keyType: 'symmetric' } })).toMatch('asks for a holder-of-key token');
    expect(await refusal(good(), { token: { claims: [{ type: 'constructor' }] } })).toMatch('lacks the claim');
    const details = { algorithmSuite: 'basic256Sha256' };
    expect(await refusal(signed(plain(), { hash: 'sha1' }), { details })).toMatch('must be plain');
  });

  test('is refused without a signature by its key', async () => {
    const xml = signed(plain({ keyInfo: wrapped(randomBytes(32)) }));
    expect((await present(xml, { token: { keyType: 'symmetric' } })).refusal).toMatch('a signature by its key');
  });
});

const bearer = (more) => unsigned({ audience: AUDIENCE, ...more });

test('the statements of a SAML 1.1 assertion must have one subject', async () => {
  const twice = (name) =>
    signed(
      bearer({ tokenType: 'saml1.1' }).replace(
        /<AttributeStatement.*Statement>/,
        (it) => it + it.replace('alice', name),
      ),
    );
  expect((await present(twice('alice'))).identity.claims[`${CLAIMS}/role`]).toHaveLength(4);
  expect((await present(twice('bob'))).refusal).toMatch('different subjects');
});

test.each([
  ['NotOnOrAfter="2001-01-01T00:00:00Z"', /has expired/],
  ['Recipient="urn:other"', /is for urn:other/],
  ['InResponseTo="_1"', /no InResponseTo/],
])('a SAML 2.0 confirmation with %s is refused', async (attribute, cause) => {
  const xml = bearer().replace('</SubjectConfirmation>', `<SubjectConfirmationData ${attribute}/>$&`);
  expect((await present(signed(xml))).refusal).toMatch(cause);
});

test('a caller cannot tell why a token was refused', async () => {
  const token = encrypted(signed(bearer()));
  const flipped = (fromEnd) =>
    token.replace(/[^>]+(?=<\/e:CipherValue><\/e:CipherData><\/e:EncryptedData>)/, (text) => {
      const bytes = Buffer.from(text, 'base64');
      bytes[bytes.length - fromEnd] ^= 0x40;
      return bytes.toString('base64');
    });
  const outcomes = await Promise.all([flipped(17), flipped(100), encrypted(bearer())].map((xml) => present(xml)));
  expect(new Set(outcomes.map(({ refusal }) => refusal)).size).toBe(3);
  expect(new Set(outcomes.map(({ reply }) => reply)).size).toBe(1);
});

describe('several issuers', () => {
  const trustedIssuers = [
    { name: 'urn:partner', certificate: keys.client.cert },
    { name: ISSUER, certificate: keys.sts.cert },
  ];

  test("cannot use each other's names", async () => {
    const from = (issuer) => present(signed(bearer({ issuer }), { signer: 'client' }), { trustedIssuers });
    expect((await from('urn:partner')).identity.issuer).toBe('urn:partner');
    expect((await from(ISSUER)).refusal).toMatch('signature is wrong');
  });

  test('go by their certificates if they have no names', async () => {
    const { identity } = await present(signed(bearer()), { trustedIssuers: [{ certificate: keys.sts.cert }] });
    expect(identity.issuer).toMatch(/^CN=/);
  });
});

test('the hook gets what was signed, and maps or refuses the caller', async () => {
  const authenticateIssuedToken = ({ identity, assertionXml }) =>
    identity.claims[`${CLAIMS}/role`].includes('clerk') && { name: 'staff', assertionXml };
  const { identity } = await present(signed(bearer()), { authenticateIssuedToken });
  expect(identity).toMatchObject({ name: 'staff', authenticationType: 'issuedToken' });
  expect(identity.assertionXml).toContain('</Issuer><Subject><NameID>alice</NameID>');
  const { refusal } = await present(signed(bearer({ roles: ['buyer'] })), { authenticateIssuedToken });
  expect(refusal).toMatch('"authenticateIssuedToken" refused');
});

describe.each([MIXED, DIRECT])('a proof key in the mode $mode', (details) => {
  const key = randomBytes(32);
  const inTheClear = `<KeyInfo xmlns="${DSIG}"><BinarySecret xmlns="http://schemas.xmlsoap.org/ws/2005/02/trust">${key.toString('base64')}</BinarySecret></KeyInfo>`;
  const ofClient = `<KeyInfo xmlns="${DSIG}"><X509Data><X509Certificate>${keys.client.cert.replace(/-.*-|\s/g, '')}</X509Certificate></X509Data></KeyInfo>`;

  async function call(token, keyInfo, proofKey, wrap = (xml) => xml) {
    const binding = wsHttpBinding({ security: federated(details, token) });
    const { address, refusals } = await serviceOf(binding, { audiences: [AUDIENCE] });
    const issuedToken = { xml: wrap(signed(bearer({ id: '_a', keyInfo }))), proofKey, referenceXml: referenceTo('_a') };
    return clientOf(binding, address, { issuedToken })
      .createChannel()
      .whoAmI()
      .catch(() => refusals[0]);
  }

  test('must be the one in the token', async () => {
    expect(await call({}, wrapped(key), key)).toBe('alice');
    expect(await call({}, wrapped(key), randomBytes(32))).toMatch('signature is wrong');
    const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 1024 });
    expect(await call({ keyType: 'asymmetric' }, ofClient, keys.client.key)).toBe('alice');
    expect(await call({ keyType: 'asymmetric' }, ofClient, privateKey)).toMatch('signature is wrong');
  });

  test('must be secret, and as long as the binding says', async () => {
    expect(await call({}, inTheClear, key)).toMatch('no shared key, encrypted for the host');
    expect(await call({}, inTheClear, key, encrypted)).toBe('alice');
    expect(await call({ keySize: 512 }, wrapped(key), key)).toMatch('512 bits or more');
  });

  test("cannot be added to a bearer's token", async () => {
    expect(await call({}, '', key)).toMatch('asks for a holder-of-key token');
  });
});

test('a security context ends with the token that it was got with', async () => {
  const binding = wsHttpBinding({
    security: federated({ ...MIXED, establishSecurityContext: true }, { keyType: 'bearer' }),
  });
  const { address, refusals } = await serviceOf(binding, { audiences: [AUDIENCE] });
  const channel = clientOf(binding, address, { issuedToken: { xml: signed(bearer()) } }).createChannel();
  expect(await channel.whoAmI()).toBe('alice');
  vi.useFakeTimers({ toFake: ['Date'] }).setSystemTime(Date.now() + 2 * HOUR_MS);
  onTestFinished(() => vi.useRealTimers());
  await expect(channel.whoAmI()).rejects.toMatchObject({ code: 'SECURITY_FAILED' });
  expect(refusals).toEqual([expect.stringContaining('has expired')]);
});
