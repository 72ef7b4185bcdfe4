// The command with Message security, from flags and from a WSDL.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { MetadataDocuments } from '../../src/metadata/wsdl/documents.js';
import { issuerBinding, issuerOf } from '../message-security/federation/support.js';
import { Pow } from '../message-security/support.js';
import { failure, json, recording, run, serving } from './support.js';

const key = (name) => recording(`ws/keys/${name}`);
const own = (name) => ['--cert', key(`${name}.pem`), '--key', key(`${name}.key`)];
const wsdl = (name) => recording(`ws/policy/${name}.wsdl`);
const env = { CHANNEL_FACTORY_PASSWORD: 'Test-Passw0rd' };
const POW = ['POW', '{"x":2,"y":3}'];
const AT = ['--at', 'http://localhost:0/service'];

async function mock(name, ...flags) {
  return (await serving(['--mock', wsdl(name), ...AT, ...flags], 1, { env })).addresses[0];
}

describe('a mock of a .NET service', () => {
  test('with the default binding is called by its own WSDL, or by flags alone', async () => {
    const address = await mock('wshttp-ntlm', '--user', 'alice');
    expect(await json(['call', address, ...POW, '--user', 'alice'], { env })).toBeTypeOf('number');
    const bare = ['--action', 'powaction', '--body', '<POW xmlns="http://my"/>', '--security', 'message'];
    expect((await run(['call', address, ...bare, '--user', 'alice'], { env })).stdout).toContain('POWResult');
  });

  test("with a certificate is trusted on its WSDL's word, unless an authority or a pin says otherwise", async () => {
    const call = ['call', await mock('wshttp-certificate-direct', ...own('service'), '--ca', key('ca.pem')), ...POW];
    const { code, stderr } = await run([...call, ...own('client')]);
    expect([code, stderr]).toEqual([0, expect.stringContaining('only as trustworthy')]);
    expect(await failure([...call, ...own('client'), '--ca', key('sts.pem')])).toContain('is not trusted');
  });

  test('with no certificate in its WSDL needs --service-cert', async () => {
    const address = await mock('basichttp-certificate', ...own('service'), '--ca', key('ca.pem'));
    const call = ['call', address, ...POW, ...own('client')];
    expect(await failure(call)).toContain('--service-cert FILE');
    expect(await json([...call, '--service-cert', key('service.pem')])).toBeTypeOf('number');
  });

  test('takes settings from flags, and a weak suite only with consent', async () => {
    const weak = ['--security-setting', 'algorithmSuite=tripleDes', '--allow-weak-algorithms'];
    const call = ['call', await mock('wshttp-anonymous', ...own('service'), ...weak), ...POW];
    expect(await failure(call)).toContain('--allow-weak-algorithms');
    expect(await json([...call, '--allow-weak-algorithms'])).toBeTypeOf('number');
  });

  test('that is federated is called with a token from the issuer that the user names', async () => {
    const serve = ['serve', '--mock', wsdl('federation-saml11'), ...AT, ...own('service')];
    expect(await failure(serve)).toContain('--trusted-issuer FILE');
    const address = await mock('federation-saml11', ...own('service'), '--trusted-issuer', key('sts.pem'));
    const call = ['call', address, ...POW, '--ca', key('ca.pem')];
    expect(await failure(call)).toMatch(/--issuer .*--issued-token FILE/);

    const issuer = await issuerOf(issuerBinding);
    const endpoints = [{ binding: issuerBinding, address: issuer.address }];
    const folder = mkdtempSync(join(tmpdir(), 'issuer-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const source = join(folder, 'issuer.wsdl');
    writeFileSync(source, new MetadataDocuments(Pow.description).find('singlewsdl', '', issuer.address, endpoints));
    expect(await json([...call, '--issuer', source, '--user', 'alice'], { env })).toBeTypeOf('number');
  });
});

test('describe shows the binding and the identity', async () => {
  const { stdout } = await run(['describe', wsdl('wshttp-username')]);
  expect(stdout).toContain("wsHttpBinding({ security: { mode: 'message', clientCredential: 'userName' } })");
  expect(stdout).toContain('Identity: the certificate of CN=localhost');
});
