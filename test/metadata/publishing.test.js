import { createServer } from 'node:http';
import {
  ChannelFactory,
  customBinding,
  operation,
  RequestChannel,
  serviceContract,
  ServiceHost,
} from 'channel-factory';
import { basicHttpBinding, httpTransport, wsHttpBinding } from 'channel-factory/http';
import { memoryBinding } from 'channel-factory/memory';
import { netTcpBinding } from 'channel-factory/tcp';
import { importWsdl } from 'channel-factory/wsdl';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Pow } from '../captures/support/contracts.js';
import { listening } from '../http/support.js';
import { Library } from './contracts.js';
import { get, HTTP, portsIn, publish, TCP } from './support.js';
import { wireFormOf } from './wire-form.js';

const GET = 'http://schemas.xmlsoap.org/ws/2004/09/transfer/Get';
const POW = '<POW xmlns="http://my"><x>2</x><y>3</y></POW>';
const none = { security: 'none' };
const basic = { security: { mode: 'transportCredentialOnly', clientCredential: 'basic' } };
const authenticate = ({ userName, password }) => password === 'secret' && { name: userName };
const credentials = { userName: 'ada', password: 'secret' };
const both = [
  [basicHttpBinding(), HTTP],
  [netTcpBinding(none), TCP],
];

function request(binding, address, message, options) {
  const factory = new ChannelFactory(RequestChannel, binding, address, options);
  onTestFinished(() => factory.abort());
  return factory.createChannel().request(message);
}

describe('the option', () => {
  test.each([
    [undefined, 405, 405, 404],
    [false, 405, 405, 404],
    [true, 200, 200, 405],
    [{}, 200, 200, 404],
    [{ helpPage: false }, 200, 405, 404],
    [{ wsdl: false, mex: true }, 405, 405, 405],
    [{ wsdl: false, helpPage: true }, 405, 200, 404],
  ])('%j answers a GET of the WSDL with %i, of the page with %i and of /mex with %i', async (metadata, ...expected) => {
    const { address } = await publish(Pow, { metadata });
    const replies = await Promise.all(['?WSDL', '', '/mex'].map((suffix) => get(address + suffix)));
    expect(replies.map(({ status }) => status)).toEqual(expected);
  });

  test.each([
    ['yes', 'takes an object of options'],
    [{ httpGetEnabled: true }, 'has no option "httpGetEnabled"'],
    [{ mex: ['mex'] }, 'metadata.mex must be'],
    [{ addresses: ['net.tcp://localhost/a'] }, 'metadata.addresses must be'],
    [{ publicAddress: 'example.org' }, 'metadata.publicAddress must be'],
  ])('%j is refused', (metadata, message) => {
    expect(() => new ServiceHost(Pow, { pow: () => 0 }, { metadata })).toThrow(message);
  });

  test('names the service', async () => {
    const { address } = await publish(Pow, { metadata: { serviceName: 'Maths' } });
    expect((await importWsdl(`${address}?wsdl`)).endpoints[0].service).toBe('Maths');
  });
});

test.each(['?xsd=xsd99', '?xsd=__proto__', '?xsd', '?wsdl=wsdl1'])('%s is not found', async (query) => {
  const { address } = await publish(Pow);
  expect(await get(address + query)).toMatchObject({ status: 404, text: expect.stringContaining('Start at ?wsdl') });
});

test('an endpoint that WSDL has no words for is left out, and the page says so', async () => {
  const encoding = { ...basicHttpBinding().encoding, name: 'sealed' };
  const endpoints = [
    [customBinding({ transport: httpTransport(), encoding }), HTTP],
    [memoryBinding(), `memory://${crypto.randomUUID()}`],
    [netTcpBinding(none), TCP],
  ];
  const { address, addresses } = await publish(Pow, { endpoints });
  expect(portsIn((await get(`${address}?wsdl`)).text)).toEqual([addresses[2]]);
  const { text } = await get(address);
  expect(text.match(/not in the WSDL/g)).toHaveLength(2);
  expect(text).toContain('it has an encoding of its own');
  expect((await get(`${address}/try`)).status).toBe(404);
});

