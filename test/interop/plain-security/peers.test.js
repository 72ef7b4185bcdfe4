// Each WS-Security class of `soap` and zeep calls our host, and they check what our client sends.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { basicHttpBinding } from 'channel-factory/http';
import soap from 'soap';
import { expect, onTestFinished, test } from 'vitest';
import { account, between, factoryOf, hostOf, keys, Pow } from '../../message-security/support.js';
import { publish } from '../../metadata/support.js';
import { runProcess } from '../support/process.js';

const { userName, password } = account;
const { cert, key } = keys.client;
const hooks = {
  authenticate: (caller) => caller.password === password && { name: caller.userName },
  passwordOf: (caller) => caller.userName === userName && password,
};

const token = (details) => ({ mode: 'transportWithMessageCredential', allowInsecureTransport: true, ...details });
const signed = (details) => ({ mode: 'message', protectionLevel: 'sign', ...details });
const digest = { passwordType: 'digest' };
const untimed = { includeTimestamp: false };
const sha256 = { algorithmSuite: 'basic256Sha256' };
const both = { supportingCredential: 'userName', allowInsecureTransport: true };
const unsignedName = { ...both, signedParts: ['body', 'timestamp'] };

const plainWsdl = async () => `${(await publish(Pow, { service: { POW: Math.pow } })).address}?singleWsdl`;
const hostWith = (security) => hostOf(Pow, { POW: Math.pow }, basicHttpBinding({ security }), hooks);
const zeep = (args, input) => {
  const folder = join(import.meta.dirname, '../../captures/recordings/ws/keys');
  return runProcess('/usr/bin/python3', [join(import.meta.dirname, 'zeep_peer.py'), folder, ...args], { input });
};

const user = (options) => new soap.WSSecurity(userName, password, options);
const signer = (options) => new soap.WSSecurityCert(key, cert, '', options);
const DSIG = 'http://www.w3.org/2000/09/xmldsig#';

async function soapCall(security, wsSecurity, prepare) {
  const { address, refusals } = await hostWith(security);
  const client = await soap.createClientAsync(await plainWsdl(), { endpoint: address, disableCache: true });
  client.setSecurity(wsSecurity);
  prepare?.(client);
  const [reply] = await client.POWAsync({ x: 2, y: 3 }).catch(() => []);
  return reply?.POWResult ?? refusals.join();
}

test.each([
  ['WSSecurity', user(), token()],
  ['PasswordDigest', user({ passwordType: 'PasswordDigest' }), token(digest)],
  ['hasNonce', user({ hasNonce: true }), token({ includeNonce: true })],
  [
    'hasTokenCreated',
    user({ hasNonce: true, hasTokenCreated: false }),
    token({ includeNonce: true, includeCreated: false }),
  ],
  ['hasTimeStamp', user({ hasTimeStamp: false }), token(untimed)],
  ['actor and mustUnderstand', user({ actor: 'urn:gate', mustUnderstand: true }), token({ actor: 'urn:gate' })],
  ['WSSecurityCert', signer(), signed(sha256)],
  ['a signer without a timestamp', signer({ hasTimeStamp: false }), signed({ ...sha256, ...untimed })],
  ['signatureAlgorithm', signer({ signatureAlgorithm: `${DSIG}rsa-sha1` }), signed({ digestHash: 'sha256' })],
  ['digestAlgorithm', signer({ digestAlgorithm: `${DSIG}sha1` }), signed({ signatureHash: 'sha256' })],
  [
    'signatureTransformations',
    signer({ signatureTransformations: ['http://www.w3.org/2001/10/xml-exc-c14n#'] }),
    signed(sha256),
  ],
  [
    'signerOptions',
    signer({ signerOptions: { prefix: 'ds', idMode: 'wssecurity', attrs: { Id: 'mine' } } }),
    signed(sha256),
  ],
  [
    'additionalReferences',
    signer({ additionalReferences: ['wsse:BinarySecurityToken'] }),
    signed({ ...sha256, signedParts: ['body', 'timestamp', 'token'] }),
  ],
  [
    'excludeReferencesFromSigning',
    signer({ excludeReferencesFromSigning: ['Body'] }),
    signed({ ...sha256, signedParts: ['timestamp'] }),
  ],
  [
    'WSSecurityPlusCert',
    new soap.WSSecurityPlusCert(user({ hasTimeStamp: false }), signer()),
    signed({ ...sha256, ...unsignedName }),
  ],
  [
    'a signed digest',
    new soap.WSSecurityPlusCert(
      user({ passwordType: 'PasswordDigest', hasTimeStamp: false }),
      signer({ additionalReferences: ['wsse:UsernameToken'] }),
    ),
    signed({ ...sha256, ...both, ...digest }),
  ],
])('soap calls our host with %s', async (_, wsSecurity, security) => {
  expect(await soapCall(security, wsSecurity)).toBe(8);
});

