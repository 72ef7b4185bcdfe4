// Kerberos in the message, between our own two sides, with a real KDC.
import { ChannelFactory } from 'channel-factory';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { between, hostOf, post } from '../../message-security/support.js';
import { ca, callStyles, hostTls, refusal } from '../../security/support/clients.js';
import { hostInThread } from '../../security/support/host-thread.js';
import { bindingOf, mode, probe, Probe } from '../../security/support/probe.js';
import { principal, startRealm } from './support.js';

const MIXED = 'transportWithMessageCredential';
const CALLER = 'kerberos alice@EXAMPLE.TEST';
function http(details) {
  const each = mode('wsHttp', 'message', 'windows', details);
  return { ...each, scheme: 'http', name: each.name.replace('https', 'http') };
}
const direct = http({ negotiateServiceCredential: false, establishSecurityContext: false });
const modes = [
  http(),
  http({ trustVersion: '1.3', establishSecurityContext: false }),
  http({ negotiateServiceCredential: false }),
  direct,
  mode('netTcp', 'message', 'windows'),
  mode('netTcp', 'message', 'windows', { negotiateServiceCredential: false }),
  mode('wsHttp', MIXED, 'windows'),
  mode('wsHttp', MIXED, 'windows', { extendedProtection: 'always' }),
];

let realm, thread;
beforeAll(async () => {
  realm = await startRealm();
  thread = await hostInThread(modes, { tls: hostTls, kerberos: { keytab: realm.keytab } });
});
afterAll(() => Promise.all([realm?.stop(), thread?.stop()]));

function factoryOf(each, address, options) {
  const credentials = { ...principal, allowNtlm: false };
  const all = { credentials, ...(each.security.mode === MIXED && { tls: { ca } }), ...options };
  const factory = new ChannelFactory(Probe, bindingOf(each), address, all);
  onTestFinished(() => factory.abort());
  return factory;
}

test.each(modes)('$name', async (each) => {
  for (const style of Object.values(callStyles)) {
    const factory = factoryOf(each, thread.addresses[each.name]);
    const call = style(factory);
    expect(await Promise.all([call('whoAmI'), call('echo', 'é')])).toEqual([CALLER, 'é']);
    await factory.close();
  }
});

test.each([http(), direct])("$name, with the process's own ticket", async (each) => {
  await realm.kinit();
  onTestFinished(() => realm.kdestroy());
  const factory = factoryOf(each, thread.addresses[each.name], { credentials: undefined });
  expect(await factory.createChannel().whoAmI()).toBe(CALLER);
});

test.each([http(), direct])('$name names an unknown service', async (each) => {
  const factory = factoryOf(each, thread.addresses[each.name], { identity: { spn: 'host/nobody' } });
  await expect(factory.createChannel().whoAmI()).rejects.toMatchObject(refusal(/not found in Kerberos database/));
});

test.each([http(), direct])('$name does not open with a keytab that cannot be read', async (each) => {
  const kerberos = { keytab: `${realm.keytab}.missing` };
  await expect(hostOf(Probe, probe, bindingOf(each), { kerberos })).rejects.toThrow(/keytab/);
});

test('a ticket that comes again, or changed, is refused', async () => {
  const { address, refusals } = await hostOf(Probe, probe, bindingOf(direct), { kerberos: { keytab: realm.keytab } });
  let request;
  const relay = await between(address, (xml, forward) => forward((request = xml)));
  const factory = factoryOf(direct, relay, { identity: { spn: 'host/localhost' } });
  expect(await factory.createChannel().whoAmI()).toBe(CALLER);
  const changed = request.replace(/(?<=>YII.{400})./, (it) => (it === 'A' ? 'B' : 'A'));
  for (const xml of [request, changed]) expect((await post(address, xml)).xml).toContain('InvalidSecurity');
  expect(refusals).toEqual([expect.stringMatching(/replay/i), expect.stringMatching(/could not accept/)]);
});