describe('MEX', () => {
  test('gives the contract over HTTP and net.tcp, also beside a streamed endpoint', async () => {
    const endpoints = [...both, [netTcpBinding({ ...none, transferMode: 'streamed' }), `${TCP}2`]];
    const { host, addresses } = await publish(Library, { endpoints });
    expect(host.metadataAddresses).toEqual(addresses.map((address) => `${address}/mex`));
    for (const address of host.metadataAddresses) {
      const imported = await importWsdl(address);
      expect(imported.contracts.map(wireFormOf)).toEqual([wireFormOf(Library)]);
      expect(imported.endpoints.map(({ address }) => address)).toEqual(addresses);
    }
  });

  test('a host with only net.tcp can publish over HTTP', async () => {
    const metadata = { mex: [`${HTTP}/exchange`], addresses: [HTTP] };
    const { host, address } = await publish(Pow, { metadata, endpoints: [both[1]] });
    const [mex, base] = host.metadataAddresses;
    expect((await request(wsHttpBinding(none), mex, { action: GET, body: '' })).body).toContain(address);
    expect(portsIn((await get(`${base}?wsdl`)).text)).toEqual([address]);
    expect((await get(base)).text).toContain('To try an operation');
    await host.close();
    await expect(get(base)).rejects.toMatchObject({ code: 'ECONNREFUSED' });
  });

  test("is served from an endpoint's mount", async () => {
    const mount = createServer();
    const origin = await listening(mount);
    const endpoints = [[basicHttpBinding(), new URL('/service', origin), { mount }]];
    const { host } = await publish(Pow, { endpoints, metadata: { mex: [new URL('/mex', origin).href] } });
    expect((await importWsdl(host.metadataAddresses[0])).contracts).toHaveLength(1);
  });
});

test("an endpoint where a help page's forms would call is refused with the reason", async () => {
  const mount = createServer();
  const endpoints = [
    [wsHttpBinding({ ...none, encoding: 'binary' }), 'http://localhost/a', { mount }],
    [basicHttpBinding(), 'http://localhost/a/try', { mount }],
  ];
  await expect(publish(Pow, { endpoints })).rejects.toThrow('needs http://localhost/a/try for its forms');
});

describe('a secured endpoint', () => {
  test('asks for its credentials at its WSDL, its page, its MEX and its text form', async () => {
    const endpoints = [[wsHttpBinding({ ...basic, encoding: 'binary' }), HTTP]];
    const { address } = await publish(Pow, { endpoints, authenticate });
    for (const suffix of ['?wsdl', '', '/mex', '/try']) expect((await get(address + suffix)).status).toBe(401);
    const { body } = await request(wsHttpBinding(basic), `${address}/mex`, { action: GET, body: '' }, { credentials });
    expect(body).toContain('BasicAuthentication');
  });

  test('cannot be called through an open metadata address', async () => {
    const service = { pow: vi.fn() };
    const metadata = { mex: [`${HTTP}/open`], addresses: [`${HTTP}/base`] };
    const { host } = await publish(Pow, { endpoints: [[wsHttpBinding(basic), HTTP]], authenticate, service, metadata });
    expect(host.metadataAddresses).toHaveLength(2);
    for (const address of host.metadataAddresses) {
      await expect(request(wsHttpBinding(none), address, { action: 'powaction', body: POW })).rejects.toThrow(
        'no operation with the action',
      );
    }
    expect(service.pow).not.toHaveBeenCalled();
  });

  test('keeps its message credential, interceptors and authorize in its text form', async () => {
    const mode = 'transportWithMessageCredential';
    const security = { mode, allowInsecureTransport: true, establishSecurityContext: false };
    const seen = [];
    const { address } = await publish(Pow, {
      endpoints: [[wsHttpBinding({ security, encoding: 'binary' }), HTTP, { addressFilter: 'any' }]],
      authenticate,
      authorize: ({ identity, address }) => seen.push(identity.name, address) > 0,
      interceptors: [(call, next) => (seen.push(call.operation.name), next())],
    });
    const call = (binding, options) => request(binding, `${address}/try`, { action: 'powaction', body: POW }, options);
    await expect(call(wsHttpBinding(none))).rejects.toThrow(/Security/);
    expect(seen).toEqual([]);
    await call(wsHttpBinding({ security }), { credentials });
    expect(seen.sort()).toEqual(['POW', 'ada', address]);
  });
});