test('soap calls our host with WSSecurityCertWithToken, once the Body has an id', async () => {
  const security = signed({ ...sha256, ...unsignedName });
  const withToken = () =>
    new soap.WSSecurityCertWithToken({ privateKey: key, publicKey: cert, username: userName, password });
  // It signs a copy of the message in which the Body has one, and sends the original.
  expect(await soapCall(security, withToken())).toMatch(/not where it belongs/);
  expect(await soapCall(security, withToken(), (client) => client.addBodyAttribute('Id="body"'))).toBe(8);
});

test("soap's appendElement is refused by name", async () => {
  expect(await soapCall(token(), user({ appendElement: '<Extra/>' }))).toMatch(/Extra is not supported/);
});

test.each([
  ['text', token(untimed)],
  ['timestamp', token()],
  ['digest', token({ ...digest, ...untimed })],
  ['chosen nonce', token({ ...digest, ...untimed })],
  ['hashed password', token({ passwordType: 'digestOfSha1', ...untimed })],
  ['Signature', signed(untimed)],
  ['MemorySignature', signed({ ...untimed, digestHash: 'sha512', signatureHash: 'sha512' })],
  ['BinarySignature', signed({ ...untimed, ...sha256 })],
  ['Compose', signed({ ...unsignedName, ...digest })],
])('zeep calls our host with %s', async (kind, security) => {
  const { address } = await hostWith(security);
  expect(Number(await zeep([kind, await plainWsdl(), address]))).toBe(8);
});

/** A `soap` server, which signs nothing. It checks a digest, and shows `seen` each request. */
async function soapServer(seen) {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const xml = await (await fetch(await plainWsdl())).text();
  const [service, port] = ['service', 'port'].map((tag) => new RegExp(`:${tag} name="([^"]+)"`).exec(xml)[1]);
  const services = { [service]: { [port]: { POW: ({ x, y }) => ({ POWResult: x ** y }) } } };
  const listening = await new Promise((resolve) =>
    soap.listen(server, '/service', services, xml, (_, it) => resolve(it)),
  );
  listening.authenticate = ({ UsernameToken: { Password, Nonce, Created } = {} }) =>
    !Password || Password.$value === soap.passwordDigest(Nonce.$value, Created, password);
  return between(
    `http://127.0.0.1:${server.address().port}/service`,
    (request, forward) => (seen?.(request), forward(request)),
  );
}

test("soap's server checks our PasswordDigest", async () => {
  const [binding, address] = [basicHttpBinding({ security: token(digest) }), await soapServer()];
  const call = (credentials) =>
    factoryOf(Pow, binding, address, { credentials, identity: undefined }).createChannel().POW(2, 3);
  expect(await call(account)).toBe(8);
  await expect(call({ userName, password: 'wrong' })).rejects.toThrow(/Invalid username or password/);
});

test.each([
  {},
  sha256,
  { digestHash: 'sha512', signatureHash: 'sha512', signedParts: ['body'] },
  { signedParts: ['body', 'timestamp', 'token'], actor: 'urn:gate', mustUnderstand: false },
  ...['thumbprint', 'subjectKeyIdentifier', 'issuerSerial', 'x509Certificate'].map((keyReference) => ({
    keyReference,
  })),
  { ...both, ...digest },
])("soap's server answers our client with %j, and zeep verifies the request", async (details) => {
  let request;
  const address = await soapServer((xml) => (request = xml));
  const binding = basicHttpBinding({ security: signed({ enableUnsecuredResponse: true, ...details }) });
  const options = { identity: undefined, credentials: details.supportingCredential && account };
  expect(await factoryOf(Pow, binding, address, options).createChannel().POW(2, 3)).toBe(8);
  expect(await zeep(['verify'], request)).toBe('verified\n');
  await expect(zeep(['verify'], request.replace('>2<', '>4<'))).rejects.toThrow(/SignatureVerificationFailed/);
});
