// Every credential from the command, as a host and as a client, on each transport that has it.
import { expect, test } from 'vitest';
import { fixture, json, serving } from '../../cli/support.js';
import { ca, certificate, hostTls } from '../../security/support/clients.js';
import { account, token } from '../../security/support/probe.js';
import { folderOf } from '../../support/folders.js';

const MODULE = fixture('service.js');
const env = { CHANNEL_FACTORY_PASSWORD: account.password, CHANNEL_FACTORY_TOKEN: token };
const USER = ['--user', account.userName, '--domain', account.domain];

test.each([
  ['transport', 'anonymous', 'https wss net.tcp', []],
  ['certificate', 'certificate', 'https wss net.tcp', []],
  ['basic', 'basic', 'https wss http', USER],
  ['bearer', 'bearer', 'https wss', []],
  ['ntlm', 'ntlm', 'https wss', USER],
  ['windows', 'ntlm', 'https wss http net.tcp', USER],
  ['userName', 'userName', 'https wss net.tcp', USER],
])('--security %s is known as %s on %s', async (security, expected, schemes, user) => {
  const path = folderOf({ ca, host: hostTls.cert + hostTls.key, own: certificate.cert + certificate.key });
  const shared = ['--security', security, '--ca', path('ca'), '--allow-insecure', ...user];
  const places = schemes.split(' ').flatMap((scheme) => ['--at', `${scheme}://localhost:0/a`]);
  const { addresses } = await serving([MODULE, ...shared, '--cert', path('host'), ...places], places.length / 2, {
    env,
  });
  const own = security === 'certificate' ? ['--cert', path('own')] : [];
  const calls = addresses.map((address) =>
    json(['call', address, 'whoAmI', '--contract', MODULE, ...shared, ...own], { env }),
  );
  expect(await Promise.all(calls)).toEqual(addresses.map(() => expected));
});