describe('the public address', () => {
  async function portsFor(headers, publicAddress) {
    const { address, addresses } = await publish(Pow, { endpoints: both, metadata: { publicAddress } });
    const { text } = await get(`${address}?wsdl`, headers);
    const [http, tcp] = addresses.map((each) => new URL(each).port);
    const ports = portsIn(text).map((each) => each.replace(`:${http}/`, ':HTTP/').replace(`:${tcp}/`, ':TCP/'));
    return { ports, text };
  }

  test.each([
    [{ host: 'shop.example:81' }, 'http://shop.example:81/service', 'shop.example'],
    [
      { 'x-forwarded-host': 'a.example, b.example', 'x-forwarded-proto': 'https' },
      'https://a.example/service',
      'a.example',
    ],
    [
      { host: 'a.example', 'x-forwarded-port': '81', 'x-forwarded-prefix': '/api/' },
      'http://a.example:81/api/service',
      'a.example',
    ],
    [{ forwarded: 'for=x;Host="[::1]:8443";proto=https, host=b.example' }, 'https://[::1]:8443/service', '[::1]'],
    [
      { 'x-forwarded-host': 'a"><x y="', 'x-forwarded-proto': 'javascript' },
      'http://127.0.0.1:HTTP/service',
      '127.0.0.1',
    ],
    [{ 'x-forwarded-prefix': '/a/../$(b)', 'x-forwarded-port': '99999' }, 'http://127.0.0.1:HTTP/service', '127.0.0.1'],
  ])('follows %j', async (headers, http, hostname) => {
    expect((await portsFor(headers)).ports).toEqual([http, `net.tcp://${hostname}:TCP/service`]);
  });

  test.each([
    [
      ['https://a.example', 'net.tcp://b.example:808'],
      ['https://a.example/service', 'net.tcp://b.example:808/service'],
    ],
    ['https://a.example/v1/pow', ['https://a.example/v1/pow', 'net.tcp://other.example:TCP/service']],
    [(own) => own.replace(/127[^/]*/, 'c.example'), ['http://c.example/service', 'net.tcp://c.example/service']],
  ])('is what the option %s says', async (publicAddress, expected) => {
    const { ports, text } = await portsFor({ host: 'other.example' }, publicAddress);
    expect(ports).toEqual(expected);
    expect(text).toContain(`location="${expected[0]}?wsdl=wsdl0"`);
  });

  const fail = () => {
    throw new Error('broken');
  };

  test.each([
    ['throws', fail, 'broken'],
    ['rejects', async () => fail(), 'gave a promise'],
    ['stalls', () => new Promise(() => {}), 'gave a promise'],
    ['gives no address', () => 'gateway/service?key=hunter2', 'gave something that is no address'],
  ])('a function that %s fails that request alone, and shows no key', async (_, publicAddress, expected) => {
    const onError = vi.fn();
    const { address } = await publish(Pow, { metadata: { publicAddress }, onError });
    expect((await get(`${address}?wsdl`)).status).toBe(500);
    expect(onError.mock.calls.map(([error]) => error.message)).toEqual([expect.stringContaining(expected)]);
    expect(onError.mock.calls[0][0].message).not.toContain('hunter2');
  });

  test("tells clients of a proxy's TLS", async () => {
    expect((await portsFor({})).text).not.toContain('HttpsToken');
    expect((await portsFor({ 'x-forwarded-proto': 'https' })).text).toContain('HttpsToken');
  });
});

test("the page keeps users' text as text, and is neither cached nor framed", async () => {
  const description = '</script><img src=x onerror="alert(1)">';
  const operations = { Run: operation({ description, action: description }) };
  const { address } = await publish(serviceContract({ name: 'I', namespace: description, description, operations }));
  const { text, headers } = await get(address);
  expect(text).not.toContain('<img');
  expect(text).toContain('&lt;/script&gt;&lt;img src=x onerror=&quot;alert(1)&quot;&gt;');
  expect(headers['cache-control']).toBe('no-store');
  expect(headers['content-security-policy']).toMatch(/^default-src 'none';.*frame-ancestors 'none'/);
  expect(headers['content-security-policy']).not.toContain('unsafe');
});
