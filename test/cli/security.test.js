import { expect, test } from 'vitest';
import { bindingFor } from '../../tools/cli/options/binding.ts';
import { ca, certificate, hostTls } from '../security/support/clients.js';
import { folderOf } from '../support/folders.js';
import { failure, fixture, json, serving } from './support.js';

const MODULE = fixture('service.js');
const env = { CHANNEL_FACTORY_PASSWORD: 'pa55word', CHANNEL_FACTORY_TOKEN: 'a-throw-away-token' };
const USER = ['--user', 'CORP\\ada'];

test.each([
  ['net.tcp', 'windows', 'ntlm'],
  ['net.tcp', 'certificate', 'certificate'],
  ['https', 'userName', 'userName'],
  ['wss', 'bearer', 'bearer'],
])('%s with --security %s works on both sides', async (scheme, security, authenticationType) => {
  const path = folderOf({ ca, host: hostTls.cert + hostTls.key, cert: certificate.cert, key: certificate.key });
  const shared = ['--security', security, '--ca', path('ca'), ...(/windows|userName/.test(security) ? USER : [])];
  const { addresses } = await serving(
    [MODULE, ...shared, '--cert', path('host'), '--at', `${scheme}://localhost:0/a`],
    1,
    { env },
  );
  const call = [
    'call',
    addresses[0],
    'whoAmI',
    '--contract',
    MODULE,
    ...shared,
    '--cert',
    path('cert'),
    '--key',
    path('key'),
  ];
  expect(await json(call, { env })).toBe(authenticationType);
});

test('the policy tells how to log on, but only the user can let a password go unencrypted', async () => {
  const flags = ['--security', 'userName', '--allow-insecure', '--metadata', ...USER];
  const { addresses } = await serving([MODULE, ...flags, '--at', 'http://localhost:0/a'], 1, { env });
  const call = ['call', addresses[0], 'whoAmI', ...USER];
  const [allowed, unasked, wrong] = await Promise.all([
    json([...call, '--allow-insecure'], { env }),
    failure(call, { env }),
    failure([...call, '--allow-insecure'], { env: { CHANNEL_FACTORY_PASSWORD: 'gue55' } }),
  ]);
  expect(allowed).toBe('userName');
  expect(unasked).toContain('would travel unencrypted');
  expect(wrong).not.toContain('gue55');
});

test.each([
  [['http://localhost:1/a', '--password=pa55word'], 'A secret is never an argument'],
  [['http://localhost:1/a', '--user', 'ada:pa55word'], 'A secret is never an argument'],
  [['http://localhost:1/a', '--proxy', 'http://ada:pa55word@localhost:1'], 'CHANNEL_FACTORY_PROXY'],
  [['http://ada:pa55word@localhost:1/a'], 'must not hold a user name or password'],
  [['net.tcp://localhost:1/a', '--user', 'ada'], 'Set CHANNEL_FACTORY_PASSWORD'],
])('%j is refused, and no secret is repeated', async (args, advice) => {
  const error = await failure(['call', ...args, '--action', 'a']);
  expect(error).toContain(advice);
  expect(error).not.toContain('pa55word');
});

test("HTTP's credentials are refused on net.tcp, where nothing would check them", () => {
  expect(() => bindingFor(new URL('net.tcp://localhost/a'), { security: 'basic' })).toThrow('net.tcp has no "basic"');
});

test('net.tcp beyond this machine is never unsecured by default', () => {
  expect(() => bindingFor(new URL('net.tcp://shop.example/a'), {})).toThrow('Say how');
  expect(bindingFor(new URL('net.tcp://shop.example/a'), { user: 'ada' }).security.clientCredential).toBe('windows');
});

test('a contract with a session is served, mocked and called on wsHttp with a security context', async () => {
  const flags = ['--binding', 'wsHttp', '--security', 'userName', '--allow-insecure', '--metadata', ...USER];
  const serve = async (...args) => (await serving([...args, ...flags], 1, { env })).addresses[0];
  const call = (address) => json(['call', address, 'hasSession', ...USER, '--allow-insecure'], { env });
  const address = await serve(fixture('session.js'), '--at', 'http://localhost:0/a');
  const [answer, mock] = await Promise.all([call(address), serve('--mock', `${address}?wsdl`)]);
  expect(answer).toBe(true);
  expect(mock).toMatch(/^http:/);
});

test('a binding from metadata keeps its one security layer', () => {
  const address = new URL('https://localhost/a');
  const known = bindingFor(address, { security: 'userName' });
  expect(bindingFor(address, {}, known).layers.map(({ name }) => name)).toEqual(['security']);
});
